"""A sheet's samples as columns. In kinekit's own format a damaged line is refused; in a log, a few are left out."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from kinekit.errors import DataError
from kinekit.project.sensor import Floats, Integers
from kinekit.recordings.csv_format import unguard
from kinekit.recordings.logs import bulk, limits
from kinekit.recordings.logs.cells import count_numbers, is_moment, is_number, numbers_of, stamps_of
from kinekit.recordings.logs.labelled import RECEIVED
from kinekit.recordings.logs.names import Meaning
from kinekit.recordings.logs.parts import Part
from kinekit.recordings.logs.sheets import Row
from kinekit.recordings.recording import Texts
from kinekit.text_files import require_decoded

MAX_MAGNITUDE = 1e12

_LARGEST_TIME = 1e19  # nanoseconds since 1970
_ROWS_PER_BATCH = 250  # more would outlive the young generations, and set off full garbage collections
_MOST_DAMAGED = 0.05  # of a log's lines
_SAMPLED_ROWS = 50
_LEAST_TAKE_ROWS = 10
_CUT_NUMBER = re.compile(r"[+-]|[+-]?[\d.,]+[eE][+-]?")
_HAS_COMMA = re.compile(r"[\s+-]*[\d.]+,[\d,.]+\s*")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+")


@dataclass(frozen=True)
class Table:
    """`lines` is each row's line in the file, and `notes` is what had to be worked out."""

    part: Part
    numbers: dict[Meaning, Floats]
    texts: dict[str, Texts]
    lines: Integers
    notes: list[str]

    def rows(self, chosen: np.ndarray) -> "Table":
        numbers = {each: values[chosen] for each, values in self.numbers.items()}
        texts = {name: cells[chosen] for name, cells in self.texts.items()}
        return replace(self, numbers=numbers, texts=texts, lines=self.lines[chosen])

    def clock(self, key: str = "t") -> Meaning | None:
        return next((each for each in self.numbers if each.key == key), None)


@dataclass
class _Strays:
    """The lines among the samples that are none, and the number of those that are."""

    samples: int = 0
    dashes: list[int] = field(default_factory=list)
    blanks: list[int] = field(default_factory=list)
    remarks: int = 0
    damaged: int = 0
    first_damage: str = ""
    notes: list[str] = field(default_factory=list)

    def add_damage(self, part: Part, damage: str) -> None:
        self.damaged, self.first_damage = self.damaged + 1, self.first_damage or damage
        if part.header.is_own:
            raise self.refusal(part)

    def refusal(self, part: Part) -> DataError:
        more = f", and {self.damaged - 1:,} more like it" * (self.damaged > 1)
        return DataError(f"{part.sheet.name}, {self.first_damage}. Correct that line{more}.")


def read_table(part: Part) -> Table:
    sheet, layout, header = part.sheet, part.layout, part.header
    first_line = sheet.head[layout.start][0] if layout.start < len(sheet.head) else 0
    notes = [*header.notes, *sheet.notes]
    notes += [f"the samples begin on line {first_line}"] * (first_line > 2 and bool(sheet.separator))
    has_commas = _has_decimal_commas(part)
    notes += ["decimal commas"] * (has_commas is True)
    is_plain = header.is_own and not notes and sheet.separator == "," and not sheet.part
    if is_plain and sheet.path.stat().st_size >= bulk.LEAST_BYTES and (table := _in_bulk(part)):
        return table
    return _parse(part, notes, sheet.separator != "," if has_commas is None else has_commas)


