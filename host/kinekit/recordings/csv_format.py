"""The recording format, read and written. docs/formats.md describes it."""

import csv
import gzip
import io
import itertools
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from kinekit.errors import DataError
from kinekit.files import PathLike, open_text, write_atomically
from kinekit.recordings.recording import Recording, Texts
from kinekit.sensor import Floats

MAX_CELLS = 200_000_000
MAX_COLUMNS = 1000
MAX_LINE_CHARACTERS = 65_536
MAX_MAGNITUDE = 1e12

_ROWS_PER_BATCH = 20_000
_NUMBER_COLUMN = re.compile(r"t|(.+\.)?([ag][xyz]|q[wxyz])|.+\.([xyz]|mcp|pip|dip|confidence)")
# A spreadsheet would run these as formulas, so they are written behind an apostrophe.
_NEEDS_GUARD = re.compile(r"'*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)?")


def read_recording(path: PathLike) -> Recording:
    name = str(path)
    with open_text(Path(path)) as file:
        rows = _numbered_rows(file, name)
        header = _read_header(rows, name)
        batches: list[list[Floats | Texts]] = []
        line_numbers: list[int] = []
        while batch := list(itertools.islice(rows, _ROWS_PER_BATCH)):
            batches.append(_parse_batch(batch, header, name))
            line_numbers += [line for line, _ in batch]
            if len(line_numbers) * len(header) > MAX_CELLS:
                raise DataError(f"{name} has more than the limit of {MAX_CELLS:,} values. Split it.")
    if not batches:
        raise DataError(f"{name} has a header but no samples. Record it again, or remove it.")
    columns = dict(zip(header, map(np.concatenate, zip(*batches, strict=True)), strict=True))
    times_s = columns.pop("t")
    if (faults := np.flatnonzero(np.isnan(times_s) | (np.diff(times_s, prepend=-np.inf) < 0))).size:
        raise DataError(f"{name}, line {line_numbers[faults[0]]}: t is blank or runs backwards. Correct it.")
    numbers = {key: column for key, column in columns.items() if column.dtype != object}
    return Recording(name, times_s, numbers, {key: columns[key] for key in columns if key not in numbers})


def write_recording(path: PathLike, recording: Recording) -> None:
    columns = [
        [f"{time_s:.6f}".rstrip("0").rstrip(".") for time_s in recording.times_s.tolist()],
        *([f"{x:.7g}" if x == x else "" for x in column.tolist()] for column in recording.numbers.values()),
        *(list(map(_guard, column)) for column in recording.texts.values()),
    ]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["t", *recording.numbers, *map(_guard, recording.texts)])
    writer.writerows(zip(*columns, strict=True))
    content = text.getvalue().encode()
    write_atomically(Path(path), gzip.compress(content, mtime=0) if str(path).endswith(".gz") else content)


def _guard(text: str) -> str:
    return f"'{text}" if _NEEDS_GUARD.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def _unguard(cell: str) -> str:
    text = unicodedata.normalize("NFC", cell.strip())
    return sys.intern(text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text) else text)


def _numbered_rows(file: TextIO, name: str) -> Iterator[tuple[int, list[str]]]:
    def lines() -> Iterator[str]:
        while line := file.readline(MAX_LINE_CHARACTERS + 1):
            if len(line) > MAX_LINE_CHARACTERS:
                raise csv.Error(f"a line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters")
            yield line

    reader = csv.reader(lines(), strict=True, skipinitialspace=True)
    try:
        for row in reader:
            if row and (row[0].strip() or "".join(row).strip()):
                yield reader.line_num, row
    except csv.Error as error:
        raise DataError(f"{name} is not CSV near line {reader.line_num + 1}: {error}. Correct it.") from None


def _read_header(rows: Iterator[tuple[int, list[str]]], name: str) -> list[str]:
    _, cells = next(rows, (0, None))
    if cells is None:
        raise DataError(f"{name} is empty. Record it again, or remove it.")
    if len(cells) > MAX_COLUMNS:
        raise DataError(f"{name} has more than the limit of {MAX_COLUMNS} columns. Remove the unused ones.")
    header = [_unguard(cell) or f"column{number}" for number, cell in enumerate(cells, 1)]
    header = [key.lower() if re.fullmatch(r"(?i)t|label|[agq][wxyz]", key) else key for key in header]
    if "t" not in header:
        raise DataError(
            f"{name} has no column t: its first line is {','.join(cells)[:60]!r}. "
            "A recording starts with a comma-separated header such as t,ax,ay,az,gx,gy,gz,label."
        )
    if repeated := [key for key in header if header.count(key) > 1]:
        raise DataError(f"{name} has two columns named {repeated[0]!r}. Rename or remove one.")
    return header


def _parse_batch(batch: list[tuple[int, list[str]]], header: list[str], name: str) -> list[Floats | Texts]:
    lines, rows = zip(*batch, strict=True)
    for line, row in batch:
        if len(row) != len(header):
            cause = "The file looks truncated: remove" if len(row) < len(header) else "Correct"
            raise DataError(
                f"{name}, line {line}: {len(row)} values under {len(header)} column names. {cause} that line."
            )
    return [
        _parse_numbers(cells, lines, key, name) if _NUMBER_COLUMN.fullmatch(key) else _parse_texts(cells)
        for key, cells in zip(header, zip(*rows, strict=True), strict=True)
    ]


def _parse_texts(cells: Sequence[str]) -> Texts:
    texts = {cell: _unguard(cell) for cell in set(cells)}
    return np.array([texts[cell] for cell in cells], dtype=object)


def _parse_numbers(cells: Sequence[str], lines: Sequence[int], key: str, name: str) -> Floats:
    try:
        values = np.array(cells, dtype=float)
    except ValueError:
        values = np.array([_number_or_infinity(cell) for cell in cells])
    if (faults := np.flatnonzero(np.abs(values) > MAX_MAGNITUDE)).size:
        raise DataError(
            f"{name}, line {lines[faults[0]]}: {key} is {cells[faults[0]][:30]!r}. "
            f"Give a number within ±{MAX_MAGNITUDE:g}, with a decimal point."
        )
    return values


def _number_or_infinity(cell: str) -> float:
    try:
        return float(cell.strip() or "nan")
    except ValueError:
        return np.inf
