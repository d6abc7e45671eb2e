"""Settling a sensor's units and the sign of its gravity, from what is stated and from physics."""

from dataclasses import dataclass, replace

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings import physics
from kinekit.recordings.doubts import Doubts
from kinekit.recordings.hints import Hints
from kinekit.recordings.names import UNITS, Meaning

_FASTEST_RAD_S = 40  # beyond any of these gyroscopes
_FASTEST_DPS = 4000
_USUAL_RATES_HZ = (25, 100, 400)
_EVIDENCE_ROWS = 30_000
_RANGE_FLAGS = {"accel": "--accel-range G", "gyro": "--gyro-range DPS"}


def complete_rows(numbers: dict[str, Floats], *stems: str) -> Floats:
    rows = np.column_stack([numbers[stem + axis] for stem in stems for axis in "xyz"])
    return rows[~np.isnan(rows).any(axis=1)]


def are_raw_counts(values: Floats) -> bool:
    return bool(values.size and (values == np.rint(values)).all() and np.abs(values).max() > 100)


@dataclass(frozen=True)
class Sensor:
    """One sensor's columns among `numbers`, which `convert` changes in place.

    `times_s` is None if the clock is in doubt. `confirmed` holds the units that other files of this layout have shown.
    """

    prefix: str
    times_s: Floats | None
    numbers: dict[str, Floats]
    meanings: dict[str, Meaning]
    is_own: bool
    confirmed: dict[str, str]
    notes: list[str]
    doubts: Doubts

    def convert(self, hints: Hints, accel_sign: int | None) -> None:
        for quantity in ("accel", "gyro"):
            if keys := self._keys(quantity[0]):
                gain = hints.gain(quantity) or self._evidence()._gain(quantity, keys, hints)
                self.numbers.update({key: self.numbers[key] * gain for key in keys if gain != 1})
        if (accel_sign or self._sign()) < 0:
            self.numbers.update({key: 0 - self.numbers[key] for key in self._keys("a")})

    def is_rightly_called_free(self) -> bool:
        """Whether there is more to the log than an acceleration whose name, and physics, say that it lacks gravity."""
        if len(keys := self._keys("a")) < 3 or not self.meanings[keys[0]].rank or len(self.numbers) == 3:
            return False
        values = complete_rows(self.numbers, self.prefix + "a")
        if is_free := len(values) > 1 and not any(
            size > 0.6 for size in physics.gravity_sizes(values, self._tilt_gain)
        ):
            self.notes.append("its acceleration has no gravity, and is kept as free_ax, free_ay and free_az")
        return is_free

    def _evidence(self) -> "Sensor":
        """Of a long recording that has kinekit's header, only the stretch in which the sensor tilts most."""
        keys = self._keys("a")
        if not (self.is_own and keys) or self.times_s is None or (count := len(self.times_s) // _EVIDENCE_ROWS) < 3:
            return self
        stretches = (self.numbers[key][: count * _EVIDENCE_ROWS].reshape(count, -1)[:, ::20] for key in keys)
        swings = np.sum([np.nansum(np.abs(np.diff(each)), axis=1) for each in stretches], axis=0)
        rows = slice(first := int(swings.argmax()) * _EVIDENCE_ROWS, first + _EVIDENCE_ROWS)
        return replace(self, times_s=self.times_s[rows], numbers={k: v[rows] for k, v in self.numbers.items()})

    def _keys(self, letter: str) -> list[str]:
        return [key for axis in "xyz" if (key := self.prefix + letter + axis) in self.numbers]

    def _gain(self, quantity: str, keys: list[str], hints: Hints) -> float:
        column, stated = self.meanings[keys[0]], {self.meanings[key].unit for key in keys}
        is_own = self.is_own and all(self.meanings[key].is_plain for key in keys)
        flag, unit = f"--{quantity}-unit {'|'.join(UNITS[quantity])}", None
        if len(stated) > 1 or not stated <= {None, *UNITS[quantity]}:
            cause = f"its {quantity} columns are in {' and '.join(sorted(map(str, stated)))}"
            self.doubts.add(f"{cause} (for raw counts, give --{quantity}-range instead)", flag)
        elif len(keys) < 3 or len(values := complete_rows(self.numbers, self.prefix + quantity[0])) < 2:
            if not (is_own or (unit := column.unit)):
                self.doubts.add(f"it has too little of x, y and z to tell the unit of its {quantity}", flag)
        elif quantity == "accel":
            unit = self._accel_unit(values, column, is_own)
        else:
            unit = self._gyro_unit(values, column, is_own, hints)
        if unit and (UNITS[quantity][unit] != 1 or not is_own):
            self.notes.append(
                f"{quantity} is in {unit}, by {column.unit_source if column.unit == unit else 'its values'}"
            )
        return UNITS[quantity][unit] if unit else 1

    def _accel_unit(self, values: Floats, column: Meaning, is_own: bool) -> str | None:
        are_counts = are_raw_counts(values)
        low, high = (0.85, 1.2) if is_own else (0.7, 1.4) if are_counts else (0.6, 2.2)
        gravity, found = 0.0, None
        for size in physics.gravity_sizes(values, self._tilt_gain):
            unit = next((unit for unit, gain in UNITS["accel"].items() if low < size * gain < high), None)
            if unit and column.unit in (None, unit):
                return unit
            gravity, found = gravity or size, found or unit
        if is_own:  # it opens as it is, and whoever needs its gravity checks for it
            return "g"
        if are_counts and not column.unit and gravity:
            self.doubts.add("it holds raw counts", _RANGE_FLAGS["accel"])
        elif not gravity or (gravity * UNITS["accel"][column.unit or "g"] < 0.3 and not found):
            cause = "gravity has been removed from its acceleration"
            if len(self.numbers) == 3:
                self.doubts.add(
                    f"{cause}, and it has nothing else; add the file of gravity, or take the total one",
                    "FILE GRAVITY.csv",
                )
            else:
                self.doubts.add(f"{cause} (take the total one, or add the file of gravity)", "--gravity-removed")
        else:
            cause = f"gravity reads {gravity:.4g} {column.unit or 'of an unknown unit'}"
            self.doubts.add(
                f"{cause} (for raw counts, give --accel-range instead)", f"--accel-unit {found or 'g|m/s2|mg'}"
            )
        return None

    def _motion(self) -> tuple[list[Floats], Floats, Floats] | None:
        """The clock, or else some that it could be; acceleration; and rates."""
        if len(keys := self._keys("a") + self._keys("g")) < 6:
            return None
        rows = np.column_stack([self.numbers[key] for key in keys])
        are_whole = ~np.isnan(rows).any(axis=1)
        clocks = [np.arange(len(rows)) / rate for rate in _USUAL_RATES_HZ] if self.times_s is None else [self.times_s]
        return [clock[are_whole] for clock in clocks], rows[are_whole, :3], rows[are_whole, 3:]

    def _tilt_gain(self) -> float | None:
        """The °/s in a unit of the gyroscope; 0 if the tilt does not tell; None with no gyroscope."""
        if not (motion := self._motion()):
            return None
        return min(physics.gyro_gain(clock, *motion[1:]) or 0 for clock in motion[0])

    def _gyro_unit(self, values: Floats, column: Meaning, is_own: bool, hints: Hints) -> str | None:
        gain, key = self._tilt_gain(), self.prefix + "gyro"
        are_counts = are_raw_counts(values) and not column.unit
        if gain and self.times_s is None:  # the tilt will tell, once the rate is known
            if are_counts and (hints.accel_range_g or are_raw_counts(complete_rows(self.numbers, self.prefix + "a"))):
                self.doubts.add("it holds raw counts", _RANGE_FLAGS["gyro"])
            return None
        # Clapping fools the tilt by more than a factor of 4. In kinekit's own columns it takes more to raise a doubt.
        factor = 7 if is_own else 4
        found = next(
            (unit for unit, known in UNITS["gyro"].items() if gain and 1 / factor < gain / known < factor), None
        )
        if found and column.unit in (None, found) and not (found == "mdps" and is_own):
            self.confirmed[key] = found
            return found
        largest = np.abs(values).max()
        if not gain:
            if is_own or not largest:
                return column.unit or "deg/s"
            if column.unit and not (column.unit == "rad/s" and self._cannot_be_radians(largest, column)):
                return column.unit
            if not (column.unit or are_counts) and _FASTEST_RAD_S < largest < _FASTEST_DPS:
                self.confirmed.setdefault(key, "deg/s")
            if not column.unit and key in self.confirmed:
                return self.confirmed[key]
        if are_counts and not found:
            self.doubts.add("it holds raw counts", _RANGE_FLAGS["gyro"])
            return None
        evidence = (
            f"one unit of it tilts the sensor by {gain:.3g} °/s"
            if gain
            else "its tilt does not bear that out"
            if column.unit
            else "its tilt shows none"
        )
        stated = f"{column.unit} by {column.unit_source}" if column.unit else "no stated unit"
        self.doubts.add(f"its gyroscope is in {stated}, and {evidence}", f"--gyro-unit {found or 'deg/s|rad/s|mdps'}")
        return None

    def _cannot_be_radians(self, largest: float, column: Meaning) -> bool:
        """Drivers often put degrees where their tool's format says radians."""
        if largest > 2 * _FASTEST_RAD_S:
            return True
        motion = self._motion()
        is_presumed = column.unit_source not in ("its header", "--columns")
        return bool(is_presumed and motion and physics.tilts_far_less(motion[0][0], motion[1], np.degrees(motion[2])))

    def _sign(self) -> int:
        keys = [self.prefix + "q" + axis for axis in "wxyz"]
        if self.is_own or len(self._keys("a")) < 3 or not set(keys) <= set(self.numbers):
            return 1
        rows = np.column_stack([self.numbers[key] for key in self._keys("a") + keys])
        rows = rows[~np.isnan(rows).any(axis=1)]
        if not physics.points_down(rows[:, :3], rows[:, 3:]):
            return 1
        self.notes.append(
            "its acceleration is turned round, since its quaternion shows gravity to point down "
            "(if it is the quaternion's z that points down, give --accel-sign 1)"
        )
        return -1
