"""From [pointer] to the settings of the firmware's pointer."""

from typing import Any

from kinekit.project import Settings
from kinekit.project.wearing import is_mirrored
from kinekit.toolchain.bundle import part


def pointer_settings(settings: Settings) -> dict[str, Any]:
    return {
        "part": part("control.pointer.Pointer"),
        "gain": settings.pointer.pixels_per_degree,
        "dwell_ms": round(1000 * settings.pointer.dwell_s),
        "lag_ms": round(1000 * settings.pointer.smoothing_s),
        **({"across_sign": -1} if is_mirrored(settings.sensor.worn) else {}),  # the screen is not mirrored
    }
