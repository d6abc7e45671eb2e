"""The part of an app's settings that is for its switches."""

from collections.abc import Collection
from typing import Any

from kinekit.apps.event_labels import EventLabels
from kinekit.project import Settings
from kinekit_fw.protocol import SWITCH_EVENTS

LONGEST_PERIOD_MS = 25  # between the passes of a resting board, or a quick press could fall between two


def switch_settings(settings: Settings, labels: EventLabels, bound: Collection[int]) -> list[dict[str, Any]]:
    """`bound` are the numbers of the labels that commands use."""
    return [
        {
            "pin": switch.pin,
            "pressed_level": int(switch.normally_closed),
            "debounce_ms": round(1000 * switch.debounce_s),
            "hold_ms": round(1000 * switch.hold_s),
            "double_ms": round(1000 * switch.double_s),
            "awaits_hold": source.numbers[SWITCH_EVENTS.index("hold")] in bound,
            "awaits_double": source.numbers[SWITCH_EVENTS.index("double press")] in bound,
            "first_label": source.numbers.start,
        }
        for switch, source in zip(settings.switches.values(), labels.switches, strict=True)
    ]
