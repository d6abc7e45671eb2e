"""Lines in which each value follows its name, such as `Acceleration: X = 12, Y = -3, Z = 1002`."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from kinekit.recordings.logs.cells import is_moment
from kinekit.recordings.logs.names import loose_name, meaning, sensor_named
from kinekit.recordings.logs.sheets import Row
from kinekit.recordings.logs.unit_names import UNIT_OF, canonical_unit

RECEIVED = "time received"  # the name of a terminal's stamps

_UNITS = "|".join(map(re.escape, sorted(UNIT_OF, key=len, reverse=True)))
# A number that is no part of a name such as MPU6050 or m/s^2, and the unit that may follow it.
_VALUE = re.compile(
    rf"(?<![\w.^²-])(?<!/s\*\*)([+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?)(?!\w*\s*[:=])(?: ?({_UNITS})(?!\w|\s*[:=]))?", re.I
)
_MOMENT = re.compile(r"[\s\[]*(\d{4}-\d\d-\d\d[T _-])?\d\d?[:-]\d\d[:-]\d\d([.,:]\d+)?")
_AROUND_NAMES = " \t\r\n,;|:=\"'{}[]<>*#-"
_AXES = ("x", "y", "z")
_LONGEST_LINE = 2000


def names_in(head: Sequence[str], sample: Sequence[str]) -> list[str]:
    """The names of a sample's values, in order. None unless the `sample` lines name three axes of something."""
    if 3 * sum(bool(re.search(r"[^\W\d][\])\"']?\s*[:=]|(?<!\w)[aAgG]\w*[xyzXYZ]\W", line)) for line in sample) < len(
        sample
    ):
        return []
    if 2 * sum(len(line) for line in head if len(line) > _LONGEST_LINE) > sum(map(len, head)):
        return []
    counts = Counter(name for line in _named_values(head) for name, _ in line)
    names = [name for name, count in counts.items() if 2 * count >= max(counts.values())]
    found = Counter(name for line in _named_values(sample) for name, _ in line if _is_axis(name))
    return names if len(found) >= 3 and found.total() >= len(sample) / 2 else []


def rows(lines: Iterable[tuple[str, str]], names: list[str]) -> Iterator[Row]:
    """A sample ends where one of its names comes again. `lines` have their stamps, if any."""
    yield 1, [RECEIVED, *names]
    sample: dict[str, str] = {}
    group, first = "", 0
    for number, (stamp, line) in enumerate(lines, 1):
        if moment := _MOMENT.match(line):
            stamp = moment[0].strip(" \t[") if is_moment(moment[0].strip(" \t[")) else stamp
        values, group = _values_of(line, group)
        for name, value in values:
            if name in sample:
                yield first, [sample.get(each, "") for each in (RECEIVED, *names)]
                sample = {}
            if name in names:
                sample, first = (sample, first) if sample else ({RECEIVED: stamp}, number)
                sample[name] = value
    if len(sample) > len(names):
        yield first, [sample[each] for each in (RECEIVED, *names)]


def _is_axis(name: str) -> bool:
    return bool(loose_name(name) or ((found := meaning(name, "accel")) and found.quantity in ("accel", "gyro")))


def _named_values(lines: Iterable[str]) -> Iterator[list[tuple[str, str]]]:
    group = ""
    for line in lines:
        values, group = _values_of(line, group)
        yield values


def _values_of(line: str, group: str) -> tuple[list[tuple[str, str]], str]:
    """Also returns the group that bare axes belong to, since its name may stand on a line before them."""
    line = line[moment.end() if (moment := _MOMENT.match(line)) else 0 : _LONGEST_LINE]
    runs: list[tuple[str, list[tuple[str, str | None]]]] = []
    end = 0
    for found in _VALUE.finditer(line):
        label, end = line[end : found.start()].strip(_AROUND_NAMES + "()"), found.end()
        if label or not runs:
            runs.append((label + ")" * ("(" in label and ")" not in label), []))
        runs[-1][1].append((found[1], canonical_unit(found[2] or "")))
    if not runs:
        heading = line.strip(_AROUND_NAMES)
        return [], heading if sensor_named(heading) else group
    named: list[tuple[str, str, str]] = []  # group, axis, value
    units: dict[str, str] = {}
    for label, values in runs:
        stem, axis = re.split(r"[\s:=,\[({\"']*(?=(?<![^\W_])[xyzXYZ]$)|$", label, maxsplit=1)
        if axis or len(values) == 3:
            group = stem or group
            axes = [axis.lower()] if axis else _AXES
            named += [(group, each, value) for each, (value, _) in zip(axes, values, strict=False)]
        else:
            named += [(label, f"{n}" * (len(values) > 1), value) for n, (value, _) in enumerate(values, 1)]
        if unit := values[-1][1]:  # one at the end is that of all three
            units[named[-1][0]] = unit
    return [(_name(stem, axis, units.get(stem)), value) for stem, axis, value in named], group


def _name(stem: str, axis: str, unit: str | None) -> str:
    if (stated := re.search(r"[(\[]([^()\[\]]+)[)\]]", stem)) and canonical_unit(stated[1]):
        stem, unit = stem.replace(stated[0], ""), canonical_unit(stated[1])
    return " ".join(filter(None, (stem.strip(), axis, f"({unit})" if unit else "")))
