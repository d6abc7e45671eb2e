"""How much a file may hold. Each limit is far above real use, and is met before the memory runs out."""

from kinekit.errors import DataError

MAX_FILE_BYTES = 2_000_000_000
MAX_CELLS = 200_000_000
MAX_COLUMNS = 1000
MAX_LINE_CHARACTERS = 65_536
MAX_BLANK_LINES = 100_000  # in a row
MAX_STRAY_LINES = 100_000  # beyond three for each sample
MAX_PARTS = 2000
MAX_NESTING = 20
# JSON, workbooks and MATLAB's files are parsed whole, into many times their size.
MAX_DOCUMENT_BYTES = 200_000_000
MAX_DOCUMENT_CELLS = 20_000_000
MAX_JSON_NODES = 1_000_000  # lists and objects

_MOST_EXPANSION = 100  # times. Real recordings shrink to between a third and a tenth
_FREE_EXPANSION_BYTES = 32_000_000


class Expansion:
    """Counts what a compressed file has expanded to, in all of its parts."""

    def __init__(self, name: str, packed_bytes: int, most_bytes: int = MAX_FILE_BYTES) -> None:
        self._name, self._bytes = name, 0
        self._limit = min(max(_MOST_EXPANSION * packed_bytes, _FREE_EXPANSION_BYTES), most_bytes)

    def add(self, count: int) -> None:
        self._bytes += count
        if self._bytes > self._limit:
            raise DataError(
                f"{self._name} expands to more than its limit of {self._limit:,} bytes. If it is a real log, unpack "
                "it or save it as CSV, and split it."
            )


def require_few_cells(name: str, count: int, limit: int = MAX_CELLS) -> None:
    if count > limit:
        raise DataError(f"{name} has more than the limit of {limit:,} values. Split it.")


def require_few_columns(name: str, count: int) -> None:
    if count > MAX_COLUMNS:
        raise DataError(f"{name} has more than the limit of {MAX_COLUMNS} columns. Remove the unused ones.")


def require_few_parts(name: str, count: int) -> None:
    if count > MAX_PARTS:
        raise DataError(f"{name} has more than the limit of {MAX_PARTS} parts. Save each log as a file of its own.")


def require_shallow(name: str, depth: int) -> None:
    if depth > MAX_NESTING:
        raise DataError(f"{name} is nested deeper than the limit of {MAX_NESTING}. Export it as CSV.")
