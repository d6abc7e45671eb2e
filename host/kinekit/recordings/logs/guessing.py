"""What columns with no names that we know seem to be. It is offered as a flag, and never assumed."""

import itertools
from collections.abc import Sequence

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings import physics
from kinekit.recordings.logs.cells import numbers_of, stamps_of
from kinekit.recordings.logs.layout import Layout
from kinekit.recordings.logs.unit_names import STANDARD_GRAVITY

_GRAVITIES = np.array([1, STANDARD_GRAVITY, 1000, *2.0 ** np.array([6, 8, 9, 11, 12, 13, 14])])
_LEAST_ROWS = 8
_LONGEST_LIST = 100
_MOST_MISFIT = 0.6
_LEAST_AGREEMENT = 0.5
_LARGEST_READING = 1e9
_MOST_COLUMNS = 100
_USUAL_RATE_HZ = 50
_LEAST_TAKE_ROWS = 5


def guess_columns(layout: Layout, is_called_accel: bool = False) -> list[str] | None:
    """A name for each column, with "-" for those of no use. None if no three of them look like an accelerometer."""
    if len(layout.body) < _LEAST_ROWS:
        return None
    order = _with_axes_in_order(layout.header[:_MOST_COLUMNS])
    if not (names := _guess([layout.column(at) for at in order], is_called_accel)):
        return None
    placed = dict(zip(order, names, strict=True))
    return [placed.get(at, "-") for at in range(len(layout.header))]


def _with_axes_in_order(header: list[str]) -> list[int]:
    """The columns' places, with bare x, y and z brought together. JSON has them in any order."""
    names = [name.strip().casefold() for name in header]
    if any(names.count(axis) != 1 for axis in "xyz") or "w" in names:
        return list(range(len(names)))
    axes = [names.index(axis) for axis in "xyz"]
    return [*range(min(axes)), *axes, *(at for at in range(min(axes), len(names)) if at not in axes)]


def _guess(cells: list[list[str]], is_called_accel: bool) -> list[str] | None:
    names = ["-"] * len(cells)
    stamps = {at: each for at, column in enumerate(cells) if is_clock(each := stamps_of(column)[0])}
    values = {at: numbers_of(column) for at, column in enumerate(cells)}
    readings = {
        at: np.where(np.isfinite(each), each, 0) for at, each in values.items() if np.isfinite(each).mean() > 0.9
    }
    readings = {at: each for at, each in readings.items() if at not in stamps and np.abs(each).max() < _LARGEST_READING}
    readings = _without_rotation_matrices(readings)
    triples = {
        at: np.column_stack([readings[at + n] for n in range(3)])
        for at in readings
        if {at + 1, at + 2} <= readings.keys() and not _is_in_quaternion(readings, at)
    }
    misfits = {at: _misfit_of_gravity(each) + _is_astray(at, readings) for at, each in triples.items()}
    for at, beside in itertools.product(triples, (-3, 3)):  # brisk movement hides gravity's size, but not its turning
        if at + beside in triples and _bearing_out(triples[at], {0: triples[at + beside]}) is not None:
            misfits[at] -= _MOST_MISFIT / 2
    most_misfit = _MOST_MISFIT if len(triples) > 1 or not is_called_accel else _LARGEST_READING
    if not misfits or misfits[accel := min(misfits, key=lambda at: misfits[at] + 0.01 * at)] > most_misfit:
        return None
    names[accel : accel + 3] = "ax", "ay", "az"
    if (gyro := _gyroscope(triples, accel)) is not None:
        names[gyro : gyro + 3] = "gx", "gy", "gz"
    if clocks := [at for at, each in stamps.items() if np.median(np.diff(each)) != 1]:
        names[max(clocks, key=lambda at: len(np.unique(stamps[at])))] = "t"
    words = [at for at, each in values.items() if np.isinf(each).all() and at not in stamps]
    takes = [at for at, each in readings.items() if names[at] == "-" and _numbers_takes(each) and each[0] < 2]
    for at, name in (*zip(words[-1:], ["label"], strict=False), *zip(takes[-1:], ["take"], strict=False)):
        names[at] = name
    return names


def is_clock(stamps: Floats) -> bool:
    steps = np.diff(stamps)
    rises = steps[steps > 0]
    if len(rises) < 3 or np.mean(steps >= 0) < 0.95 or (len(rises) < len(steps) / 4 and stamps[0] < 10_000):
        return False
    return bool(np.mean(np.abs(rises - np.median(rises)) <= 0.25 * np.median(rises)) > 0.6 or stamps[0] > 1e5)


