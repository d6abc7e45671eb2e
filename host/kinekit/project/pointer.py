"""The [pointer] table of kinekit.toml."""

from pydantic import Field

from kinekit.project.controller import Bindings
from kinekit.schema import Table

POINTER_PRESET = {"tilt_left": "recentre", "tilt_right": "pause"}


class PointerSettings(Table):
    pixels_per_degree: int = Field(default=30, ge=1, le=200)
    acceleration: float = Field(default=2.0, ge=1, le=4)  # the quickest movement goes so many times as far
    dwell_s: float = Field(default=1.0, ge=0, le=10)
    dwell_radius_deg: float = Field(default=0.5, ge=0.1, le=10)
    scroll_speed: float = Field(default=1.0, ge=0.1, le=5)  # steps a second, for each degree
    smoothing_s: float = Field(default=0.2, ge=0, le=0.6)
    commands: Bindings = Field(default={})
