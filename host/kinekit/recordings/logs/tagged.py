"""Sheets in which a column says whose each row is: the accelerometer's or the gyroscope's, or which device's."""

import functools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kinekit.recordings.logs.cells import count_numbers, is_number, numbers_of
from kinekit.recordings.logs.limits import require_few_parts
from kinekit.recordings.logs.names import meaning, sensor_named
from kinekit.recordings.logs.sheets import Row, Sheet

_SAMPLE_ROWS = 300
_MOST_TAGS = 24
_LEAST_ALTERNATION = 0.4  # the share of rows whose tag is not that of the row before
_LEAST_JUMP = 3  # times further from the row before than from the last row with the same tag
_TAG_COLUMN = re.compile(r"\W*((sensor|device|node)[ _]?(type|id|name)?|type)\W*", re.IGNORECASE)


def split_by_tags(sheet: Sheet, names: Sequence[str]) -> list[Sheet]:
    """A sheet for each tag, or none if there are no tags. `names` are the header's, if there is one."""
    rows = [cells for _, cells in sheet.head[-_SAMPLE_ROWS:] if len(cells) > 3]
    has_axes = any((found := meaning(name)) and found.quantity in ("accel", "gyro") for name in names)
    columns = []
    for at in range(min(max(map(len, rows), default=0), max(len(names), 6))):
        name = names[at] if at < len(names) else ""
        if name.casefold() == "label" or meaning(name, "accel"):
            continue
        tags = [cells[at].strip() if at < len(cells) else "" for cells in rows]
        is_named = not has_axes and _TAG_COLUMN.fullmatch(name)
        if is_named or (len(set(tags)) <= _MOST_TAGS and (_name_sensors(tags, has_axes) or _alternate(tags, rows, at))):
            columns.append(at)
    if not columns:
        return []
    tags = [tag for tag, count in _count_tags(sheet, columns).items() if count > 1 and tag]
    if len(tags) < 2 and not any(map(sensor_named, tags)):
        return []
    whole = replace(sheet, separator="", is_tagged=True)
    return [
        replace(whole, read=functools.partial(_rows_of, sheet, columns, tag, tags), part=tag, holds=sensor_named(tag))
        for tag in tags
    ]


def _name_sensors(tags: list[str], has_axes: bool) -> bool:
    named = {tag: sensor_named(tag) for tag in set(tags)}
    kinds = set(named.values()) & {"accel", "gyro"}
    return 4 * sum(bool(named[tag]) for tag in tags) > len(tags) and len(kinds) > has_axes


def _alternate(tags: list[str], rows: list[list[str]], column: int) -> bool:
    """Whether the tags take turns, and values run smoothly along each tag's rows but jump from one to another's."""
    marks = np.array(tags)
    if (changes := marks[1:] != marks[:-1]).sum() < max(_LEAST_ALTERNATION * len(tags), 6):
        return False
    if any(is_number(tag) and not tag.isdecimal() for tag in set(tags)):
        return False
    jumping = 0
    for at in range(min(map(len, rows))):
        values = numbers_of([cells[at] for cells in rows])
        if at != column and np.isfinite(values).all():
            along = np.concatenate([np.abs(np.diff(values[marks == tag])) for tag in set(tags)])
            jumping += bool(along.size) and np.abs(np.diff(values))[changes].mean() > _LEAST_JUMP * along.mean()
    return jumping >= 2


def _tag_of(cells: list[str], columns: list[int]) -> str:
    return "/".join(cells[at].strip()[:60] if at < len(cells) else "" for at in columns)


def _count_tags(sheet: Sheet, columns: list[int]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for _, cells in sheet.rows():
        if (tag := _tag_of(cells, columns)) in counts or count_numbers(cells) > 2:
            counts[tag] += 1
            require_few_parts(sheet.name, len(counts))
    return counts


def _rows_of(sheet: Sheet, columns: list[int], tag: str, tags: list[str]) -> Iterator[Row]:
    """With the titles, but for a header that another tag has to itself, such as `# Gyro,time,x,y,z`."""
    has_begun = False
    for number, cells in sheet.rows():
        own = _tag_of(cells, columns)
        has_begun = has_begun or own in tags
        if own == tag or not (has_begun or own.lstrip("#%/ ") in {*tags} - {tag}):
            yield number, cells
