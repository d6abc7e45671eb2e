"""What a cell's text is: a number, a moment, or a blank."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from kinekit.project.sensor import Floats

NUMBER = r"[+\-\N{MINUS SIGN}]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
BLANKS = frozenset(("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "nil", "?", "ovf"))

_NUMBER = re.compile(NUMBER)
_TIME_OF_DAY = re.compile(r"(?<![\d:])(?:(\d{1,3}):)?(\d\d?):(\d\d?)(?:([.,:_ ])(\d+))?(?: ?([ap])\.?m\b)?", re.I)
_ISO_DAY = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T _-](\d\d)[-_.](\d\d)[-_.](\d\d)(?:[-_.:](\d+))?)?")


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(_NUMBER.fullmatch(cell.strip()))


def count_numbers(cells: Sequence[str]) -> int:
    return sum(map(is_number, cells))


def trimmed(cells: list[str]) -> list[str]:
    """Without the blanks at the end."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return cells[:width]


def numbers_of(cells: Sequence[str], has_decimal_commas: bool = True) -> Floats:
    """NaN for a blank, and infinity for what is no number."""
    try:
        return np.array([cell.replace(",", ".") for cell in cells] if has_decimal_commas else cells, dtype=float)
    except ValueError:
        return np.array([_number(cell.replace(",", ".") if has_decimal_commas else cell) for cell in cells])


def _number(cell: str) -> float:
    try:
        return float(cell.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return np.nan if cell.strip().casefold() in BLANKS else np.inf


def is_moment(cell: str) -> bool:
    """A date with a time, or a time of day."""
    return len(cell) < 100 and np.isfinite(_seconds(cell.strip(), False))


def stamps_of(cells: Sequence[str]) -> tuple[Floats, bool]:
    """A clock's values, NaN where there is none; and whether they were moments, and so are now in seconds."""
    if not any(map(is_moment, (*cells[:3], *cells[-3:]))):
        values = numbers_of(cells)
        return np.where(np.isfinite(values), values, np.nan), False
    seconds = np.array([_seconds(cell.strip(), False) for cell in cells])
    if (np.diff(seconds) < 0).any():  # some loggers write 5 ms as ".5"
        unpadded = np.array([_seconds(cell.strip(), True) for cell in cells])
        seconds = min(seconds, unpadded, key=lambda each: np.count_nonzero(np.diff(each) < 0))
    return seconds, True


def _seconds(cell: str, is_unpadded: bool) -> float:
    """Only a date that begins with its year is read. Of another, the order of day and month is not known."""
    day = _ISO_DAY.match(cell)
    if day and day[4]:
        hours, minutes, seconds, mark, fraction, half = day[4], day[5], day[6], ".", day[7], None
    elif time := _TIME_OF_DAY.search(cell[:100]):
        hours, minutes, seconds, mark, fraction, half = time.groups()
        if day and mark in (".", None) and not is_unpadded:
            with suppress(ValueError, OverflowError):  # the usual case, which may have a time zone
                moment = datetime.fromisoformat(cell)
                return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    else:
        return np.nan
    hour = int(hours or 0) % 12 + 12 * (half in "pP") if half else int(hours or 0)
    total = 3600.0 * hour + 60 * int(minutes) + int(seconds)
    if fraction and not (mark == " " and len(fraction) == 4):  # which is the year
        total += float(f"0.{fraction.zfill(3) if is_unpadded or mark not in '.,' else fraction}")
    try:
        return total + (datetime(int(day[1]), int(day[2]), int(day[3]), tzinfo=UTC).timestamp() if day else 0)
    except ValueError:
        return np.nan