def _has_decimal_commas(part: Part) -> bool | None:
    """None if the first rows have no decimal mark."""
    columns = {at: each for at, each in enumerate(part.header.columns) if not isinstance(each, str)}
    cells = {at: [cell.strip() for cell in part.layout.column(at)[:_SAMPLED_ROWS]] for at in columns}
    marks = {mark for own in cells.values() for cell in own for mark in ".," if mark in cell and is_number(cell)}
    numbers = [cell for at, each in columns.items() if each.quantity != "time" for cell in cells[at]]
    marked = [cell for cell in numbers if "." in cell or "," in cell]
    hundreds = sum(len(cell.lstrip("+-")) == 3 and cell.lstrip("+-").isdecimal() for cell in numbers)
    if marked and hundreds > 2 and all(map(_GROUPED.fullmatch, marked)):
        raise DataError(
            f"{part.sheet.name} has whole numbers beside such as {marked[0]}, whose mark seems to group thousands. "
            "Save it with no separator of thousands."
        )
    return marks == {","} if marks else None


def _in_bulk(part: Part) -> Table | None:
    columns, start = part.header.columns, part.layout.start
    values = bulk.read_columns(part.sheet.path, [isinstance(each, str) for each in columns], start)
    if not values or not 0 < len(values) * len(values[0]) <= limits.MAX_CELLS:
        return None
    table = _table(part, columns, values, start + 1 + np.arange(len(values[0])), [])
    return None if any((np.abs(column) > MAX_MAGNITUDE).any() for column in table.numbers.values()) else table


def _parse(part: Part, notes: list[str], has_commas: bool) -> Table:
    name, columns, strays, count = part.sheet.name, list(part.header.columns), _Strays(), 0
    batches: list[list[np.ndarray]] = []
    rows = _samples(part, strays)
    while batch := list(itertools.islice(rows, _ROWS_PER_BATCH)):
        batches.append(_parsed(part, columns, batch, strays, has_commas))
        strays.samples += len(batches[-1][0])
        limits.require_few_cells(name, count := count + len(batch) * len(columns))
    kept = strays.samples
    if strays.damaged > max(_MOST_DAMAGED * kept, 2) or (strays.damaged and not kept):
        raise strays.refusal(part)
    if not kept:
        raise DataError(f"{name} has a header but no samples. Record it again, or remove it.")
    lines, *values = map(np.concatenate, zip(*batches, strict=True))
    notes += strays.notes + ["lines of text among the samples are left out"] * bool(strays.remarks)
    if strays.damaged:
        notes.append(f"{strays.damaged} of its lines cannot be read, and are left out ({strays.first_damage})")
    table = _table(part, columns, values, lines, notes)
    return _with_takes(table, strays)


def _samples(part: Part, strays: _Strays) -> Iterator[Row]:
    """Rows of the header's width, without its repeats or a last line that was cut short."""
    names, header, width = part.layout.header, part.header, len(part.layout.header)
    # Some tools leave out the empty remarks at the end of a row.
    needed = [at for at, each in enumerate(header.columns) if not isinstance(each, str) or each == "label"]
    least = width if header.is_own else min(max(needed, default=0) + 2, width)
    least = min([least, *(len(cells) for cells in part.layout.body[:1] if not header.is_own)])

    def filled() -> Iterator[Row]:
        for count, (line, row) in enumerate(itertools.islice(part.sheet.rows(), part.layout.start, None)):
            if count > limits.MAX_STRAY_LINES + 4 * strays.samples:
                if part.sheet.is_grid and not row:  # a sheet may be formatted down to its last row
                    continue
                raise DataError(
                    f"{part.sheet.name} has over {limits.MAX_STRAY_LINES:,} lines that are no samples. Remove them."
                )
            if not row or not (row[0].strip() or "".join(row).strip()):
                strays.blanks.append(line)
            elif not row[0].startswith("# "):
                yield line, row

    for (line, row), following in itertools.pairwise(itertools.chain(filled(), [(0, [""])])):
        if row[0].endswith("-") and not "".join(row).strip("- "):
            strays.dashes.append(line)
        elif names[0] and names[0] in row[0] and [cell.strip() for cell in row[1:width]] == names[1:]:
            strays.blanks.append(line)
        elif not following[0] and (len(row) < least or _CUT_NUMBER.fullmatch(row[-1])) and row[0][:1] not in ";#":
            strays.notes.append(f"line {line} is truncated, and is left out")
        elif len(row) == width or part.sheet.is_grid or (len(row) >= least and not "".join(row[width:]).strip()):
            yield line, row if len(row) >= width else row + [""] * (width - len(row))
        elif header.is_own or count_numbers(row) > 2:
            strays.add_damage(part, f"line {line}: {len(row)} values under {width} column names")
        else:
            strays.remarks += 1


