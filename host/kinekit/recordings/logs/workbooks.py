"""Excel's workbooks as sheets."""

import functools
import io
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

from kinekit.errors import DataError
from kinekit.recordings.logs import limits
from kinekit.recordings.logs.cells import trimmed
from kinekit.recordings.logs.delimited import text_sheet
from kinekit.recordings.logs.sheets import Row, Sheet

_Values = Callable[[], Iterable[Sequence[object]]]

_ROWS_PER_BATCH = 200
_LAST_ROW = 1_048_576


def xlsx_sheets(path: Path, content: bytes) -> list[Sheet]:
    import openpyxl

    with _reading(path):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for each in book.worksheets:
            each.reset_dimensions()  # which some programs state wrongly
    return _sheets(path, {each.title: functools.partial(each.iter_rows, values_only=True) for each in book.worksheets})


def xls_sheets(path: Path, content: bytes) -> list[Sheet]:
    import xlrd

    def values(sheet: xlrd.sheet.Sheet) -> Iterator[list[object]]:
        for row in sheet.get_rows():
            yield [
                xlrd.xldate_as_datetime(x.value, book.datemode) if x.ctype == xlrd.XL_CELL_DATE else x.value
                for x in row
            ]

    with _reading(path):
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    return _sheets(path, {each.name: functools.partial(values, each) for each in book.sheets()})


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no samples
            yield
    except DataError:
        raise
    except Exception as error:  # the libraries raise a dozen kinds
        raise DataError(
            f"{path} is an Office file that is damaged, locked or no workbook ({str(error)[:80]}). Save it as CSV."
        ) from None


def _sheets(path: Path, pages: dict[str, _Values]) -> list[Sheet]:
    limits.require_few_parts(str(path), len(pages))
    sheets = [Sheet(path, functools.partial(_rows, path, values), name, is_grid=True) for name, values in pages.items()]
    return [_as_text(each) if _is_pasted_text(each) else each for each in sheets]


def _is_pasted_text(sheet: Sheet) -> bool:
    """A CSV that was opened with the wrong separator lies in the first column."""
    return max((len(cells) for _, cells in sheet.head), default=0) == 1


def _as_text(sheet: Sheet) -> Sheet:
    return text_sheet(sheet.path, sheet.part, lambda: ("".join(cells) for _, cells in sheet.rows()))


def _rows(path: Path, values: _Values) -> Iterator[Row]:
    count = 0
    with _reading(path):
        rows = itertools.islice(values(), _LAST_ROW)
    for first in itertools.count(1, _ROWS_PER_BATCH):
        with _reading(path):
            if not (batch := list(itertools.islice(rows, _ROWS_PER_BATCH))):
                return
        limits.require_few_cells(str(path), count := count + sum(map(len, batch)), limits.MAX_DOCUMENT_CELLS)
        yield from ((number, trimmed(list(map(_cell, row)))) for number, row in enumerate(batch, first))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    if isinstance(value, timedelta):
        value = datetime(2000, 1, 1) + value
    return "" if value is None else str(value)
