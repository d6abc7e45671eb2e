"""A clock's stamps as loggers write them: wrapped, garbled, late, in bursts, or starting again."""

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings.logs.tables import Table
from kinekit.recordings.resampling import GAP_S, spread_repeats

_WRAPS = {
    "the 32-bit clock wraps": 2**32,
    "the 16-bit counter wraps": 2**16,
    "it passes midnight": 86_400,
    "it passes the hour": 3600,
    "its clock has only the fraction of a second": 1e9,
}
_LEAST_RUN = 5  # rows, between two restarts of a clock
_MOST_DISORDER = 20  # steps that a late sample is out of its place
_FARTHEST_STEPS = 10_000


def unwrapped(stamps: Floats, notes: list[str]) -> Floats:
    steps = np.diff(stamps, prepend=stamps[0])
    for note, period in _WRAPS.items():
        wraps = (steps > -period) & (steps < -(0.8 if period == 1e9 else 0.99) * period)
        if wraps.any() and np.nanmax(np.abs(stamps)) <= period:
            notes.append(note)
            return stamps + period * np.cumsum(wraps)
    return stamps


def in_order(table: Table, stamps: Floats) -> tuple[Table, Floats]:
    """Rows that came late are put in their places. A stamp that is blank or garbled is told from those around it."""
    are_known, places = ~np.isnan(stamps), np.arange(len(stamps))
    if are_known.sum() < 2:
        return table, stamps
    if not are_known[-1] and are_known.mean() > 0.9:
        table.notes.append("the rows after its last stamp, such as a spreadsheet's totals, are left out")
        return in_order(table.rows(kept := places[: places[are_known][-1] + 1]), stamps[kept])
    steps = np.diff(stamps[are_known])
    usual = np.median(np.abs(steps[steps != 0])) if steps.any() else 0
    if are_known.all() and (steps < 0).any() and ((steps <= 0).all() or steps.min() > -_MOST_DISORDER * usual):
        order = places[::-1] if (steps <= 0).all() else np.argsort(stamps, kind="stable")
        if usual_step(stamps[order]) > usual / 3 and len(np.unique(stamps)) > 0.6 * (1 + np.count_nonzero(steps)):
            table.notes.append("its rows are put in the order of their times")
            return table.rows(order), stamps[order]
    if (
        len(steps) > _LEAST_RUN
        and (strays := np.abs(steps[[0, -1]]) > _FARTHEST_STEPS * usual).any()
        and are_known.all()
    ):
        table.notes.append("a lone row that is far from the others in time is left out")
        return in_order(table.rows(kept := places[int(strays[0]) : len(places) - int(strays[1])]), stamps[kept])
    before, here, after = stamps[:-2], stamps[1:-1], stamps[2:]
    are_known[1:-1] &= ~((before <= after) & ((here < before) | (here > after)))
    if are_known.all():
        return table, stamps
    table.notes.append("stamps that are blank or garbled are told from those around them")
    known = places[are_known]
    beyond = (places - np.clip(places, known[0], known[-1])) * usual / np.median(np.diff(known))
    return table, np.interp(places, known, stamps[known]) + beyond


def faulty_rows(stamps: Floats, may_restart: bool) -> np.ndarray:
    faults = np.flatnonzero(np.isnan(stamps) | (np.diff(stamps, prepend=-np.inf) < 0))
    are_restarts = not np.isnan(stamps).any() and np.median(np.diff([0, *faults, len(stamps)])) >= _LEAST_RUN
    return faults[:0] if may_restart and are_restarts else faults


def usual_step(stamps: Floats) -> float:
    """From one sample to the next, also where several share a stamp."""
    rises = (steps := np.diff(stamps))[steps > 0]
    if _are_bursts(steps):
        return float(steps[(steps >= 0) & (steps <= np.quantile(steps, 0.99))].mean())
    return float(np.median(rises) * (len(rises) + 1) / len(stamps)) if len(rises) else 0


def _are_bursts(steps: Floats) -> bool:
    """Whether the stamps are those of arrival, by a radio that sends several samples at once."""
    if len(steps) <= 20 or not 0 < 5 * (usual := np.median(steps)) < np.quantile(steps, 0.93):
        return False
    return bool(
        np.isclose(steps, usual, rtol=0.05, atol=0).mean() < 0.45
    )  # a sensor's own clock is steady between losses


def without_restarts(times_s: Floats, notes: list[str]) -> Floats:
    steps_s = np.diff(times_s, prepend=times_s[0])
    if not (restarts := steps_s < 0).any():
        return times_s
    notes.append(
        f"its clock starts again, and each of its {restarts.sum() + 1} stretches is put {2 * GAP_S:g} s after the last"
    )
    return times_s + np.cumsum(np.where(restarts, 2 * GAP_S - steps_s, 0))


def evenly(times_s: Floats) -> Floats:
    """The first samples to share a stamp may be only the end of their second."""
    if _are_bursts(steps_s := np.diff(times_s)):
        begins = np.append(True, steps_s > np.quantile(steps_s, 0.93) / 3)
        times_s = times_s[begins][np.cumsum(begins) - 1]
    first = int(times_s.searchsorted(times_s[0], "right"))
    spread = spread_repeats(times_s)
    if first + 1 < len(times_s) and times_s[first + 1] == times_s[first]:
        step_s = np.median(np.diff(spread))
        spread[:first] = np.maximum(spread[first] - step_s * np.arange(first, 0, -1), spread[:first])
    return spread
