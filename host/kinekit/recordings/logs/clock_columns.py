"""Which column of another tool's log is its clock. Its values tell more than its name."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings.logs.cells import is_moment, stamps_of
from kinekit.recordings.logs.layout import Layout
from kinekit.recordings.logs.names import Meaning, loose_clock, sensor_named

GYRO_CLOCK = "gyro_t"

_UNNAMED_RANK = 100


def find_clocks(layout: Layout, meanings: Sequence[Meaning | None], given: set[int]) -> dict[int, Meaning | None]:
    """The clock, and the gyroscope's if it has its own. Any other column of times means nothing."""
    names, clocks = layout.header, dict[int, Meaning]()
    for at, (name, found) in enumerate(zip(names, meanings, strict=True)):
        if found and found.quantity == "time":
            clocks[at] = found
        elif not found and at not in given:
            is_dated = any(map(is_moment, layout.column(at)[:1]))
            if clock := loose_clock(name) or (is_dated and Meaning("time", "t", rank=_UNNAMED_RANK)):
                clocks[at] = clock
    changes: dict[int, Meaning | None] = dict.fromkeys(clocks)
    grades = {at: coarseness(layout.column(at)) for at in clocks}
    usable = [
        at for at in clocks if at in given or (clocks[at].is_plain and not layout.body[1:]) or grades[at] is not None
    ]
    if not usable:
        return changes
    is_gyros = {at: sensor_named(names[at]) == "gyro" for at in usable}
    main = min(usable, key=lambda at: (at not in given, grades[at] or 0, is_gyros[at], clocks[at].rank, at))
    changes[main] = clocks[main]
    places = {each.quantity: at for at, each in reversed(list(enumerate(meanings))) if each}
    if {"accel", "gyro"} <= set(places) and not any(each and "." in each.key for each in meanings):
        low, high = sorted((places["accel"], places["gyro"]))
        twins = [at for at in usable if main < low < at < high and _stem(names[at]) == _stem(names[main])]
        if twins and places["gyro"] == low:
            changes[twins[0]], twins = clocks[twins[0]], [main]
        if own := twins or [at for at in usable if is_gyros[at] and at != main and grades[at] == grades[main]]:
            changes[own[0]] = replace(clocks[own[0]], key=GYRO_CLOCK)
    return changes


def coarseness(cells: list[str]) -> int | None:
    """0 if each row has its own stamp, 1 if it only counts rows, 2 if rows share stamps. None if it is no clock."""
    stamps = stamps_of(cells)[0]
    steps = np.diff(stamps := stamps[~np.isnan(stamps)])
    if len(stamps) < max(len(cells) / 20, 1) or (len(steps) and not steps.any()) or wanders(stamps):
        return None
    return 2 if np.sum(steps == 0) > 0.2 * len(steps) else int(np.sum(steps == 1) > 0.9 * len(steps))


def wanders(stamps: Floats) -> bool:
    """Up and down, as a temperature does."""
    rises, falls = (np.count_nonzero(sign * np.diff(stamps) > 0) for sign in (1, -1))
    return bool(min(rises, falls) > max(0.3 * (rises + falls), 3))


def _stem(name: str) -> str:
    return re.sub(r"[\W\d_]", "", name)
