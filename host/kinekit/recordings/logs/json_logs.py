"""JSON as sheets: a list of samples, parallel arrays, or batches of either, at any depth."""

import functools
import itertools
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from kinekit.errors import DataError
from kinekit.recordings.logs import limits
from kinekit.recordings.logs.doubts import NoSensorError
from kinekit.recordings.logs.names import meaning, sensor_named
from kinekit.recordings.logs.sheets import Row, Sheet

MAX_CHARACTERS = 20_000_000

_Sample: TypeAlias = dict[tuple[str, ...], object]  # by the keys that lead to each value

_LONGEST_VECTOR = 16  # a longer list of numbers is a series
_LEAST_KEYED_SAMPLES = 20  # an object with so many objects in it is a list of them, by time or by ID
_TAGS = ("sensor", "type", "name", "sensor_type", "sensorType")


def json_sheets(path: Path, text: str) -> list[Sheet]:
    if len(text) > MAX_CHARACTERS:
        raise DataError(f"{path} is JSON longer than the limit of {MAX_CHARACTERS:,} characters. Export it as CSV.")
    if text.count("[") + text.count("{") > limits.MAX_JSON_NODES:
        raise DataError(
            f"{path} has more than the limit of {limits.MAX_JSON_NODES:,} lists and objects. Export it as CSV."
        )
    document = _parse(path, text)
    if isinstance(document, dict) and isinstance(payload := document.get("payload"), dict) and "sensors" in payload:
        return [_edge_impulse(path, payload)]
    groups = _by_tag(document)
    limits.require_few_parts(str(path), len(groups))
    return [_sheet(path, tag, _Flattener(str(path)).samples(node, (), 0)) for tag, node in groups.items()]


def _parse(path: Path, text: str) -> Any:
    """One document, or one to a line."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data"):
                raise
        return [json.loads(line) for each in text.splitlines() if (line := each.strip().rstrip(","))]
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is not whole JSON: {str(error)[:100]}. Export it again, or as CSV.") from None


def _edge_impulse(path: Path, payload: dict[str, Any]) -> Sheet:
    try:
        header = ["time (ms)", *(f"{sensor['name']} ({sensor['units']})" for sensor in payload["sensors"])]
        rows = [[n * float(payload["interval_ms"]), *row] for n, row in enumerate(payload["values"])]
    except (ValueError, LookupError, TypeError):
        raise DataError(f"{path} is not whole Edge Impulse JSON. Export it again, or as CSV.") from None
    return Sheet(path, lambda: enumerate(itertools.chain([header], ([*map(_cell, row)] for row in rows))))


def _by_tag(document: Any) -> dict[str, Any]:
    """A list in which each object says which sensor it is of is parted by that."""
    if isinstance(document, list) and all(isinstance(each, dict) for each in document):
        for key in _TAGS:
            groups: dict[str, list[Any]] = defaultdict(list)
            for each in document:
                groups[str(each.get(key, ""))[:60]].append(each)
            if "" not in groups and {"accel", "gyro"} & set(map(sensor_named, groups)):
                return groups
    return {"": document}


class _Flattener:
    def __init__(self, name: str) -> None:
        self._name, self._cells = name, 0

    def samples(self, node: Any, keys: tuple[str, ...], depth: int) -> list[_Sample]:
        """A list's samples follow each other. An object's stand side by side, and its single values go with each."""
        limits.require_shallow(self._name, depth)
        if (
            isinstance(node, dict)
            and len(node) >= _LEAST_KEYED_SAMPLES
            and all(isinstance(x, dict) for x in node.values())
        ):
            node = [{"timestamp" if key.isdecimal() else "id": key} | each for key, each in node.items()]
        if isinstance(node, dict):
            return self._side_by_side([self.samples(each, (*keys, key), depth + 1) for key, each in node.items()])
        if not isinstance(node, list):
            return [{keys: node}]
        is_axis = keys and meaning(keys[-1], "accel")
        if len(node) <= _LONGEST_VECTOR and not is_axis and not any(isinstance(each, dict | list) for each in node):
            axes = "xyz" if len(node) == 3 else map(str, range(1, len(node) + 1))
            return [{(*keys, axis): value for axis, value in zip(axes, node, strict=True)}]
        return [sample for each in node for sample in self.samples(each, keys, depth + 1)]

    def _side_by_side(self, branches: list[list[_Sample]]) -> list[_Sample]:
        shared = {keys: value for branch in branches if len(branch) == 1 for keys, value in branch[0].items()}
        series = [branch for branch in branches if len(branch) > 1]
        self._cells += len(shared) * max(map(len, series), default=0)
        limits.require_few_cells(self._name, self._cells, limits.MAX_DOCUMENT_CELLS)
        rows = itertools.zip_longest(*series, fillvalue=_Sample())
        return [shared | {keys: value for each in row for keys, value in each.items()} for row in rows] or [shared]


def _sheet(path: Path, part: str, samples: list[_Sample]) -> Sheet:
    columns = list(dict.fromkeys(itertools.chain.from_iterable(samples)))
    if len(samples) < 2 and not part:
        raise NoSensorError(f"{path} is JSON with no list of samples in it. Give a log, or export it as CSV.")
    limits.require_few_columns(str(path), len(columns))
    limits.require_few_cells(str(path), len(columns) * len(samples), limits.MAX_DOCUMENT_CELLS)
    return Sheet(path, functools.partial(_rows, _names(columns), columns, samples), part)


def _names(columns: list[tuple[str, ...]]) -> list[str]:
    """The last key, where that says enough."""
    lasts = Counter(keys[-1:] for keys in columns)
    names = []
    for keys in columns:
        is_axis = keys and (keys[-1] in ("x", "y", "z", "w") or keys[-1].isdecimal())
        is_enough = lasts[keys[-1:]] == 1 and not is_axis and not any(map(sensor_named, keys[:-1]))
        names.append(" ".join(keys[-1:] if is_enough else keys[-4:]))
    return names


def _rows(names: list[str], columns: list[tuple[str, ...]], samples: list[_Sample]) -> Iterator[Row]:
    yield 0, names
    for number, sample in enumerate(samples, 1):
        yield number, [_cell(sample.get(keys)) for keys in columns]


def _cell(value: object) -> str:
    return "" if value is None else str(value)
