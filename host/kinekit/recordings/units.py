"""Settling a sensor's units, from its header and from physics."""

import numpy as np

from kinekit.errors import DataError
from kinekit.project.sensor import Floats
from kinekit.recordings import physics
from kinekit.recordings.hints import Hints
from kinekit.recordings.names import UNITS, Meaning

_FASTEST_RAD_S = 40  # beyond any of these gyroscopes


def complete_rows(numbers: dict[str, Floats], *stems: str) -> Floats:
    rows = np.column_stack([numbers[stem + axis] for stem in stems for axis in "xyz"])
    return rows[~np.isnan(rows).any(axis=1)]


def are_raw_counts(values: Floats) -> bool:
    return bool(values.size and (values == np.rint(values)).all() and np.abs(values).max() > 100)


def convert_sensor(
    name: str,
    prefix: str,
    times_s: Floats,
    numbers: dict[str, Floats],
    meanings: dict[str, Meaning],
    hints: Hints,
    notes: list[str],
) -> None:
    for quantity in ("accel", "gyro"):
        keys = [key for axis in "xyz" if (key := prefix + quantity[0] + axis) in numbers]
        declared = {meanings[key].unit for key in keys}
        if not keys or (gain := hints.gain(quantity)) is None:
            if len(keys) < 3 or len(values := complete_rows(numbers, prefix + quantity[0])) < 2:
                if all(meanings[key].is_plain for key in keys):
                    continue
                raise DataError(f"{name} has too little of x, y and z to tell its unit. Give --{quantity}-unit.")
            if len(declared) > 1 or not declared <= {None, *UNITS[quantity]}:
                raise DataError(
                    f"{name}: its {quantity} columns are in {' and '.join(sorted(map(str, declared)))}. "
                    f"Settle it with `kinekit convert --{quantity}-unit`, or --{quantity}-range for raw counts."
                )
            if quantity == "accel":
                unit = _accel_unit(name, values, meanings[keys[0]])
            else:
                unit = _gyro_unit(name, values, _gyro_gain(prefix, times_s, numbers), meanings[keys[0]])
            gain = UNITS[quantity][unit]
            if gain != 1 or not meanings[keys[0]].is_plain:
                notes.append(f"{quantity} is in {unit}, by {'its header' if declared == {unit} else 'its values'}")
        if gain != 1:
            numbers.update({key: numbers[key] * gain for key in keys})


def _accel_unit(name: str, values: Floats, column: Meaning) -> str:
    size = physics.gravity_size(values)
    low, high = (0.85, 1.2) if column.is_plain else (0.7, 1.4) if are_raw_counts(values) else (0.6, 2.5)
    found = next((unit for unit, gain in UNITS["accel"].items() if low < size * gain < high), None)
    has_gravity = physics.has_gravity(values)
    if column.is_plain:  # whoever needs its gravity checks for it
        return found if found and has_gravity else "g"
    if found and has_gravity and column.unit in (None, found):
        return found
    if are_raw_counts(values) and not column.unit:
        raise DataError(f"{name} holds raw counts. Give the sensor's ranges with `kinekit convert --accel-range G`.")
    if not has_gravity or (size * UNITS["accel"][column.unit or "g"] < 0.3 and not found):
        raise DataError(
            f"{name}: gravity has been removed from its acceleration. Convert the total acceleration, or add the "
            "file of gravity; or keep the rest with `kinekit convert --gravity-removed`."
        )
    raise DataError(
        f"{name}: gravity reads {size:.4g} {column.unit or 'of an unknown unit'}. "
        f"Settle it with `kinekit convert --accel-unit {found or 'g|m/s2|mg'}`, or --accel-range for raw counts."
    )


def _gyro_gain(prefix: str, times_s: Floats, numbers: dict[str, Floats]) -> float | None:
    if not all(f"{prefix}a{axis}" in numbers for axis in "xyz"):
        return None
    rows = np.column_stack([times_s, *(numbers[prefix + kind + axis] for kind in "ag" for axis in "xyz")])
    rows = rows[~np.isnan(rows).any(axis=1)]
    return physics.gyro_gain(rows[:, 0], rows[:, 1:4], rows[:, 4:])


def _gyro_unit(name: str, values: Floats, gain: float | None, column: Meaning) -> str:
    found = next((unit for unit, known in UNITS["gyro"].items() if gain and 0.25 < gain / known < 4), None)
    if found and column.unit in (None, found) and not (found == "mdps" and column.is_plain):
        return found
    if gain is None:
        largest = np.abs(values).max()
        if column.is_plain or (not column.unit and _FASTEST_RAD_S < largest < 4000 and not are_raw_counts(values)):
            return "deg/s"
        if column.unit and not (column.unit == "rad/s" and largest > 2 * _FASTEST_RAD_S):
            return column.unit
    evidence = f"one unit of it tilts the sensor by {gain:.3g} °/s" if gain else "the tilt does not show its unit"
    raise DataError(
        f"{name}: its gyroscope is in {column.unit or 'no stated unit'}, and {evidence}. Settle it with "
        f"`kinekit convert --gyro-unit {found or 'deg/s|rad/s|mdps'}`, or --gyro-range for raw counts."
    )
