"""A log's time, in seconds."""

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.cells import stamps_of
from kinekit.recordings.logs.doubts import Doubt, columns_flag
from kinekit.recordings.logs.guessing import is_clock
from kinekit.recordings.logs.names import Meaning, loose_clock
from kinekit.recordings.logs.other_clocks import compare_with_others, compare_with_rate, other_spans
from kinekit.recordings.logs.stamps import evenly, faulty_rows, in_order, unwrapped, usual_step, without_restarts
from kinekit.recordings.logs.tables import Table
from kinekit.recordings.logs.unit_names import UNITS, gain_of
from kinekit.recordings.resampling import RATE_BOUNDS_HZ

_UNIX_SECONDS = (1.2e9, 2.2e9)
_LEAST_FAST_SPAN_US = 3e6
_RATE_ASIDE = "HZ is how many samples it took in a second."


def read_clock(table: Table, hints: Hints, doubts: list[Doubt]) -> tuple[Table, Floats | None]:
    """Its rows in the order of their times, and those; or None, if they are in doubt."""
    clock, notes, is_own = table.clock(), table.notes, table.part.header.is_own
    if hints.rate_hz:
        times_s = np.arange(len(table.lines)) / hints.rate_hz
        compare_with_rate(table, times_s)
        return table, times_s
    tool = table.part.header.tool
    rate_hz = table.part.layout.rate_hz or (tool.rate_hz if tool else None)
    rate_hz = rate_hz if rate_hz and RATE_BOUNDS_HZ[0] <= rate_hz <= RATE_BOUNDS_HZ[1] else None
    stamps = unwrapped(table.numbers[clock], notes) if clock else np.arange(len(table.lines), dtype=float)
    if clock and not is_own:
        table, stamps = in_order(table, stamps)
    if (faults := faulty_rows(stamps, may_restart=not is_own)).size:
        cause = f"line {table.lines[faults[0]]}: t is blank or runs backwards, so correct it or set it aside"
        doubts.append(Doubt(cause, "--rate HZ", _RATE_ASIDE))
        return table, None
    step, tick_s = usual_step(stamps), hints.gain("time")
    if not clock or clock.unit == "samples" or (rate_hz and step == 1 and not (clock.unit or tick_s)):
        if not rate_hz:
            doubts.append(_no_clock(table, hints))
            return table, None
        notes.append(f"its rate is stated as {rate_hz:g} Hz")
        tick_s, stamps = 1 / rate_hz, stamps - stamps[0]
    elif not (tick_s := tick_s or _tick_s(table, clock, stamps, step, doubts)):
        return table, None
    if is_own:
        return table, stamps * tick_s
    times_s = evenly(without_restarts(stamps * tick_s, notes))
    if len(table.lines) > 1 and (np.diff(stamps) >= 0).all():
        compare_with_others(table, times_s, rate_hz, hints)
    return table, times_s


def _no_clock(table: Table, hints: Hints) -> Doubt:
    cause, layout = "it has no column t, nor any other for time", table.part.layout
    for at, each in enumerate(table.part.header.columns[:20]):
        if (
            isinstance(each, str)
            and is_clock(stamps := stamps_of(layout.column(at))[0])
            and usual_step(stamps) not in (0, 1)
        ):
            aside = f"That takes {each[:40]} for its clock. If that is none, give --rate instead."
            return Doubt(cause, columns_flag(hints.columns, {at: "t"}), aside)
    for name, cells in table.texts.items():
        if loose_clock(name) and cells[0]:
            cause = f"its column {name[:40]}, which begins {cells[0][:30]!r}, is not of rising numbers or of times"
    return Doubt(cause, "--rate HZ", _RATE_ASIDE)


def _tick_s(table: Table, clock: Meaning, stamps: Floats, step: float, doubts: list[Doubt]) -> float | None:
    stated = gain_of("time", clock.unit)
    if not step and (table.part.header.is_own or len(stamps) < 3):
        return stated or 1

    def fits(tick_s: float) -> bool:
        return bool(step) and RATE_BOUNDS_HZ[0] * 0.99 <= 1 / (step * tick_s) <= 1.05 * RATE_BOUNDS_HZ[1]

    fitting = [unit for unit, tick_s in UNITS["time"].items() if fits(tick_s)]
    if clock.is_plain and not clock.unit and step and (step < 1 or not fitting):
        return 1
    if stated and fits(stated):
        return stated
    epochs = (
        unit for unit, tick_s in UNITS["time"].items() if _UNIX_SECONDS[0] < stamps[0] * tick_s < _UNIX_SECONDS[1]
    )
    epoch = next((unit for unit in epochs if step * UNITS["time"][unit] < 100), None)
    unit = epoch or _unit_by_dates(table, stamps) or (fitting[0] if fitting and step != 1 else None)
    is_brief = step < 1000 and np.ptp(stamps) < _LEAST_FAST_SPAN_US
    if unit == "us" and is_brief and not (clock.unit or epoch or _unit_by_dates(table, stamps)):
        cause = f"its time goes up by {step:g}, which in ms would be under 5 Hz, and too slow to use"
        doubts.append(Doubt(cause, "", "If it is in µs, and the log is so brief, give --time-unit us."))
        return None
    if unit in fitting and not clock.unit:
        table.notes.append(f"time is in {unit}, at {1 / (step * UNITS['time'][unit]):.4g} Hz")
        return UNITS["time"][unit]
    step_s = step * (stated or (UNITS["time"][unit] if unit else 0))
    cause = f"its time goes up by {step:g} {clock.unit or unit or 'of an unknown unit'}"
    if step_s and (clock.unit_source == "dates" or unit not in fitting or 1 / RATE_BOUNDS_HZ[0] < step_s < 2):
        aside = "Record it at such a rate; or, if that clock is wrong, give the true rate with --rate."
        doubts.append(Doubt(f"{cause}, which is not a rate of 5 to 20,000 Hz", "", aside))
    elif unit in fitting and step != 1:
        doubts.append(Doubt(f"{cause}, which is not a rate of 5 to 20,000 Hz", f"--time-unit {unit}"))
    else:
        aside = f"{_RATE_ASIDE} If you know what that column counts, give --time-unit instead, such as ms or 1/32768s."
        doubts.append(Doubt(f"{cause}, so that its rate is unknown", "--rate HZ", aside))
    return None


def _unit_by_dates(table: Table, stamps: Floats) -> str | None:
    spans_s = [span * tick_s for span, tick_s in other_spans(table).values() if tick_s]
    ticks = ((unit, tick_s * np.ptp(stamps)) for unit, tick_s in UNITS["time"].items())
    return next((unit for unit, span_s in ticks if any(0.5 < span_s / each < 2 for each in spans_s)), None)
