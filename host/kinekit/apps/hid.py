"""The part of the firmware that sends a project's keys and clicks."""

from typing import Any

from kinekit.toolchain.bundle import Part, part


def hid_part(control: dict[str, Any]) -> Part:
    return part("outputs.hid.Hid")
