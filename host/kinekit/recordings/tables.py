"""Delimited text as columns, whatever its separator, decimal mark and title rows."""

import csv
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

import numpy as np

from kinekit.errors import DataError
from kinekit.files import open_text
from kinekit.project.sensor import Floats, Integers
from kinekit.recordings.csv_format import unguard
from kinekit.recordings.names import Meaning, canonical_unit, meaning
from kinekit.recordings.recording import Texts
from kinekit.schema import MAX_JSON_CHARACTERS

MAX_FILE_BYTES = 2_000_000_000
MAX_CELLS = 200_000_000
MAX_COLUMNS = 1000
MAX_LINE_CHARACTERS = 65_536
MAX_MAGNITUDE = 1e12

_LARGEST_TIME = 1e19  # nanoseconds since 1970
_TITLE_LINES = 100
_ROWS_PER_BATCH = 250  # more would outlive the young generations, and set off full garbage collections
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_NUMBER = re.compile(r"[+-]?\d*[.,]?\d+([eE][+-]?\d+)?")

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """`lines` is each row's line in the file, and `notes` is what had to be worked out."""

    numbers: dict[Meaning, Floats]
    texts: dict[str, Texts]
    lines: Integers
    notes: list[str]


def read_table(path: Path, columns: Sequence[str] | None = None) -> Table:
    with open_text(path) as file:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise DataError(f"{path} is larger than the limit of {MAX_FILE_BYTES:,} bytes. Split it.")
        first = file.readline(MAX_LINE_CHARACTERS + 1)
        if first.lstrip().startswith("{"):
            return _parse(path, *_edge_impulse(path, first + file.read(MAX_JSON_CHARACTERS)), [], False)
        lines = _lines(path, first, file)
        head = list(itertools.islice(lines, _TITLE_LINES))
        if not any(line.strip() for line in head):
            raise DataError(f"{path} is empty. Record it again, or remove it.")
        separator, start, header = _layout(path, head, columns)
        notes = [f"separated by {_SEPARATORS[separator]}"] * (separator != ",")
        notes += [f"the samples begin on line {start + 1}"] * (start > 1)
        cells = [cell.strip() for line in head[start:] for cell in _cells(line, separator)]
        marks = {mark for cell in cells if _NUMBER.fullmatch(cell) for mark in ".," if mark in cell}
        notes += ["decimal commas"] * (marks == {","})
        rows = _rows(path, itertools.chain(head[start:], lines), separator, start)
        return _parse(path, header, rows, notes, marks == {","} or (separator != "," and not marks))


def is_log(path: Path) -> bool:
    """Whether a file that could be anything begins as Edge Impulse's JSON does, or as a table of a sensor's values."""
    try:
        with open_text(path) as file:
            head = file.read(MAX_LINE_CHARACTERS)
        if head.lstrip().startswith("{"):
            return '"payload"' in head
        lines = head.splitlines()[:_TITLE_LINES] or [""]
        separator, start, header = _layout(path, lines, None)
    except DataError:
        return False
    cells = [cell for line in lines[start : start + 2] for cell in _cells(line, separator)]
    known = [name for name in header if meaning(name, path.name)]
    return min(len(known), sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in cells)) >= 3


def _lines(path: Path, line: str, file: TextIO) -> Iterator[str]:
    while line:
        if len(line) > MAX_LINE_CHARACTERS:
            raise DataError(f"{path} has a line longer than the limit of {MAX_LINE_CHARACTERS:,} characters. Check it.")
        yield line.rstrip("\0")  # what a card that lost power leaves
        line = file.readline(MAX_LINE_CHARACTERS + 1)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.strip("\r\n ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _layout(path: Path, head: list[str], columns: Sequence[str] | None) -> tuple[str, int, list[str]]:
    """The separator, the first line of samples, and the names. The header is the line with most names that we know."""
    best, header_at, separator = 0, 0, ","
    for at, mark in itertools.product(range(len(head)), _SEPARATORS):
        if len(cells := _cells(head[at], mark)) > MAX_COLUMNS:
            raise DataError(f"{path} has more than the limit of {MAX_COLUMNS} columns. Remove the unused ones.")
        numbers = sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in cells)
        if columns and len(cells) == len(columns) and 2 * numbers >= len(cells):
            return mark, at, list(columns)
        if not (columns or numbers):
            known = sum(meaning(unguard(cell).lstrip("#/ "), path.name) is not None for cell in cells)
            best, header_at, separator = (known, at, mark) if known > best else (best, header_at, separator)
        elif best > 1 and numbers > 2:
            break
    if not best:
        problem = f"no row of {len(columns)} numbers" if columns else "no header with a column that kinekit knows"
        raise DataError(
            f"{path} has {problem}: it begins {head[0].strip()[:60]!r}. "
            "Name all of its columns in order, as in `kinekit convert --columns t,ax,ay,az,gx,gy,gz`."
        )
    header = [unguard(cell) for cell in _cells(head[header_at], separator)]
    header[0] = header[0].lstrip("#/ ") if meaning(header[0].lstrip("#/ "), path.name) else header[0]
    units = _cells("".join(head[header_at + 1 : header_at + 2]), separator)
    if len(units) == len(header) and 2 * sum(bool(canonical_unit(unit)) or unit == "-" for unit in units) > len(units):
        named = [
            f"{name} ({found})" if (found := canonical_unit(unit)) else name
            for name, unit in zip(header, units, strict=True)
        ]
        return separator, header_at + 2, named
    return separator, header_at + 1, header


