"""Delimited text as columns, whatever its separator, decimal mark and title rows."""

import csv
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

import numpy as np

from kinekit.errors import DataError
from kinekit.project.sensor import Floats, Integers
from kinekit.recordings import bulk
from kinekit.recordings.csv_format import unguard
from kinekit.recordings.headers import Header, as_tool, read_header
from kinekit.recordings.layout import MAX_COLUMNS, SEPARATORS, Layout, cells_of, find_layout, is_number, layout_of_width
from kinekit.recordings.names import Meaning
from kinekit.recordings.recording import Texts
from kinekit.recordings.tools import tools_for
from kinekit.schema import MAX_JSON_CHARACTERS
from kinekit.text_files import open_text

MAX_FILE_BYTES = 2_000_000_000
MAX_CELLS = 200_000_000
MAX_LINE_CHARACTERS = 65_536
MAX_MAGNITUDE = 1e12

_LARGEST_TIME = 1e19  # nanoseconds since 1970
_TITLE_LINES = 100
_ROWS_PER_BATCH = 250  # more would outlive the young generations, and set off full garbage collections

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """`lines` is each row's line in the file, `notes` is what had to be worked out, and `rate_hz` is a stated one."""

    numbers: dict[Meaning, Floats]
    texts: dict[str, Texts]
    lines: Integers
    notes: list[str]
    header: Header
    names: tuple[str, ...]
    rate_hz: float | None


def read_table(path: Path, columns: Sequence[str] | None = None) -> Table:
    with open_text(path) as file:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise DataError(f"{path} is larger than the limit of {MAX_FILE_BYTES:,} bytes. Split it.")
        first, tools = file.readline(MAX_LINE_CHARACTERS + 1), tools_for(path)
        if re.match(r"\s*(\{|\[\s*(\{|$))", first):
            names, rows = _json(path, first + file.read(MAX_JSON_CHARACTERS))
            named = columns if as_tool(columns) or len(columns or ()) == len(names) else None
            return _parse(path, Layout(names), read_header(path, Layout(names), named, tools), rows, [], False)
        lines = _lines(path, first, file)
        head = list(itertools.islice(lines, _TITLE_LINES))
        if not any(line.strip() for line in head):
            raise DataError(f"{path} is empty. Record it again, or remove it.")
        if (pairs := as_tool(columns)) or not columns:
            layout = find_layout(path, head, [pairs] if pairs else tools)
        else:
            layout = layout_of_width(path, head, len(columns))
        separator, start = layout.separator, layout.start
        notes = [f"separated by {SEPARATORS[separator]}"] * (separator != ",")
        notes += [f"the samples begin on line {start + 1}"] * (start > 1)
        cells = [cell for line in head[start:] for cell in cells_of(line, separator)]
        marks = {mark for cell in cells if is_number(cell) for mark in ".," if mark in cell}
        notes += ["decimal commas"] * (marks == {","})
        header = read_header(path, layout, columns, tools)
        is_bulk = header.is_own and not notes and path.stat().st_size >= bulk.LEAST_BYTES
        if is_bulk and (table := _in_bulk(path, layout, header)):
            return table
        rows = _rows(path, itertools.chain(head[start:], lines), separator, start)
        has_commas = marks == {","} or (separator != "," and not marks)
        return _parse(path, layout, header, rows, notes, has_commas)


def _in_bulk(path: Path, layout: Layout, header: Header) -> Table | None:
    values = bulk.read_columns(path, [isinstance(each, str) for each in header.columns], layout.start)
    if not values or not 0 < len(values) * len(values[0]) <= MAX_CELLS:
        return None
    table = _table(layout, header, header.columns, values, layout.start + 1 + np.arange(len(values[0])), [])
    return None if any((np.abs(column) > MAX_MAGNITUDE).any() for column in table.numbers.values()) else table


def is_log(path: Path) -> bool:
    """Whether a file that could be anything begins as Edge Impulse's JSON does, or as a table of a sensor's values."""
    tools = tools_for(path)
    try:
        with open_text(path) as file:
            head = file.read(MAX_LINE_CHARACTERS)
        if head.lstrip().startswith("{"):
            return '"payload"' in head
        lines = head.splitlines()[:_TITLE_LINES] or [""]
        layout = find_layout(path, lines, tools)
        known = sum(not isinstance(each, str) for each in read_header(path, layout, None, tools).columns)
    except DataError:
        return False
    cells = [cell for line in lines[layout.start : layout.start + 2] for cell in cells_of(line, layout.separator)]
    return min(known, sum(map(is_number, cells))) >= 3


def _lines(path: Path, line: str, file: TextIO) -> Iterator[str]:
    while line:
        if len(line) > MAX_LINE_CHARACTERS:
            raise DataError(f"{path} has a line longer than the limit of {MAX_LINE_CHARACTERS:,} characters. Check it.")
        yield line.rstrip("\0")  # what a card that lost power leaves
        line = file.readline(MAX_LINE_CHARACTERS + 1)


def _rows(path: Path, lines: Iterable[str], separator: str, skipped: int) -> Iterator[_Row]:
    lines = (line.strip(" \r\n") for line in lines) if separator == " " else lines
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
    try:
        for row in reader:
            if row and (row[0].strip() or "".join(row).strip()) and not row[0].startswith("# "):
                yield skipped + reader.line_num, row
    except csv.Error as error:
        raise DataError(f"{path} is not CSV near line {skipped + reader.line_num}: {error}. Correct it.") from None


