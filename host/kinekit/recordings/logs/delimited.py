"""Lines of text as rows, whatever parts their values and whatever a terminal has put around them."""

import csv
import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

from kinekit.errors import DataError
from kinekit.recordings.logs import labelled
from kinekit.recordings.logs.axis_rows import with_axes_gathered
from kinekit.recordings.logs.cells import count_numbers, is_moment
from kinekit.recordings.logs.doubts import NoSensorError
from kinekit.recordings.logs.sheets import HEAD_ROWS, Row, Sheet

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}

Lines: TypeAlias = Callable[[], Iterator[str]]

_SAMPLE_LINES = 24
_CLOCK = r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:[.:]\d+)?"
_STAMP = re.compile(rf"\s*(?:({_CLOCK}) ?-?>|\[({_CLOCK})\]) ?")  # as the Arduino IDE and other terminals write it
_SENTENCE = re.compile(r"\$([^$*]*)\*[0-9A-Fa-f]{2,4}\s*")  # as NMEA frames one, with a checksum
_AXIS_TAG = re.compile(r"\d([,;\t]) ?[aA]\w{0,20}[xyzXYZ]\1 ?[+-]?\d")
_MARKS = re.compile(r"[\s,;|()\[\]{}<>]+")
_IN_BRACKETS = re.compile(r"\s*\([\d.,]+\)\s*")
_HEXADECIMAL = re.compile(r"\s*(0[xX])?[0-9A-Fa-f]{4}([0-9A-Fa-f]{4})?\s*")


def text_sheet(path: Path, part: str, lines: Lines) -> Sheet:
    head = list(itertools.islice(lines(), HEAD_ROWS))
    lines = functools.partial(iter, head) if len(head) < HEAD_ROWS else lines
    # The end of the head is past any titles.
    if not (sample := [line.strip("\r\n") for line in head if line.strip(" \r\n,;\t")][-_SAMPLE_LINES:]):
        raise NoSensorError(f"{path} is empty. Record it again, or remove it.")
    if _mostly(sample, lambda line: re.fullmatch(r'"([^"]|"")*[,;\t]([^"]|"")*"', line)):  # saved as one column
        return text_sheet(path, part, lambda: map(_unquoted, lines()))
    if _mostly(sample, _SENTENCE.fullmatch):
        return text_sheet(path, part, lambda: (found[1] if (found := _SENTENCE.match(x)) else x for x in lines()))
    if tag := next(filter(None, map(_AXIS_TAG.search, sample)), None):
        plain = Sheet(path, lambda: enumerate((cells_of(line, tag[1]) for line in lines()), 1), part)
        if gathered := with_axes_gathered(plain):
            return gathered
    if is_stamped := _mostly(sample, _STAMP.match):
        sample = [_without_stamp(line) for line in sample]
    timed_lines = (lambda: map(_with_stamp, lines())) if is_stamped else (lambda: (("", line) for line in lines()))
    if names := labelled.names_in([line for _, line in itertools.islice(timed_lines(), HEAD_ROWS)], sample):
        return Sheet(path, lambda: labelled.rows(timed_lines(), names), part, ("its values are labelled",))

    if not (marks := [each for each in SEPARATORS if any(each in line for line in sample)])[1:]:
        separator = marks[0] if marks else ","
    else:
        separator = max(marks, key=lambda each: sum(count_numbers(cells_of(line, each)) for line in sample))
    notes = [f"separated by {SEPARATORS[separator]}"] * (separator != ",")
    split: Callable[[str], list[str]] = functools.partial(cells_of, separator=separator)
    if is_loose := _mostly(sample, lambda line: _has_stray_marks(line, separator)):
        split, notes = _loosely_split, ["its brackets and mixed separators are passed over"]
    if is_hexadecimal := _mostly(sample, lambda line: _is_hexadecimal(split(line))):
        notes.append("its values are hexadecimal")
    if not (is_stamped or is_loose or is_hexadecimal):
        titles = next((at for at, line in enumerate(head) if count_numbers(split(line)) > 2), 0)
        return Sheet(path, lambda: _rows(path, lines(), separator, titles), part, tuple(notes), separator)

    def rows() -> Iterator[Row]:
        for number, (stamp, line) in enumerate(timed_lines(), 1):
            cells = _from_hexadecimal(split(line)) if is_hexadecimal else split(line)
            if is_stamped and cells:
                cells = [stamp if count_numbers(cells) else labelled.RECEIVED, *cells]
            yield number, cells

    return Sheet(path, rows, part, tuple(notes))


def cells_of(line: str, separator: str) -> list[str]:
    line = line.strip("\r\n ")
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split() if separator == " " else line.split(separator) if line else []


def _rows(path: Path, lines: Iterator[str], separator: str, titles: int) -> Iterator[Row]:
    """After the titles, a quoted cell may run over several lines."""
    number = 0
    for line in lines:
        number += 1
        if '"' not in line or number <= titles or separator == " ":
            yield number, cells_of(line, separator)
            continue
        reader = csv.reader(itertools.chain([line], lines), delimiter=separator, strict=True, skipinitialspace=True)
        try:
            cells = next(reader)
        except csv.Error as error:
            raise DataError(f"{path} is not CSV near line {number}: {error}. Correct it.") from None
        number += reader.line_num - 1
        yield number, cells


def _mostly(lines: Sequence[str], holds: Callable[[str], object]) -> bool:
    return 2 * sum(bool(holds(line)) for line in lines) > len(lines)


def _unquoted(line: str) -> str:
    line = line.strip()
    return line[1:-1].replace('""', '"') if line[:1] == line[-1:] == '"' else line


def _with_stamp(line: str) -> tuple[str, str]:
    return (found[1] or found[2], line[found.end() :]) if (found := _STAMP.match(line)) else ("", line)


def _without_stamp(line: str) -> str:
    return _with_stamp(line)[1]


def _has_stray_marks(line: str, separator: str) -> bool:
    """Whether some cell is nothing but numbers with brackets or other separators, such as `9.81;` or `(0.1`."""
    if '"' in line or not _MARKS.search(line.replace(separator, "")):
        return False
    for cell in cells_of(line, separator):
        if _IN_BRACKETS.fullmatch(cell):  # which is how a spreadsheet may write a negative number
            return False
        pieces = [piece for piece in _MARKS.split(cell) if piece]
        if pieces and not count_numbers([cell]) and count_numbers(pieces) == len(pieces) and not is_moment(cell):
            # Spaces or commas alone may group a number's digits, and then it is better refused.
            return bool(re.search(r"[;|\t()\[\]{}<>]", cell) or (cell.count(".") > 1 and " " in cell.strip()))
    return False


def _loosely_split(line: str) -> list[str]:
    if not count_numbers(cells := [cell for cell in _MARKS.split(line) if cell]):  # a header's names may have spaces
        return [cell for cell in re.split(r"[,;|\t]", line.strip()) if cell] if re.search(r"[,;|\t]", line) else cells
    return cells


def _is_hexadecimal(cells: list[str]) -> bool:
    words = [cell for cell in cells if _HEXADECIMAL.fullmatch(cell)]
    return len(words) >= max(3, len(cells) - 2) and count_numbers(words) < len(words)


def _from_hexadecimal(cells: list[str]) -> list[str]:
    """Words of 16 or 32 bits, in two's complement."""

    def signed(cell: str) -> str:
        digits = cell.strip().lower().removeprefix("0x")
        return str(int.from_bytes(bytes.fromhex(digits), signed=True))

    return [signed(cell) if _HEXADECIMAL.fullmatch(cell) else cell for cell in cells]
