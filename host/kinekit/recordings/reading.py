"""People's logs as recordings. What is inferred is said, and what cannot be is refused."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.project.sensor import Floats
from kinekit.recordings import foreign, physics
from kinekit.recordings.clocks import read_clock
from kinekit.recordings.doubts import Doubts
from kinekit.recordings.hints import Hints
from kinekit.recordings.names import Meaning
from kinekit.recordings.plausibility import warn_of_implausible
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import GAP_S
from kinekit.recordings.tables import Table, read_table
from kinekit.recordings.units import Sensor, complete_rows

Confirmed: TypeAlias = dict[tuple[str, ...], dict[str, str]]  # by header, then by sensor

_log = logging.getLogger(__name__)


def read_recording(path: PathLike, *others: PathLike, hints: Hints | None = None) -> Recording:
    """A recording, or another tool's log. `others` hold more of the same session, such as its gyroscope."""
    recording, notes = read_with_notes([path, *others], hints)
    if notes:
        _log.warning("%s: %s.", path, notes)
    warn_of_implausible([recording], hints)
    return recording


def read_with_notes(
    paths: Sequence[PathLike], hints: Hints | None, confirmed: Confirmed | None = None
) -> tuple[Recording, str]:
    """Also returns what had to be inferred. Files that share `confirmed` can settle each other's units."""
    hints, name, doubts = hints or Hints(), str(paths[0]), Doubts()
    tables = [read_table(Path(each), hints.columns) for each in paths]
    is_own = all(table.header.is_own for table in tables)
    if not is_own:
        tables = foreign.only_sensors(name, tables)
    notes = [note for table in tables for note in table.notes]
    first = tables[0]
    clocks = [clock for table in tables if (clock := read_clock(table, hints, notes, doubts)) is not None]
    if not (has_clock := len(clocks) == len(tables)):  # go on, to find what else is in doubt
        clocks = [np.linspace(0, 1, len(table.lines)) for table in tables]
    times_s, columns, texts = _merge(name, tables, clocks, notes)
    if first.header.tool or not any(each.key == "t" and each.is_plain for each in first.numbers) or times_s[0] > 1e8:
        times_s = times_s - times_s[0]
    numbers = {each.key: values for each, values in columns.items()}
    meanings = {each.key: each for each in columns}
    _restore_gravity(numbers, texts, notes)
    if not is_own:
        foreign.drop_placeholder(numbers, texts, notes)
    sign = hints.accel_sign or (first.header.tool.accel_sign if first.header.tool else None)
    units = ({} if confirmed is None else confirmed).setdefault(first.names, {})
    for prefix in dict.fromkeys(key[:-2] for key, each in meanings.items() if each.quantity in ("accel", "gyro")):
        sensor = Sensor(prefix, times_s if has_clock else None, numbers, meanings, is_own, units, notes, doubts)
        if hints.gravity_removed or sensor.is_rightly_called_free():
            for key in (key for key in list(numbers) if key[:-1] == prefix + "a"):
                texts[f"free_{key}"] = numbers.pop(key).astype(str).astype(object)
        sensor.convert(hints, sign)
    doubts.refuse_any(name)
    if not is_own and not any(key[-2:] in ("gx", "qw") for key in numbers) and (unused := foreign.listed(texts)):
        notes.append(f"it has no gyroscope that kinekit knows, and keeps {unused} as text")
    return Recording(name, times_s, numbers, texts), "; ".join(dict.fromkeys(notes))


def _merge(
    name: str, tables: list[Table], clocks: list[Floats], notes: list[str]
) -> tuple[Floats, dict[Meaning, Floats], dict[str, np.ndarray]]:
    """Onto the first file's clock, where all overlap."""
    kept = slice(
        clocks[0].searchsorted(max(c[0] for c in clocks)), clocks[0].searchsorted(min(c[-1] for c in clocks), "right")
    )
    times_s = clocks[0][kept]
    if 2 * len(times_s) < len(clocks[0]):
        raise DataError(f"{name} and the other files hardly overlap in time. Give files of one session, or --rate.")
    columns = {each: values[kept] for each, values in tables[0].numbers.items() if each.quantity != "time"}
    texts = {key: values[kept] for key, values in tables[0].texts.items()}
    for table, clock in zip(tables[1:], clocks[1:], strict=True):
        after = np.minimum(clock.searchsorted(times_s), len(clock) - 1)
        is_in_gap = (clock[after] - clock[np.maximum(after - 1, 0)] > GAP_S) & (clock[after] != times_s)
        for each, values in table.numbers.items():
            if each.key in {known.key for known in columns}:
                raise DataError(f"Two of these files have {each.key}. Convert one session at a time.")
            if each.quantity != "time":
                columns[each] = np.where(is_in_gap, np.nan, np.interp(times_s, clock, values))
        texts = {key: values[after] for key, values in table.texts.items()} | texts
        notes.append("the other files are interpolated onto its clock")
    return times_s, columns, texts


def _restore_gravity(numbers: dict[str, Floats], texts: dict[str, np.ndarray], notes: list[str]) -> None:
    """If gravity has columns of its own, and the acceleration lacks it."""
    gravity = {axis: numbers.pop(f"gravity_{axis}") for axis in "xyz" if f"gravity_{axis}" in numbers}
    if len(gravity) == 3 and {"ax", "ay", "az"} <= set(numbers):
        rows = complete_rows(numbers | gravity, "a", "")
        free, pull = rows[:, :3], rows[:, 3:]
        if abs((free * pull).sum()) < 0.5 * (pull * pull).sum() and not physics.follows(free, pull):
            numbers.update({f"a{axis}": numbers[f"a{axis}"] + gravity[axis] for axis in "xyz"})
            notes.append("gravity is added back")
            return
    texts.update({f"gravity_{axis}": values.astype(str).astype(object) for axis, values in gravity.items()})
