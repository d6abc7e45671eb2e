"""Values that stay the same where those of a working sensor could not.

Sameness alone proves nothing: a coarse sensor at rest repeats itself, and so does a simulated one.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.plausibility.readings import Flags, Flaw, Readings, runs

_ACCEL, _GYRO = AXES[:3], AXES[3:]
_LEAST_ZERO_ROWS = 3
# A stretch lasts this long and has this many rows. The fewer the axes, the likelier they are to repeat by chance.
_SHORTEST = {"sensor": (0.3, 8), "part": (0.5, 12), "axis": (1.0, 25)}
_CONTEXT_ROWS = 100  # on each side of a stretch
_FINE_STEPS = {"a": 0.0015, "g": 0.08}  # g and °/s: finer than any sensor's noise
_MOST_OFFSET_DPS = 25
_LEAST_TILT_DEG = 10
_LIVELY_STEPS = 8
_REMEDY = "Check its wires and its supply, and record it again, or delete those rows."


def stuck_flaws(readings: Readings) -> tuple[list[Flaw], Flags]:
    """Also returns the rows that they cover."""
    found: dict[tuple[str, tuple[str, ...], bool], Flags] = defaultdict(lambda: np.zeros(len(readings.times_s), bool))
    covered = {axis: np.zeros(len(readings.times_s), bool) for axis in readings.axes}

    def note(part: str, axes: tuple[str, ...], rows: slice | Flags) -> None:
        if not all(covered[axis][rows].mean() > 0.8 for axis in axes):
            found[part, axes, not any(readings.axes[axis][rows][0] for axis in axes)][rows] = True
            for axis in axes:
                covered[axis][rows] = True

    everything = tuple(readings.axes)
    whole = "sensor" if len(readings.parts) > 1 else next(iter(readings.parts))
    if "ax" in readings.axes:  # even in free fall an accelerometer has noise
        are_zero = np.all([values == 0 for values in readings.axes.values()], axis=0)
        if np.count_nonzero(are_zero) >= _LEAST_ZERO_ROWS:
            note(whole, everything, are_zero)
    repeats = {axis: values[1:] == values[:-1] for axis, values in readings.axes.items()}
    groups = [(whole, everything, "sensor" if whole == "sensor" else "part", _is_all_frozen)]
    groups += [(part, axes, "part", _is_part_frozen) for part, axes in readings.parts.items() if whole == "sensor"]
    groups += [(part, (axis,), "axis", _is_axis_frozen) for part, axes in readings.parts.items() for axis in axes]
    for part, axes, size, is_frozen in groups:
        for rows in _stretches(readings.times_s, np.all([repeats[axis] for axis in axes], axis=0), *_SHORTEST[size]):
            if is_frozen(readings, axes, rows):
                note(part, axes, rows)
    flaws = [_flaw(readings, *key, rows) for key, rows in found.items()]
    return flaws, np.any(list(covered.values()), axis=0)


def _flaw(readings: Readings, part: str, axes: tuple[str, ...], is_zero: bool, rows: Flags) -> Flaw:
    symptom = "reads only zeros" if is_zero else "is frozen"
    if len(axes) == 1:
        value = f"{readings.axes[axes[0]][rows.argmax()]:.4g} {'g' if axes[0] in _ACCEL else '°/s'}"
        symptom = f"reads only zeros on {axes[0]}" if is_zero else f"has {axes[0]} stuck at {value}"
    return readings.flaw("dead" if is_zero else "frozen", part, symptom, rows, _REMEDY)


def _stretches(times_s: Floats, repeats: Flags, least_s: float, least_rows: int) -> Iterator[slice]:
    if np.count_nonzero(repeats) < least_rows - 1:
        return
    first, last = runs(repeats).T
    are_long = (last - first + 1 >= least_rows) & (times_s[last] - times_s[first] >= 0.9 * least_s)
    yield from map(slice, first[are_long], last[are_long] + 1)


def _is_all_frozen(readings: Readings, axes: tuple[str, ...], rows: slice) -> bool:
    held = {axis: float(values[rows.start]) for axis, values in readings.axes.items()}
    rate_dps = np.linalg.norm([held.get(axis, 0) for axis in _GYRO])
    gravity_error_g = abs(np.linalg.norm([held[axis] for axis in _ACCEL]) - 1) if "ax" in held else 0
    is_throughout = rows.stop - rows.start == len(readings.times_s)
    if gravity_error_g > 0.25 or (rate_dps and _ends_in_a_leap(readings, rows)):
        return True
    if rate_dps > _MOST_OFFSET_DPS:  # but a simulated turntable reads that
        return "ax" in held and (_tilting_dps(readings, rows) > 1 or _is_noisy_around(readings, rows))
    if is_throughout:  # a simulated rest is exact, and a coarse sensor's is in round numbers
        is_round = all(abs(value - round(value, 2 if axis in _ACCEL else 0)) < 1e-9 for axis, value in held.items())
        return bool(rate_dps > 0 or gravity_error_g > 0.001) and not is_round
    return bool(rate_dps or "ax" in held) and _is_noisy_around(readings, rows)


def _is_part_frozen(readings: Readings, axes: tuple[str, ...], rows: slice) -> bool:
    """The other part has to be alive. Some phones set a resting gyroscope to zero."""
    if not _are_lively(readings, _GYRO if axes == _ACCEL else _ACCEL, rows, any_will_do=True):
        return False
    held = np.array([readings.axes[axis][rows.start] for axis in axes])
    is_throughout = rows.stop - rows.start == len(readings.times_s)
    if axes == _GYRO:
        if _is_ideal(readings, rows):
            return False
        is_untrue = _tilt_deg(readings, rows) > _LEAST_TILT_DEG
        if not held.any():
            return is_untrue or (is_throughout and _are_lively(readings, _ACCEL, rows))
        return is_untrue or _is_noisy_around(readings, rows, axes) or (is_throughout and bool((held % 1).any()))
    if abs(np.linalg.norm(held) - 1) > 0.25 or _is_noisy_around(readings, rows, axes):
        return True
    is_made_up = sorted(np.abs(held)) == [0, 0, 1] and not _are_lively(readings, _GYRO, rows)
    rates_dps = _block(readings, _GYRO, rows)
    turns_deg = np.cumsum(np.cross(held, rates_dps - np.median(rates_dps, axis=0)), axis=0) * _step_s(readings, rows)
    return not is_made_up and np.ptp(turns_deg, axis=0).max() > _LEAST_TILT_DEG


def _is_axis_frozen(readings: Readings, axes: tuple[str, ...], rows: slice) -> bool:
    """A made-up movement in one plane holds three axes still. A worn sensor never holds one."""
    others = [axis for axis in readings.axes if axis not in axes]
    moving = tuple(axis for axis in others if np.ptp(readings.axes[axis][rows]))
    siblings = tuple(axis for axis in moving if axis[0] == axes[0][0])
    if not siblings or len(others) - len(moving) > (len(others) > 2):
        return False
    return _are_lively(readings, siblings, rows) and not _is_ideal(readings, rows)


def _block(readings: Readings, axes: tuple[str, ...], rows: slice) -> Floats:
    return np.column_stack([readings.axes[axis][rows] for axis in axes])


def _step_s(readings: Readings, rows: slice) -> float:
    return float(np.ptp(readings.times_s[rows]) / (rows.stop - rows.start - 1))


def _smallest_step(values: Floats) -> float:
    steps = np.abs(np.diff(values))
    return float(steps.min(where=steps > 0, initial=np.inf))


def _are_lively(readings: Readings, axes: tuple[str, ...], rows: slice, any_will_do: bool = False) -> bool:
    """Whether they range over more than the few steps among which a coarse sensor flickers."""
    columns = (readings.axes[axis][rows] for axis in axes)
    return (any if any_will_do else all)(np.ptp(each) >= _LIVELY_STEPS * _smallest_step(each) for each in columns)


def _is_noisy_around(readings: Readings, rows: slice, axes: tuple[str, ...] | None = None) -> bool:
    """Whether, before the stretch or after it, every axis has fine steps and jitters as no smooth curve does."""

    def is_noisy(axis: str, side: slice) -> bool:
        values = readings.axes[axis]
        steps = np.diff(values[side])
        steps = steps[steps != 0]
        if len(steps) < max(len(values[side]) / 3, 8):
            return False
        levels = np.unique(values[max(rows.start - 10 * _CONTEXT_ROWS, 0) : rows.stop + 10 * _CONTEXT_ROWS])
        return _smallest_step(levels) < _FINE_STEPS[axis[0]] and np.mean(np.diff(np.diff(steps, 2) > 0)) > 0.25

    sides = slice(max(rows.start - _CONTEXT_ROWS, 0), rows.start), slice(rows.stop, rows.stop + _CONTEXT_ROWS)
    return any(all(is_noisy(axis, side) for axis in axes or readings.axes) for side in sides)


def _ends_in_a_leap(readings: Readings, rows: slice) -> bool:
    """Whether most axes then catch up at once, and go on changing. A true rest ends gently."""
    after = _block(readings, tuple(readings.axes), slice(rows.stop - 1, rows.stop + _CONTEXT_ROWS))
    if len(steps := np.abs(np.diff(after, axis=0))) < _LIVELY_STEPS or (steps > 0).mean() < 0.5:
        return False
    smallest = steps.min(axis=0, where=steps > 0, initial=np.inf)
    return bool((steps > 0).any(axis=0).all() and np.mean(steps[0] >= _LIVELY_STEPS * smallest) >= 0.5)


def _tilting_dps(readings: Readings, rows: slice) -> float:
    accel, gyro = (_block(readings, axes, rows)[0] for axes in (_ACCEL, _GYRO))
    return float(np.linalg.norm(np.cross(accel, gyro)))


def _tilt_deg(readings: Readings, rows: slice) -> float:
    """How far the acceleration turns within the stretch, jolts aside."""
    accel = _block(readings, _ACCEL, rows)
    spread = np.linalg.norm(np.subtract(*np.quantile(accel, [0.9, 0.1], axis=0)))
    return float(np.degrees(spread / max(np.median(np.linalg.norm(accel, axis=1)), 1e-9)))


def _is_ideal(readings: Readings, rows: slice) -> bool:
    """Whether gravity keeps its size and turns as the gyroscope says, more exactly than on any real sensor."""
    if "ax" not in readings.axes:
        return False
    accel = _block(readings, _ACCEL, rows)
    if np.ptp(np.linalg.norm(accel, axis=1)) > 0.002:
        return False
    if "gx" not in readings.axes:
        return True
    seen = np.degrees(np.gradient(accel, axis=0)) / _step_s(readings, rows)
    return bool(np.linalg.norm(seen - np.cross(accel, _block(readings, _GYRO, rows))) <= 0.2 * np.linalg.norm(seen))
