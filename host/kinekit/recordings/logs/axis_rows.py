"""Sheets in which each row is of one axis: `time,ax,0.02`, or a packet of that axis's last few samples."""

import functools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from kinekit.errors import DataError
from kinekit.project.sensor import AXES
from kinekit.recordings.logs.cells import is_moment, is_number, trimmed
from kinekit.recordings.logs.limits import MAX_STRAY_LINES
from kinekit.recordings.logs.names import meaning
from kinekit.recordings.logs.sheets import Row, Sheet

_SAMPLE_ROWS = 300
_LEAST_ROWS = 3  # of each axis
_LAST_TAG_COLUMN = 5


def with_axes_gathered(sheet: Sheet) -> Sheet | None:
    """With a column for each axis, or None if its rows are not each of one. The first column is the clock."""
    rows = [cells for _, cells in sheet.head[-_SAMPLE_ROWS:] if cells[2:] and _is_stamp(cells[0])]
    for tag_at in range(1, _LAST_TAG_COLUMN + 1):
        tagged = [trimmed(cells) for cells in rows if _axis_of(cells, tag_at)]
        counts = Counter(_axis_of(cells, tag_at) for cells in tagged)
        if min(counts[axis] for axis in AXES[:3]) < _LEAST_ROWS or not (start := _first_value(tagged, tag_at)):
            continue
        axes = AXES if all(counts[axis] for axis in AXES) else AXES[:3]
        header = ["time", *(next(c[tag_at].strip() for c in tagged if _axis_of(c, tag_at) == axis) for axis in axes)]
        read = functools.partial(_rows, sheet, header, tag_at, start)
        return replace(sheet, read=read, notes=("its axes have rows of their own",))
    return None


def _is_stamp(cell: str) -> bool:
    return is_number(cell) or is_moment(cell)


def _axis_of(cells: list[str], tag_at: int) -> str | None:
    tag = cells[tag_at].strip() if tag_at + 1 < len(cells) else ""
    found = meaning(tag) if tag[:1].isalpha() else None
    return found.key if found and found.key in AXES else None


def _first_value(rows: list[list[str]], tag_at: int) -> int | None:
    """Its place. Either one value follows the tag, or the cell before the tag counts those at the end of the row."""
    if all(len(cells) == tag_at + 2 for cells in rows):
        return tag_at + 1
    counted = (cells for cells in rows if cells[tag_at - 1].strip().isdecimal() and len(cells[tag_at - 1]) < 6)
    starts = Counter(len(cells) - int(cells[tag_at - 1]) for cells in counted)
    return next((at for at, count in starts.items() if at > tag_at and count > 0.9 * len(rows)), None)


def _rows(sheet: Sheet, header: list[str], tag_at: int, start: int) -> Iterator[Row]:
    """A batch ends when an axis comes again. What it lacks is blank, and only its last sample has the stamp."""
    yield 0, header
    axes, batch, line, stamp = AXES[: len(header) - 1], dict[str, list[str]](), 0, ""
    others = 0

    def samples() -> Iterator[Row]:
        count = max(map(len, batch.values()), default=0)
        columns = [batch[axis] if len(batch.get(axis, ())) == count else [""] * count for axis in axes]
        for number, values in enumerate(zip(*columns, strict=True), 1):
            yield line, [stamp if number == count else "", *values]

    for number, cells in sheet.rows():
        if not (axis := _axis_of(cells, tag_at)) or axis not in axes:
            if (others := others + 1) > MAX_STRAY_LINES + 20 * (number - others):
                raise DataError(f"{sheet.name} has over {MAX_STRAY_LINES:,} lines that are no samples. Remove them.")
            continue
        if axis in batch:
            yield from samples()
            batch.clear()
        if not batch:
            line, stamp = number, cells[0]
        batch[axis] = trimmed(cells)[start:]
    yield from samples()