def _rows(path: Path, lines: Iterable[str], separator: str, skipped: int) -> Iterator[_Row]:
    lines = (line.strip(" \r\n") for line in lines) if separator == " " else lines
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
    try:
        for row in reader:
            if row and (row[0].strip() or "".join(row).strip()) and not row[0].startswith("# "):
                yield skipped + reader.line_num, row
    except csv.Error as error:
        raise DataError(f"{path} is not CSV near line {skipped + reader.line_num}: {error}. Correct it.") from None


def _edge_impulse(path: Path, text: str) -> tuple[list[str], Iterator[_Row]]:
    try:
        payload = json.loads(text)["payload"]
        header = ["time (ms)", *(f"{sensor['name']} ({sensor['units']})" for sensor in payload["sensors"])]
        rows = [[n * float(payload["interval_ms"]), *row] for n, row in enumerate(payload["values"])]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise DataError(
            f"{path} is not whole Edge Impulse JSON of up to {MAX_JSON_CHARACTERS:,} characters. Export it as CSV."
        ) from None
    return header, ((number, list(map(str, row))) for number, row in enumerate(rows, 1))


def _meanings(path: Path, header: list[str]) -> list[Meaning | str]:
    meanings = [meaning(name, path.name) for name in header]
    clock = min((m for m in meanings if m and m.quantity == "time"), key=lambda m: m.rank, default=None)
    plain = {each.key for each in meanings if each and each.is_plain}
    columns: list[Meaning | str] = []
    for number, (name, each) in enumerate(zip(header, meanings, strict=True), 1):
        if each and (each is clock or (each.quantity != "time" and (each.is_plain or each.key not in plain))):
            columns.append(each)
        else:
            columns.append("label" if name.casefold() == "label" else name or f"column{number}")
    keys = [each if isinstance(each, str) else each.key for each in columns]
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise DataError(f"{path} has two columns named {repeated[0]!r}, or that mean it. Rename or remove one.")
    return columns


def _whole_rows(path: Path, header: list[str], rows: Iterator[_Row], notes: list[str]) -> Iterator[_Row]:
    """Without repeats of the header, or a last line that was cut short."""
    for (line, row), following in itertools.pairwise(itertools.chain(rows, [(0, [""])])):
        if not following[0] and (len(row) < len(header) or re.fullmatch(r"[+-]|[+-]?[\d.,]+[eE][+-]?", row[-1])):
            notes.append(f"line {line} is truncated, and is left out")
        elif len(row) != len(header) and (len(row) < len(header) or "".join(row[len(header) :]).strip()):
            raise DataError(
                f"{path}, line {line}: {len(row)} values under {len(header)} column names. Correct that line."
            )
        elif row[0] != header[0] or [cell.strip() for cell in row] != header:
            yield line, row


def _parse(path: Path, header: list[str], rows: Iterator[_Row], notes: list[str], has_commas: bool) -> Table:
    while len(header) > 1 and not header[-1]:
        header = header[:-1]
    columns = _meanings(path, header)
    rows = _whole_rows(path, header, rows, notes)
    batches: list[list[np.ndarray]] = []
    count = 0
    while batch := list(itertools.islice(rows, _ROWS_PER_BATCH)):
        lines, cells = zip(*batch, strict=True)
        parsed = (
            _texts(column) if isinstance(each, str) else _numbers(path, each, column, lines, has_commas)
            for each, column in zip(columns, zip(*cells, strict=False), strict=False)
        )
        batches.append([np.array(lines), *parsed])
        if (count := count + len(batch) * len(header)) > MAX_CELLS:
            raise DataError(f"{path} has more than the limit of {MAX_CELLS:,} values. Split it.")
    if not batches:
        raise DataError(f"{path} has a header but no samples. Record it again, or remove it.")
    line_numbers, *values = map(np.concatenate, zip(*batches, strict=True))
    pairs = list(zip(columns, values, strict=True))
    numbers = {each: column for each, column in pairs if not isinstance(each, str)}
    return Table(numbers, {each: column for each, column in pairs if isinstance(each, str)}, line_numbers, notes)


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
            moment = datetime.fromisoformat(cell.replace("/", "-") if cell[4:5] in "-/" else f"2000-01-01T{cell}")
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        return float(cell or "nan")
    except (ValueError, OverflowError):
        return np.inf
