"""One sensor's columns in a log, while their units are still open."""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings import physics
from kinekit.recordings.logs.doubts import Doubt
from kinekit.recordings.logs.gyro_scale import Motion
from kinekit.recordings.logs.names import Meaning

_USUAL_RATES_HZ = (25, 100, 400)
_EVIDENCE_ROWS = 30_000


class Finding(NamedTuple):
    """What one file says of a unit. Unless it `is_firm`, others of its layout may overrule it or lift its doubt."""

    unit: str | None
    is_firm: bool = False
    doubt: Doubt | None = None


@dataclass(frozen=True)
class Sensor:
    """Its columns are among `numbers`. `times_s` is None if the clock is in doubt.

    `gravity` is its size in the acceleration's unit, where it had columns of its own.
    """

    prefix: str
    times_s: Floats | None
    numbers: dict[str, Floats]
    meanings: dict[str, Meaning]
    is_own: bool
    gravity: float | None = None

    def keys(self, quantity: str) -> list[str]:
        return [key for axis in "xyz" if (key := self.prefix + quantity[0] + axis) in self.numbers]

    def values(self, quantity: str) -> Floats:
        """The rows that have no blank, without an axis that is blank throughout."""
        rows = np.column_stack([self.numbers[key] for key in self.keys(quantity)])
        if (are_blank := np.isnan(rows).all(axis=0)).any() and not are_blank.all():
            rows = rows[:, ~are_blank]
        return rows[~np.isnan(rows).any(axis=1)]

    def stated(self, quantity: str) -> list[Meaning]:
        """A column for each unit that is stated. One beside the last axis is that of all three."""
        return list(
            {
                self.meanings[key].unit: self.meanings[key] for key in self.keys(quantity) if self.meanings[key].unit
            }.values()
        )

    def has_own_names(self, quantity: str) -> bool:
        return self.is_own and all(self.meanings[key].is_plain for key in self.keys(quantity))

    def evidence(self) -> "Sensor":
        """Of a long recording that has kinekit's header, only the stretch in which the sensor tilts most."""
        keys = self.keys("accel")
        if not (self.is_own and keys) or self.times_s is None or (count := len(self.times_s) // _EVIDENCE_ROWS) < 3:
            return self
        stretches = (self.numbers[key][: count * _EVIDENCE_ROWS].reshape(count, -1)[:, ::20] for key in keys)
        swings = np.sum([np.nansum(np.abs(np.diff(each)), axis=1) for each in stretches], axis=0)
        rows = slice(first := int(swings.argmax()) * _EVIDENCE_ROWS, first + _EVIDENCE_ROWS)
        return replace(self, times_s=self.times_s[rows], numbers={k: v[rows] for k, v in self.numbers.items()})

    def motions(self) -> list[Motion]:
        """On its clock, or else on some that it could have. None without both sensors."""
        if len(keys := self.keys("accel") + self.keys("gyro")) < 6:
            return []
        rows = np.column_stack([self.numbers[key] for key in keys])
        are_whole = ~np.isnan(rows).any(axis=1)
        clocks = [np.arange(len(rows)) / rate for rate in _USUAL_RATES_HZ] if self.times_s is None else [self.times_s]
        return [Motion(clock[are_whole], rows[are_whole, :3], rows[are_whole, 3:]) for clock in clocks]

    @functools.cached_property
    def tilt_gain(self) -> float | None:
        """The °/s in a unit of the gyroscope; 0 if the tilt does not tell; None with no gyroscope."""
        return min((physics.gyro_gain(*each) or 0 for each in self.motions()), default=None)


def has_an_offset(counts: Floats) -> bool:
    """An analogue sensor reads half of its converter's range at zero, and so does a chip that has no sign."""
    means = counts.mean(axis=0)
    return bool(counts.min() >= 0 and means.min() > 100 and means.max() < 1.45 * means.min())


def are_whole_numbers(values: Floats) -> bool:
    return bool(values.size and (values == np.rint(values)).all())
