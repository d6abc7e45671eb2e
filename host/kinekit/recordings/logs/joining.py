"""Readings that were taken at their own times, brought onto one clock."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from kinekit.errors import DataError
from kinekit.project.sensor import Floats
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.clock_columns import GYRO_CLOCK
from kinekit.recordings.logs.clocks import read_clock
from kinekit.recordings.logs.doubts import Doubt
from kinekit.recordings.logs.names import Meaning
from kinekit.recordings.logs.stamps import usual_step
from kinekit.recordings.logs.tables import Table
from kinekit.recordings.recording import Texts
from kinekit.recordings.resampling import GAP_S


@dataclass(frozen=True)
class Joined:
    """`has_clock` is false while the clock is in doubt, and the times then only pair the rows."""

    times_s: Floats
    has_clock: bool
    columns: dict[Meaning, Floats]
    texts: dict[str, Texts]
    notes: list[str]


def join(name: str, tables: list[Table], hints: Hints, doubts: list[Doubt]) -> Joined:
    """Onto the first one's clock, where all overlap."""
    timed = [read_clock(stream, hints, doubts) for table in tables for stream in _streams(table, hints)]
    streams, clocks = [stream for stream, _ in timed], [clock for _, clock in timed if clock is not None]
    if not (has_clock := len(clocks) == len(streams)):  # go on, to find what else is in doubt
        clocks = [np.linspace(0, 1, len(each.lines)) for each in streams]
    notes = [note for each in streams for note in each.notes]
    is_one_file = len({each.part.sheet.path for each in streams}) == 1
    # Within a file, a reading that came a moment after the first one still belongs to it.
    slack_s = float(np.median(np.diff(clocks[0]))) / 2 if is_one_file and len(clocks) > 1 < len(clocks[0]) else 0
    start_s, end_s = max(each[0] for each in clocks) - slack_s, min(each[-1] for each in clocks) + slack_s
    kept = slice(clocks[0].searchsorted(start_s), clocks[0].searchsorted(end_s, "right"))
    times_s = clocks[0][kept]
    if 2 * len(times_s) < len(clocks[0]):
        spans = " and ".join(f"{each[0] - clocks[0][0]:.1f} to {each[-1] - clocks[0][0]:.1f} s" for each in clocks[:4])
        raise DataError(
            f"{name}: the sensors' clocks disagree, and hardly overlap in time: they run from {spans}. Give readings "
            "of one session. If they began together and at one rate, give that with --rate."
        )
    columns = {each: values[kept] for each, values in _readings(streams[0]).items()}
    texts = {key: values[kept] for key, values in streams[0].texts.items()}
    for stream, clock in zip(streams[1:], clocks[1:], strict=True):
        after = np.minimum(clock.searchsorted(times_s), len(clock) - 1)
        is_in_gap = (clock[after] - clock[np.maximum(after - 1, 0)] > GAP_S) & (clock[after] != times_s)
        is_paired = slack_s and len(clock) == len(clocks[0]) and np.abs(clock - clocks[0]).max() < slack_s / 2
        for each, values in _readings(stream).items():
            if each.key in {known.key for known in columns}:
                advice = " If their names say whose they are, call the axes x, y and z in --columns." * bool(
                    hints.columns
                )
                raise DataError(f"Two of these logs have {each.key}. Convert one session at a time.{advice}")
            columns[each] = (
                values[kept] if is_paired else np.where(is_in_gap, np.nan, np.interp(times_s, clock, values))
            )
        texts = {key: values[after] for key, values in stream.texts.items()} | texts
        if not is_paired:
            notes.append(f"the other {'readings' if is_one_file else 'files'} are interpolated onto its clock")
        if has_clock and abs(lead_s := clock[0] - clocks[0][0]) > max(6 * slack_s, 0.1) and is_one_file:
            whose = " ".join(sorted({each.quantity for each in _readings(stream)}))
            notes.append(
                f"its {whose} begins at {lead_s:.2f} s, by a clock of its own, and only the time they share is kept"
            )
    return Joined(times_s, has_clock, columns, texts, notes)


def _readings(table: Table) -> dict[Meaning, Floats]:
    prefix = f"{table.part.sheet.sensor}." * bool(table.part.sheet.sensor)
    return {replace(each, key=prefix + each.key): v for each, v in table.numbers.items() if each.quantity != "time"}


def _streams(table: Table, hints: Hints) -> Iterator[Table]:
    """One table, or one for the gyroscope and one for the rest, if that has a clock or rows of its own."""
    if table.part.header.is_own:
        yield table
        return
    clock, own_clock = table.clock(), table.clock(GYRO_CLOCK)
    gyro = {each: values for each, values in table.numbers.items() if each.quantity == "gyro"}
    rest = {each: values for each, values in table.numbers.items() if each not in gyro and each != own_clock}
    has_gyro, has_rest = _have_readings(gyro), _have_readings(rest)
    if clock and own_clock and hints.rate_hz and (step := usual_step(stamps := table.numbers[clock])):
        lead = np.median(np.nan_to_num(table.numbers[own_clock] - stamps)) / step
        note = f"--rate pairs its rows, though the gyroscope's clock is {lead:+.0f} samples from the other"
        table.notes.extend([note] * bool(abs(lead) > 1))
    is_sparse = has_gyro.any() and has_rest.any() and (has_gyro & has_rest).sum() < has_rest.sum() / 2
    if not (is_sparse or (own_clock and has_gyro.any() and has_rest.any() and not hints.rate_hz)):
        yield _without_remarks(replace(table, numbers={k: v for k, v in table.numbers.items() if k != own_clock}))
        return
    if clock:
        unit = own_clock.unit or clock.unit if own_clock else clock.unit
        gyro[replace(clock, unit=unit)] = table.numbers[own_clock or clock]
    yield replace(table, numbers=rest).rows(has_rest)
    yield replace(table, numbers=gyro, texts={}, notes=[]).rows(has_gyro)


def _have_readings(numbers: dict[Meaning, Floats]) -> np.ndarray:
    return np.any([~np.isnan(values) for each, values in numbers.items() if each.quantity != "time"], axis=0)


def _without_remarks(table: Table) -> Table:
    """Rows that hold no reading are another sensor's or a remark's, if they are many or upset the clock."""
    kept, clock = _have_readings(table.numbers), table.clock()
    if (
        kept.all()
        or not kept.any()
        or (kept.mean() > 0.7 and (not clock or (np.diff(table.numbers[clock]) >= 0).all()))
    ):
        return table
    return replace(table.rows(kept), notes=[*table.notes, "rows with no reading are left out"])