def _parsed(
    part: Part, columns: list[Meaning | str], batch: list[Row], strays: _Strays, has_commas: bool
) -> list[np.ndarray]:
    """The lines, and then each column. A clock that has dates is changed in `columns`, to be in seconds."""
    lines, rows = zip(*batch, strict=True)
    arrays, faults = [np.array(lines)], np.zeros(len(batch), bool)
    for at, (each, cells) in enumerate(zip(columns, zip(*rows, strict=False), strict=False)):
        if isinstance(each, str):
            arrays.append(_texts(part.sheet.name, cells))
        elif each.quantity == "time":
            stamps, are_moments = stamps_of(cells)
            columns[at] = replace(each, unit="s", unit_source="dates") if are_moments and not each.is_plain else each
            arrays.append(np.where(np.abs(stamps) < _LARGEST_TIME, stamps, np.nan))
        else:
            arrays.append(values := numbers_of(cells, has_commas))
            for row in np.flatnonzero((np.abs(values) > MAX_MAGNITUDE) & ~faults).tolist():
                faults[row] = True
                if not part.header.is_own and _is_remark(rows[row]):
                    strays.remarks += 1
                    continue
                damage = f"line {lines[row]}: {each.key} is {cells[row][:30]!r}"
                if _HAS_COMMA.fullmatch(cells[row]):
                    raise DataError(
                        f"{part.sheet.name}, {damage}. Use one decimal mark, and no separator of thousands."
                    )
                strays.add_damage(part, f"{damage}, which is no number within ±{MAX_MAGNITUDE:g}")
    return [each[~faults] for each in arrays] if faults.any() else arrays


def _is_remark(cells: Sequence[str]) -> bool:
    return sum(is_number(cell) or is_moment(cell) for cell in cells) < 3


def _texts(name: str, cells: Sequence[str]) -> Texts:
    texts = {cell: unguard(cell) for cell in set(cells)}
    require_decoded(name, "".join(texts))
    return np.array([texts[cell] for cell in cells], dtype=object)


def _table(
    part: Part, columns: list[Meaning | str], values: list[np.ndarray], lines: Integers, notes: list[str]
) -> Table:
    pairs = list(zip(columns, values, strict=True))
    numbers = {each: column for each, column in pairs if not isinstance(each, str)}
    texts = {each: column for each, column in pairs if isinstance(each, str) and (each != RECEIVED or column.any())}
    return Table(part, numbers, texts, lines, notes)


def _with_takes(table: Table, strays: _Strays) -> Table:
    """Blank lines part takes only where no clock could show the pauses between them."""
    column, partings = ("rep", strays.dashes) if strays.dashes else ("take", [] if table.clock() else strays.blanks)
    if not partings or column in table.texts:
        return table
    _, takes, sizes = np.unique(np.searchsorted(partings, table.lines), return_inverse=True, return_counts=True)
    if not strays.dashes and (len(sizes) < 3 or np.median(sizes) < _LEAST_TAKE_ROWS):
        return table
    parting = "rows of dashes" if strays.dashes else "blank lines"
    note = f"{parting} part {len(sizes)} takes, which are numbered in `{column}`"
    numbers = np.array([str(n + 1) for n in range(len(sizes))], object)[takes]
    return replace(table, texts=table.texts | {column: numbers}, notes=[*table.notes, note])
