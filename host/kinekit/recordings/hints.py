"""What a user can say about a log."""

from collections.abc import Sequence
from dataclasses import dataclass

from kinekit.errors import DataError, suggestion
from kinekit.recordings.logs.unit_names import UNITS, canonical_unit, counts_of_range, gain_of
from kinekit.recordings.resampling import RATE_BOUNDS_HZ


@dataclass(frozen=True)
class Hints:
    """What a log does not say, or says wrongly. A range means that the values are raw 16-bit counts.

    `columns` names every column in order, or some of them as "OLD=NEW". A unit may have a factor, as "0.01deg/s" has.
    `parts` chooses among a file's sheets, members or kinds of row. `gyro_axes` says which of the gyroscope's axes
    lie along the accelerometer's x, y and z, as ["y", "x", "-z"] does. A zero is the count that stands for 0 g
    or 0 °/s.
    """

    rate_hz: float | None = None
    columns: Sequence[str] | None = None
    time_unit: str | None = None
    accel_unit: str | None = None
    gyro_unit: str | None = None
    accel_range_g: float | None = None
    gyro_range_dps: float | None = None
    gravity_removed: bool = False
    accel_sign: int | None = None
    parts: Sequence[str] | None = None
    gyro_axes: Sequence[str] | None = None
    accel_zero: float | None = None
    gyro_zero: float | None = None

    def __post_init__(self) -> None:
        for quantity, units in UNITS.items():
            if (unit := getattr(self, f"{quantity}_unit")) and not gain_of(quantity, canonical_unit(unit)):
                raise DataError(f"Unknown --{quantity}-unit {unit!r}. {suggestion(unit, units)}")
        if self.accel_sign not in (None, 1, -1):
            raise DataError("--accel-sign is 1 if the axis that points up reads +1 g, or -1 if it reads -1 g.")
        if self.rate_hz is not None and not RATE_BOUNDS_HZ[0] <= self.rate_hz <= RATE_BOUNDS_HZ[1]:
            raise DataError(f"A rate of {self.rate_hz:g} Hz is out of range. Give 5 to 20,000.")
        if not all(1e-3 < limit < 1e6 for limit in (self.accel_range_g, self.gyro_range_dps) if limit is not None):
            raise DataError("A sensor's range is a positive number. Give it in g, or in degrees a second.")
        if self.gyro_axes and sorted(axis.removeprefix("-") for axis in self.gyro_axes) != ["x", "y", "z"]:
            raise DataError("--gyro-axes names each of x, y and z once, with any signs, as in --gyro-axes=y,x,-z.")
        for quantity in ("accel", "gyro"):
            if not abs(self.zero(quantity)) < 2**32:
                raise DataError(f"--{quantity}-zero is the count that stands for zero, such as 512 or 32768.")
            if self.zero(quantity) and not self.unit(quantity):
                raise DataError(f"--{quantity}-zero needs the size of a count. Give --{quantity}-unit with it.")

    def zero(self, quantity: str) -> float:
        return getattr(self, f"{quantity}_zero") or 0

    def unit(self, quantity: str) -> str | None:
        limit = {"accel": self.accel_range_g, "gyro": self.gyro_range_dps}.get(quantity)
        return counts_of_range(limit, quantity) if limit else canonical_unit(getattr(self, f"{quantity}_unit") or "")

    def gain(self, quantity: str) -> float | None:
        return gain_of(quantity, self.unit(quantity))
