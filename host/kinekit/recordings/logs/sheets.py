"""Rows of cells: what a text file, a sheet of a workbook, a kind of row or a variable all come down to."""

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from kinekit.recordings.logs.limits import require_few_columns
from kinekit.recordings.logs.names import sensor_named, words_of

HEAD_ROWS = 1200  # the titles and the header are looked for among these

Row: TypeAlias = tuple[int, list[str]]  # its number, from 1, and its cells. A blank row has none


@dataclass(frozen=True)
class Sheet:
    """`read` begins again at each call. `part` is its name within a file that has several.

    `separator` is that of a text file whose lines are these very rows. `holds` and `sensor` say, for a part, which
    quantity its readings are and whose. `is_tagged` says that its rows took turns with those of other parts,
    and `is_grid` that each cell is in its column, however many a row has.
    """

    path: Path
    read: Callable[[], Iterator[Row]]
    part: str = ""
    notes: tuple[str, ...] = ()
    separator: str = ""
    holds: str | None = None
    sensor: str = ""
    is_tagged: bool = False
    is_grid: bool = False
    accel_sign: int | None = None

    @property
    def name(self) -> str:
        return f"{self.path} ({self.part})" if self.part else str(self.path)

    @functools.cached_property
    def own_name(self) -> str:
        """Its part's, its file's or its folder's, whichever first names a sensor."""
        folder = self.path.parent.name if len(words_of(self.path.parent.name)) == 1 else ""
        return next(filter(sensor_named, (self.part, self.path.name, folder)), self.path.name)

    @functools.cached_property
    def quantity(self) -> str | None:
        return self.holds or sensor_named(self.own_name)

    @functools.cached_property
    def head(self) -> list[Row]:
        rows = list(itertools.islice(self.read(), HEAD_ROWS))
        require_few_columns(self.name, max((len(cells) for _, cells in rows), default=0))
        return rows

    def rows(self) -> Iterator[Row]:
        return iter(self.head) if len(self.head) < HEAD_ROWS else self.read()