def _json(path: Path, text: str) -> tuple[list[str], Iterator[_Row]]:
    """Edge Impulse's, or a list with an object for each sample."""
    try:
        if isinstance(document := json.loads(text), list):
            header = list(dict.fromkeys(itertools.chain(*(each.keys() for each in document))))[:MAX_COLUMNS]
            rows: Iterable[list[object]] = ([each.get(name, "") for name in header] for each in document)
        else:
            payload = document["payload"]
            header = ["time (ms)", *(f"{sensor['name']} ({sensor['units']})" for sensor in payload["sensors"])]
            rows = [[n * float(payload["interval_ms"]), *row] for n, row in enumerate(payload["values"])]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        header = []
    if not header:
        raise DataError(
            f"{path} is not whole Edge Impulse JSON, nor a list of samples, of up to {MAX_JSON_CHARACTERS:,} "
            "characters. Export it as CSV."
        )
    return header, ((number, ["" if x is None else str(x) for x in row]) for number, row in enumerate(rows, 1))


def _whole_rows(
    path: Path, names: list[str], header: Header, rows: Iterator[_Row], notes: list[str], partings: list[int]
) -> Iterator[_Row]:
    """Without repeats of the header, or a last line that was cut short. Rows of dashes go to `partings`."""
    width = len(names)
    # Some tools leave out the empty remarks at the end of a row.
    needed = [at for at, each in enumerate(header.columns) if not isinstance(each, str) or each == "label"]
    least = width if header.is_own else min(max(needed, default=0) + 2, width)
    for (line, row), following in itertools.pairwise(itertools.chain(rows, [(0, [""])])):
        if row[0].endswith("-") and not "".join(row).strip("- "):
            partings.append(line)
        elif not following[0] and (len(row) < least or re.fullmatch(r"[+-]|[+-]?[\d.,]+[eE][+-]?", row[-1])):
            notes.append(f"line {line} is truncated, and is left out")
        elif len(row) != width and (len(row) < least or "".join(row[width:]).strip()):
            raise DataError(f"{path}, line {line}: {len(row)} values under {width} column names. Correct that line.")
        elif not names[0] or names[0] not in row[0] or [cell.strip() for cell in row[1:width]] != names[1:]:
            yield line, row if len(row) >= width else row + [""] * (width - len(row))


def _parse(
    path: Path, layout: Layout, header: Header, rows: Iterator[_Row], notes: list[str], has_commas: bool
) -> Table:
    columns, count = list(header.columns), 0
    partings: list[int] = []
    batches: list[list[np.ndarray]] = []
    rows = _whole_rows(path, layout.header, header, rows, notes, partings)
    while batch := list(itertools.islice(rows, _ROWS_PER_BATCH)):
        lines, cells = zip(*batch, strict=True)
        for at, each in enumerate(columns if not batches else ()):
            if not isinstance(each, str) and each.quantity == "time" and ":" in cells[0][at]:
                columns[at] = each if each.is_plain else replace(each, unit="s")
        parsed = (
            _texts(column) if isinstance(each, str) else _numbers(path, each, column, lines, has_commas)
            for each, column in zip(columns, zip(*cells, strict=False), strict=False)
        )
        batches.append([np.array(lines), *parsed])
        if (count := count + len(batch) * len(columns)) > MAX_CELLS:
            raise DataError(f"{path} has more than the limit of {MAX_CELLS:,} values. Split it.")
    if not batches:
        raise DataError(f"{path} has a header but no samples. Record it again, or remove it.")
    line_numbers, *values = map(np.concatenate, zip(*batches, strict=True))
    if partings and "rep" not in columns:
        _, takes = np.unique(np.searchsorted(partings, line_numbers), return_inverse=True)
        columns.append("rep")
        values.append((takes + 1).astype(str).astype(object))
        notes.append(f"rows of dashes part {takes[-1] + 1} takes, which are numbered in `rep`")
    return _table(layout, header, columns, values, line_numbers, notes)


def _table(
    layout: Layout,
    header: Header,
    columns: list[Meaning | str],
    values: list[np.ndarray],
    lines: Integers,
    notes: list[str],
) -> Table:
    pairs = list(zip(columns, values, strict=True))
    numbers = {each: column for each, column in pairs if not isinstance(each, str)}
    texts = {each: column for each, column in pairs if isinstance(each, str)}
    rate_hz = layout.rate_hz or (header.tool.rate_hz if header.tool else None)
    return Table(numbers, texts, lines, header.notes + notes, header, tuple(layout.header), rate_hz)


def _texts(cells: Sequence[str]) -> Texts:
    texts = {cell: unguard(cell) for cell in set(cells)}
    return np.array([texts[cell] for cell in cells], dtype=object)


def _numbers(path: Path, column: Meaning, cells: Sequence[str], lines: Sequence[int], has_commas: bool) -> Floats:
    cells = [cell.replace(",", ".") for cell in cells] if has_commas else cells
    try:
        values = np.array(cells, dtype=float)
    except ValueError:
        values = np.array([_number_or_infinity(cell, column.quantity == "time") for cell in cells])
    limit = _LARGEST_TIME if column.quantity == "time" else MAX_MAGNITUDE
    if (faults := np.flatnonzero(np.abs(values) > limit)).size:
        raise DataError(
            f"{path}, line {lines[faults[0]]}: {column.key} is {cells[faults[0]][:30]!r}. "
            f"Give a number within ±{limit:g}, with the same decimal mark throughout."
        )
    return values


def _number_or_infinity(cell: str, may_be_date: bool) -> float:
    """A date becomes seconds."""
    cell = cell.strip().replace("\N{MINUS SIGN}", "-")
    try:
        if may_be_date and ":" in cell:
            cell = re.sub(r"(\d+:\d\d:\d\d):(\d{3})$", r"\1.\2", cell)
            moment = datetime.fromisoformat(cell.replace("/", "-") if cell[4:5] in "-/" else f"2000-01-01T{cell}")
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        return float(cell or "nan")
    except (ValueError, OverflowError):
        return np.inf
