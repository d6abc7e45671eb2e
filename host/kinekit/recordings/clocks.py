"""A log's time, in seconds."""

import numpy as np

from kinekit.errors import DataError
from kinekit.project.sensor import Floats
from kinekit.recordings.hints import Hints
from kinekit.recordings.names import UNITS
from kinekit.recordings.resampling import RATE_BOUNDS_HZ
from kinekit.recordings.tables import Table
from kinekit.recordings.units import are_raw_counts

_CLOCK_WRAP = 2**32


def read_clock(name: str, table: Table, hints: Hints, notes: list[str]) -> Floats:
    clock = next((each for each in table.numbers if each.quantity == "time"), None)
    if hints.rate_hz:
        return np.arange(len(table.lines)) / hints.rate_hz
    if clock is None:
        values = [column[~np.isnan(column)] for each, column in table.numbers.items() if not each.unit]
        are_counts = bool(values) and all(map(are_raw_counts, values))
        raise DataError(
            f"{name} has no column t, nor any other for time, so its rate is unknown. Give it with `kinekit convert "
            "--rate HZ`." + " Its values are raw counts, so give --accel-range and --gyro-range too." * are_counts
        )
    stamps = table.numbers[clock]
    steps = np.diff(stamps, prepend=stamps[0])
    if (wraps := (steps > -_CLOCK_WRAP) & (steps < -0.99 * _CLOCK_WRAP)).any():
        stamps = stamps + _CLOCK_WRAP * np.cumsum(wraps)
        notes.append("the 32-bit clock wraps")
    if (faults := np.flatnonzero(np.isnan(stamps) | (np.diff(stamps, prepend=-np.inf) < 0))).size:
        raise DataError(
            f"{name}, line {table.lines[faults[0]]}: t is blank or runs backwards. "
            "Correct it, or set the clock aside with `kinekit convert --rate HZ`."
        )
    if gain := hints.gain("time"):
        return stamps * gain
    distinct = np.unique(stamps)
    if len(distinct) < 2:
        return stamps * UNITS["time"][clock.unit or "s"]
    step = np.median(np.diff(distinct)) * len(distinct) / len(stamps)
    fitting = [unit for unit, gain in UNITS["time"].items() if RATE_BOUNDS_HZ[0] * 0.99 <= 1 / (step * gain) <= 21_000]
    unit = clock.unit or ("s" if clock.is_plain and (step < 1 or not fitting) else None)
    if unit is None and fitting and step != 1:
        notes.append(f"time is in {(unit := fitting[0])}, at {1 / (step * UNITS['time'][unit]):.4g} Hz")
    if unit is None or not (unit in fitting or clock.is_plain):
        raise DataError(
            f"{name}: its time goes up by {step:g} {clock.unit or 'of an unknown unit'}, which is no sure rate of 5 to "
            "20,000 Hz. Settle it with `kinekit convert --time-unit s|ms|us|ns`, or with --rate if it counts samples."
        )
    return stamps * UNITS["time"][unit]