def _is_in_quaternion(readings: dict[int, Floats], at: int) -> bool:
    return _begins_quaternion(readings, at - 1) or _begins_quaternion(readings, at)


def _begins_quaternion(readings: dict[int, Floats], first: int) -> bool:
    four = [readings[at] for at in range(first, first + 4) if at in readings and readings[at].any()]
    return len(four) == 4 and bool(np.abs(np.linalg.norm(four, axis=0) - 1).max() < 0.002)


def _without_rotation_matrices(readings: dict[int, Floats]) -> dict[int, Floats]:
    """Each row of one has the size 1, as gravity has in g."""
    for first in list(readings):
        if readings.keys() >= {*(nine := range(first, first + 9))}:
            matrices = np.column_stack([readings[at] for at in nine]).reshape(-1, 3, 3)
            if np.median(np.abs(matrices @ matrices.swapaxes(1, 2) - np.eye(3)).max(axis=(1, 2))) < 0.02:
                readings = {at: each for at, each in readings.items() if at not in nine}
    return readings


def _misfit_of_gravity(triple: Floats) -> float:
    """Low where the size is steady, and is one that gravity has in some unit."""
    if not (size := physics.usual_size(triple)):
        return np.inf
    spread, jumps = triple.std(axis=0).sum(), np.diff(triple, axis=0).std(axis=0).sum()
    if len(triple) < _LONGEST_LIST and jumps > spread > 0.05 * size:  # rows as unlike as a list of people
        return np.inf
    has_no_mean = np.linalg.norm(triple.mean(axis=0)) < 0.2 * size
    return float(
        np.abs(np.log(size / _GRAVITIES)).min() + 0.4 * min(physics.unsteadiness(triple), 1) + 0.3 * has_no_mean
    )


def _is_astray(at: int, readings: dict[int, Floats]) -> float:
    """An axis near zero changes no size, so a triple that straddles two others fits as well as the true one."""
    moving = [place for place, each in readings.items() if np.ptp(each) and not _numbers_takes(each)]
    before = sum(1 for _ in itertools.takewhile(moving.__contains__, range(at - 1, -1, -1)))
    before = next((n for n in range(before - 3) if _begins_quaternion(readings, at - n - 4)), before)
    return 0.2 * bool(before % 3) + 0.15 * sum(place not in moving for place in range(at, at + 3))


def guess_gyroscope(layout: Layout, accel: Sequence[int], others: Sequence[int]) -> int | None:
    """The first of three other columns whose values turn a named accelerometer's gravity as it is seen to turn."""
    values = {at: numbers_of(layout.column(at)) for at in [*accel, *others[:_MOST_COLUMNS]]}
    values = {at: np.where(np.abs(each) < _LARGEST_READING, each, 0) for at, each in values.items()}
    triples = {
        at: np.column_stack([values[at + n] for n in range(3)])
        for at in others
        if {at, at + 1, at + 2} <= {*others} & {*values}
    }
    return _bearing_out(np.column_stack([values[at] for at in accel]), triples)


def _bearing_out(accel: Floats, triples: dict[int, Floats]) -> int | None:
    times_s = np.arange(len(accel)) / _USUAL_RATE_HZ
    fits = {at: physics.tilt_agreement(times_s, accel, each) for at, each in triples.items()}
    return next((at for at, fit in fits.items() if fit > max(0.9 * max(fits.values()), _LEAST_AGREEMENT)), None)


def _gyroscope(triples: dict[int, Floats], accel: int) -> int | None:
    """The nearest three that bear out the tilt; or else those beside it, if they are alike and no steady field."""
    places = sorted((at for at in triples if abs(at - accel) >= 3), key=lambda at: (abs(at - accel), at < accel))
    others = {at: triples[at] for at in places if _are_alike(triples[at])}
    if (found := _bearing_out(triples[accel], others)) is not None:
        return found
    liveliness = {
        at: each.std(axis=0).sum() / np.abs(each).mean() for at, each in others.items() if abs(at - accel) == 3
    }
    if triples[accel].std(axis=0).sum() > 0.2 * physics.usual_size(
        triples[accel]
    ):  # a field keeps its size as it turns
        liveliness = {at: each for at, each in liveliness.items() if physics.unsteadiness(others[at]) > 0.3}
    return max(liveliness, key=liveliness.__getitem__, default=None)


def _are_alike(triple: Floats) -> bool:
    sizes = np.abs(triple).mean(axis=0)
    return bool(np.ptp(triple, axis=0).all() and sizes.max() < 200 * sizes.min())


def _numbers_takes(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(np.isin(steps, (0, 1)).all() and 0 < steps.sum() <= len(steps) / _LEAST_TAKE_ROWS)
