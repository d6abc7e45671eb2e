"""How a sheet is laid out: its titles, its header, and where its samples begin."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kinekit.recordings.csv_format import unguard
from kinekit.recordings.logs.cells import count_numbers, is_moment, is_number, trimmed
from kinekit.recordings.logs.delimited import SEPARATORS, cells_of
from kinekit.recordings.logs.names import loose_clock, loose_name, meaning
from kinekit.recordings.logs.sheets import Sheet
from kinekit.recordings.logs.tools import Tool
from kinekit.recordings.logs.unit_names import canonical_unit
from kinekit.text_files import without_undecoded

_VALUE = r"(\d{1,5}(?:[.,]\d+)?)"
_RATE = re.compile(
    rf"(?:rate|frequency|freq|\bat|\bfs|\bodr)\W{{1,4}}{_VALUE}\W?hz"
    rf"|(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bfs)(?:\W{{0,2}}_?hz)?\W{{1,4}}{_VALUE}\W*$",
    re.IGNORECASE,
)
_RUN_ROWS = 6  # so many rows of one width are samples, and not titles that have numbers in them
_SAMPLED_ROWS = 20


@dataclass(frozen=True)
class Layout:
    """`header` has the units of a row below it in brackets, and is blank where the sheet has no names.

    `start` is the place of the first row after it, and `body` holds the samples of the sheet's head.
    """

    header: list[str]
    titles: list[str]
    start: int
    body: list[list[str]]

    @property
    def rate_hz(self) -> float | None:
        """If the titles state one, and only one."""
        found = ("".join(groups) for line in self.titles for groups in _RATE.findall(line[:300]))
        rates = {float(each.replace(",", ".")) for each in found}
        return rates.pop() if len(rates) == 1 else None

    def column(self, at: int) -> list[str]:
        return [cells[at] if at < len(cells) else "" for cells in self.body]


def find_layout(sheet: Sheet, tools: Sequence[Tool]) -> Layout:
    """The samples are found first, by their numbers. The header is the row above them with most names that we know."""
    rows = [cells for _, cells in sheet.head]
    first, full_width = _first_sample(rows)
    body = [cells for cells in rows[first:] if len(cells) == full_width and any(map(is_number, cells))]
    width = max((len(trimmed(cells)) for cells in body), default=0)
    titles = [",".join(trimmed(cells)) for cells in rows[:first]]

    def knowledge(at: int, names: list[str]) -> int:
        known = _count_known(names)
        is_lower_row = sum(name.casefold() == "x" for name in names) > 1  # whose groups are named above it
        if (
            2 < len(names) > known
            and not is_lower_row
            and any(t.wrote(sheet.own_name, titles[:at], names) for t in tools)
        ):
            return len(names)
        return known if known >= 3 or width <= len(names) <= full_width else 0

    candidates = [(knowledge(at, names), at, names) for at, names in _possible_headers(rows, first, width)]
    known, at, names = max(
        candidates, key=lambda each: (each[0], each[1], len(each[2]) == width), default=(0, 0, list[str]())
    )
    if not known:
        fitting = [each for each in candidates if width <= len(each[2]) <= full_width and each[1] >= first - 3]
        if not fitting:
            return _headless(rows, titles, first, body, width)
        _, at, names = next((each for each in reversed(fitting) if not _are_units(each[2])), fitting[-1])
        names = [f"({unit})" if canonical_unit(unit) else "" for unit in names] if _are_units(names) else names
    start = min(at + 1, first)
    for below in range(at + 1, min(first, at + 4)):
        cells = rows[below][_has_keyword(trimmed(rows[below]), len(names)) :]
        if len(cells) >= len(names) - 1 and _are_units(cells):
            units = itertools.zip_longest(names, map(canonical_unit, cells[: len(names)]))
            names, start = [f"{name} ({unit})" if unit else name for name, unit in units], below + 1
    return Layout([*names, *[""] * (width - len(names))], titles[:at], start, body)


def _first_sample(rows: list[list[str]]) -> tuple[int, int]:
    """Its place, and the number of its cells."""
    for least in (3, 1):
        late = (cells for cells in reversed(rows) if _count_values(cells) >= least)
        if not (widths := Counter(map(len, itertools.islice(late, _SAMPLED_ROWS)))):
            continue
        width = max(widths, key=lambda each: (widths[each], each))
        are_alike = (at for at, cells in enumerate(rows) if len(cells) == width and _count_values(cells) >= least)
        places = [*itertools.islice(are_alike, _SAMPLED_ROWS)]
        if least > 1 and len(places) < _RUN_ROWS < len(rows) - places[-1]:
            continue
        runs = (at for at, later in zip(places, places[_RUN_ROWS:], strict=False) if later - at <= 4 * _RUN_ROWS)
        first = next(runs, places[0])
        return first + _are_numbered(rows[first]), width
    return len(rows), 0


def _count_values(cells: list[str]) -> int:
    """None for a header that has a few numbers among its names."""
    numbers = count_numbers(cells) + any(map(is_moment, cells[:2]))
    return 0 if 0 < 2 * numbers < len(cells) > 3 and _count_known(cells) >= 3 else numbers


def _are_numbered(cells: list[str]) -> bool:
    """As pandas heads the columns that have no names."""
    numbers = [cell.strip() for cell in cells[not cells[0] :]]
    return len(numbers) > 3 and numbers == list(map(str, range(len(numbers))))


def _possible_headers(rows: list[list[str]], first: int, width: int) -> Iterator[tuple[int, list[str]]]:
    """A terminal may have caught some samples before the header."""
    for at, cells in enumerate(rows[: first + _SAMPLED_ROWS]):
        if not (cells := trimmed(cells)) or _count_values(cells) > len(cells) // 4:
            continue
        if at >= first and (_count_known(cells) < 3 or any(_count_known(each) >= 3 for each in rows[:first])):
            continue
        yield at, (names := _names(cells))
        if _has_keyword(cells, width):
            yield at, (names := names[1:])
        if len(cells) < width:  # it may have another separator than the samples
            splits = (_names(trimmed(cells_of(",".join(cells), mark))) for mark in SEPARATORS)
            yield from ((at, each) for each in splits if len(each) == width)
        for above in rows[max(at - 2, 0) : at] if len(set(names)) < len(names) and not _are_units(names) else ():
            if len(trimmed(above)) > 1:  # names of groups, each over the first of its columns
                groups = _filled(_names(above) + [""] * len(names))
                yield at, [f"{group} {name}".strip() for group, name in zip(groups, names, strict=False)]


def _has_keyword(cells: list[str], width: int) -> bool:
    """Before its names or units, as in `# columns, t, x, y, z` and `$UNIT,s,g,g,g`."""
    return len(cells) == width + 1 and cells[0].lstrip()[:1] in "#;%/$"


def _filled(names: list[str]) -> Iterator[str]:
    """Each blank takes the name before it."""
    last = ""
    for name in names:
        yield (last := name or last)


def _count_known(names: list[str]) -> int:
    return len({_sense(name.strip()[:100]) for name in set(names) if not is_number(name)} - {None})


@functools.lru_cache(4096)
def _sense(name: str) -> object:
    exact = meaning(name, "accel")
    return name if loose_clock(name) else loose_name(name) or (exact and exact.key)


def _headless(rows: list[list[str]], titles: list[str], first: int, body: list[list[str]], width: int) -> Layout:
    leading = [set(map(str.strip, cells)) for cells in body[:2]]
    if list(map(len, leading)) == [1, 1] and re.fullmatch(r"1\d{9}(\.\d*)?", body[0][0].strip()):
        # Empatica writes each column's start, and then its rate.
        return Layout([""] * width, [*titles, f"sample rate {body[1][0].strip()}"], first + 2, body[2:])
    while first and rows[first - 1] and not "".join(rows[first - 1]).strip("- "):  # dashes begin the first take
        first -= 1
    return Layout([""] * width, titles, first, body)


def _are_units(cells: list[str]) -> bool:
    known, dashes = sum(bool(canonical_unit(cell)) for cell in cells), sum(cell.strip() == "-" for cell in cells)
    parts_takes = dashes == len(cells)
    return not (parts_takes or any(map(is_number, cells))) and (known >= 3 or 2 * (known + dashes) > len(cells))


def _names(cells: list[str]) -> list[str]:
    """A header may be written as a comment."""
    names = [without_undecoded(unguard(cell)) for cell in cells]
    if names and not "".join(names).strip("- "):
        return []
    return [names[0].lstrip("#/%; ") or names[0], *names[1:]] if names else []
