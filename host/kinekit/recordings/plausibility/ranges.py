"""Readings at the end of the sensor's range, and acceleration that was scaled for another range."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.clipping import flat_top
from kinekit.recordings.hints import Hints
from kinekit.recordings.plausibility.readings import Flags, Flaw, Readings, runs

_FULL_SCALES = (2, 4, 8, 16, 250, 500, 1000, 2000, 286.7, 573.4, 1146.9, 2293.8)  # g, °/s, and ST's °/s
_MANY_AT_TOP = 6
_WINDOW_S = 0.5
_CALM_SPREAD = 0.06  # of the acceleration about its mean, as a share of it
_CALM_DPS = 60  # a steady swing in a circle adds a steady force
_SWUNG_DPS = 150  # an arm that turns so fast adds half a g
_NEAR_POWER = 0.2  # in doublings
_LEAST_STRETCH_S = 2
_REMEDIES = {
    "accelerometer": "What lay beyond is lost. Record with a wider range.",
    "gyroscope": "What lay beyond is lost, so a heading stays off by that much. Record with a wider range.",
}


def clipping_flaws(readings: Readings, are_stuck: Flags) -> tuple[list[Flaw], Flags]:
    """Also returns the rows that they cover."""
    flaws, covered = [], np.zeros(len(are_stuck), bool)
    for part, axes in readings.parts.items():
        is_accel = part == "accelerometer"
        columns = {axis: readings.axes[axis] for axis in axes}
        if are_stuck.any():
            columns = {axis: np.where(are_stuck, 0, values) for axis, values in columns.items()}
        peak = max(max(values.max(), -values.min()) for values in columns.values())
        rows, levels = np.zeros(len(are_stuck), bool), {}
        for axis, values in columns.items():
            for side in (values, -values):
                if (level := flat_top(side, is_accel)) and level > 0.8 * peak and _piles_up(side, level):
                    rows |= side >= 0.999 * level
                    levels[axis] = level
        if levels:
            level_text = f"{min(levels.values()):.1f} g" if is_accel else f"{min(levels.values()):.0f} °/s"
            symptom = f"is clipped at {level_text} on {', '.join(levels)}"
            flaws.append(readings.flaw("clipped", part, symptom, rows, _REMEDIES[part]))
            covered |= rows
    return flaws, covered


def _piles_up(values: Floats, top: float) -> bool:
    """A made-up wave comes back to its very peak in each cycle, but as often to the value next below."""
    are_at_top = values >= 0.999 * top
    count = np.count_nonzero(are_at_top)
    if count < _MANY_AT_TOP and not np.isclose(top, _FULL_SCALES, rtol=0.003).any():
        return False  # a sample that the logger repeated, or chance
    if np.diff(runs(are_at_top)).max() >= 3:
        return True
    below = values[~are_at_top]
    return bool(count > 2 * np.count_nonzero(below == below.max()))


def gravity_flaws(readings: Readings, are_stuck: Flags) -> Iterator[Flaw]:
    if "ax" not in readings.axes:
        return
    times_s = readings.times_s
    width = max(round(_WINDOW_S / max(float(np.median(np.diff(times_s[:1000]))), 1e-3)), 5)
    if not (count := len(times_s) // width):
        return

    def windows(values: np.ndarray) -> np.ndarray:
        return values[: count * width].reshape(count, width)

    def mean_square(axes: tuple[str, ...]) -> Floats:
        columns = [windows(readings.axes[axis]) for axis in axes if axis in readings.axes]
        return sum((np.einsum("ij,ij->i", each, each) for each in columns), np.zeros(count)) / width

    means = np.array([windows(readings.axes[axis]).mean(axis=1) for axis in AXES[:3]])
    sizes, powers = np.linalg.norm(means, axis=0), mean_square(AXES[:3])
    are_sound = ~windows(are_stuck).any(axis=1) & (sizes > 0)
    are_calm = are_sound & (powers - sizes**2 < (_CALM_SPREAD * sizes) ** 2) & (mean_square(AXES[3:]) < _CALM_DPS**2)
    calm = np.flatnonzero(are_calm)
    doublings = np.log2(sizes[calm])
    wholes = np.where(np.abs(doublings - np.rint(doublings)) < _NEAR_POWER, np.rint(doublings), 0)
    for whole in set(wholes) - {0}:
        rows, is_everywhere = np.zeros(len(times_s), bool), np.mean(wholes == whole) > 0.8
        for first, stop in runs(wholes == whole):
            if (stop - first) * _WINDOW_S >= _LEAST_STRETCH_S:
                rows[calm[first] * width : (calm[stop - 1] + 1) * width] = True
        if is_everywhere or rows.any():
            yield _gravity_flaw(readings, float(np.median(sizes[calm[wholes == whole]])), rows | is_everywhere)
    if not len(calm) and np.count_nonzero(are_sound) * _WINDOW_S >= _LEAST_STRETCH_S:
        # With no calm moment: only a swing adds to the mean, and nothing takes from the mean square.
        least, most = float(np.quantile(sizes[are_sound], 0.25)), float(np.sqrt(powers[are_sound].mean()))
        is_swung = "gx" not in readings.axes or np.median(mean_square(AXES[3:])) > _SWUNG_DPS**2
        if least > (3.5 if is_swung else 1.8) or most < 0.7:
            yield _gravity_flaw(readings, float(np.median(sizes[are_sound])), np.ones(len(times_s), bool))


def _gravity_flaw(readings: Readings, size_g: float, rows: Flags) -> Flaw:
    symptom = f"reads gravity as {size_g:.2f} g"
    flaw = readings.flaw("range", "accelerometer", symptom, rows, range_remedy("--accel-range", size_g))
    return replace(flaw, factor=size_g)


def with_true_range(flaw: Flaw, hints: Hints) -> Flaw:
    """If the counts were read with a range that the user gave, the remedy names the one that fits."""
    if flaw.kind != "range":
        return flaw
    is_accel = flaw.part == "accelerometer"
    given, flag, unit = (
        (hints.accel_range_g, "--accel-range", "g") if is_accel else (hints.gyro_range_dps, "--gyro-range", "°/s")
    )
    if not given:
        return flaw
    fitting = given / 2.0 ** round(np.log2(flaw.factor))
    return replace(flaw, remedy=f"A range of {fitting:g} {unit} fits, not {given:g}. Read it with {flag} {fitting:g}.")


def range_remedy(flag: str, factor: float) -> str:
    """For readings that are `factor` times too large."""
    times = 2 ** abs(round(np.log2(factor)))
    change = f"1/{times} of" if factor > 1 else f"{times} times"
    return (
        f"Its counts seem to be scaled for another range than the chip had, which was {change} that. "
        f"Give the chip's range with {flag} for a log of counts, or else correct the logger's scale."
    )
