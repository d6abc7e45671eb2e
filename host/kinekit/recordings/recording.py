"""A recording in memory."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kinekit.errors import DataError
from kinekit.project.sensor import AXES, Floats
from kinekit.recordings import physics, quaternions

Texts: TypeAlias = NDArray[np.object_]

_GRAVITY_BOUNDS_G = (0.3, 2.6)


@dataclass(frozen=True)
class Recording:
    """`numbers` has the sensor and joint columns, NaN where blank. `texts` has all others, `label` too."""

    name: str
    times_s: Floats
    numbers: dict[str, Floats]
    texts: dict[str, Texts] = field(default_factory=dict)

    @classmethod
    def of_motion(cls, name: str, times_s: Floats, motion: Floats, labels: Sequence[str] | Texts) -> "Recording":
        numbers = dict(zip(AXES, motion.T, strict=True))
        return cls(name, times_s, numbers, {"label": np.array(labels, dtype=object)})

    @property
    def prefixes(self) -> list[str]:
        """Of each sensor's columns, such as "hand."; or "" for a lone sensor."""
        return [name[:-2] for name in self.numbers if name.split(".")[-1] == "ax"] or [""]

    @property
    def joint_columns(self) -> list[str]:
        return sorted(name for name in self.numbers if name.endswith((".x", ".y", ".z")))

    def has(self, names: Sequence[str]) -> bool:
        """Whether it has these columns, and none is blank throughout."""
        return all(name in self.numbers and not np.isnan(self.numbers[name]).all() for name in names)

    def columns(self, names: Sequence[str]) -> Floats:
        if missing := [name for name in names if name not in self.numbers]:
            raise DataError(
                f"{self.name} has no column {', '.join(missing)}. Its header needs t,{','.join(names)}. "
                "If they are in another file, join the two with `kinekit convert`."
            )
        return np.column_stack([self.numbers[name] for name in names])

    def motion(self, prefix: str = "") -> Floats:
        """Rows of ax ay az gx gy gz, for the sensor whose columns start with `prefix`; or from its quaternions."""
        names = [prefix + axis for axis in AXES]
        if prefix + "qw" in self.numbers and not set(names) <= set(self.numbers):
            parts = self.columns([prefix + part for part in quaternions.COLUMNS])
            motion = quaternions.implied_motion(self.name, self.times_s, parts)
        else:
            motion = self.columns(names)
        complete = motion[~np.isnan(motion).any(axis=1)]
        if len(complete) < 2:
            raise DataError(f"{self.name} has fewer than two complete samples. Record it again.")
        self.require_gravity(prefix)
        return motion

    def require_gravity(self, prefix: str) -> None:
        if prefix + "ax" not in self.numbers:
            return
        names = [prefix + axis for axis in AXES]
        rows = self.columns(names if self.has(names) else names[:3])
        are_whole = ~np.isnan(rows).any(axis=1)
        accel, gyro = rows[are_whole, :3], rows[are_whole, 3:]

        def tilt_gain() -> float | None:
            return physics.gyro_gain(self.times_s[are_whole], accel, gyro) or 0 if gyro.size else None

        low, high = _GRAVITY_BOUNDS_G
        if not len(accel) or physics.is_railed(accel):
            return
        # This must pass every true recording, so a mean that is clearly there is enough.
        mean_g, size_g = np.linalg.norm(accel.mean(axis=0)), np.median(np.linalg.norm(accel, axis=1))
        if low < mean_g < high or (low < size_g < high and mean_g > size_g / 8):
            return
        if not any(low < size < high for size in physics.gravity_sizes(accel, tilt_gain)):
            gravity_g = next(physics.gravity_sizes(accel, tilt_gain), mean_g)
            raise DataError(
                f"{self.name}: gravity reads {gravity_g:.3g}, not about 1. Give {prefix}ax, ay and az in g with "
                "gravity left in, or say what they are with --accel-unit, --accel-range or --gravity-removed."
            )
