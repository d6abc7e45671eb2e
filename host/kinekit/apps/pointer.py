"""From [pointer] to the settings of the firmware's pointer."""

from collections.abc import Collection
from typing import Any

from kinekit.project import Settings
from kinekit.project.controller import actions_in
from kinekit.project.pointer import POINTER_PRESET, PointerSettings
from kinekit.project.wearing import is_mirrored
from kinekit.schema import listed
from kinekit.toolchain.bundle import part

_UNITS_PER_DEGREE = 16_384  # of the firmware's angles


def pointer_settings(settings: Settings, actions: Collection[str]) -> dict[str, Any]:
    """`actions` are the names of all the controller's commands."""
    pointer = settings.pointer
    scrolling = [part("control.pointing.scrolling.Scroller"), round(100 * pointer.scroll_speed)]
    is_one_way = pointer.dwell_s and "dwell_off" in actions and not {"dwell", "dwell_on"} & set(actions)
    return {
        "part": part("control.pointer.Pointer"),
        "gain": pointer.pixels_per_degree,
        "boost": round(256 * (pointer.acceleration - 1)),
        "lag_ms": round(1000 * pointer.smoothing_s),
        "dwells": pointer.dwell_s > 0,
        "dwell_ms": max(round(1000 * (pointer.dwell_s or PointerSettings().dwell_s)), 1),
        "radius": round(_UNITS_PER_DEGREE * pointer.dwell_radius_deg),
        **({"restores_dwell": True} if is_one_way else {}),
        **({"scroll": scrolling} if "scroll" in actions else {}),
        **({"across_sign": -1} if is_mirrored(settings.sensor.worn) else {}),  # the screen is not mirrored
    }


def pointing_preset(settings: Settings) -> dict[str, str]:
    """What is bound while pointing, under [pointer.commands].

    The wake gesture leads out of pointing and of a pause. Without one, what has led in has to lead out again.
    """
    preset = dict(POINTER_PRESET)
    if not settings.controller.wake and settings.controller.preset != "pointer":
        own = actions_in(settings.pointer.commands)
        for action in ("pause", "pointer"):
            if action not in own:
                preset |= {events: action for events, bound in settings.commands.items() if action in listed(bound)}
    return preset
