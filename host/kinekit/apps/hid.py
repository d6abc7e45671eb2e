"""The part of the firmware that sends a project's keys and clicks, and its settings."""

from collections.abc import Sequence
from typing import Any

from kinekit.project.actions import Action
from kinekit.project.controller import ControllerSettings
from kinekit.toolchain.bundle import Part, part


def hid_part(control: dict[str, Any]) -> Part:
    """The smallest that can send all of its commands."""
    if "holds" in control:
        return part("outputs.holding.HoldingHid")
    return part("outputs.pointing.PointingHid") if control["pointer"] else part("outputs.hid.Hid")


def hold_settings(control: ControllerSettings, actions: Sequence[Action]) -> dict[str, Any]:
    """`actions` are those of all the commands."""
    modifiers = [[number, action.modifiers] for number, action in enumerate(actions) if action.modifiers]
    holds = {"limit_ms": round(1000 * control.hold_limit_s), "modifiers": modifiers}
    return {"holds": holds} if any(action.holds for action in actions) else {}
