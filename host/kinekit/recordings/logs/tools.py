"""The table of known tools: kinekit's own rows, after those of a kinekit-logs.toml near the log."""

import fnmatch
import functools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from kinekit.recordings.logs.names import split_unit
from kinekit.recordings.resampling import RATE_BOUNDS_HZ
from kinekit.schema import Table, read_toml

OWN_TABLE = "kinekit-logs.toml"
_Pattern = Annotated[str, Field(min_length=1, max_length=100)]


class Tool(Table):
    """In a pattern `*` is any text, and `{axis}` is x, y, z or w. Case, and a column's unit, are ignored.

    A number that is no column's name is a column's place, from 1.
    """

    name: _Pattern
    needs: list[_Pattern] = Field(min_length=1, max_length=100)
    file: _Pattern = "*"
    title: _Pattern | None = None
    columns: dict[_Pattern, _Pattern] = Field(default_factory=dict, max_length=100)
    rate_hz: float | None = Field(default=None, ge=RATE_BOUNDS_HZ[0], le=RATE_BOUNDS_HZ[1])
    accel_sign: Literal[1, -1] | None = None

    def wrote(self, file: str, titles: Sequence[str], header: Sequence[str]) -> bool:
        return (
            _fits(file, self.file)
            and (self.title is None or any(_fits(line.strip(), self.title) for line in titles))
            and all(any(places(pattern, header)) for pattern in self.needs)
        )


class _Tools(Table):
    version: Literal[1]
    tools: list[Tool] = Field(max_length=200)


def tools_for(path: Path) -> list[Tool]:
    own = next((table for folder in path.resolve().parents if (table := folder / OWN_TABLE).is_file()), None)
    return [*(read_toml(own, _Tools).tools if own else ()), *_built_in()]


@functools.cache
def _built_in() -> list[Tool]:
    return read_toml(Path(__file__).with_suffix(".toml"), _Tools).tools


def renamed(header: Sequence[str], columns: Mapping[str, str]) -> dict[int, str]:
    """The new name of each column that a pattern fits. A name goes to the first that asks for it."""
    names: dict[int, str] = {}
    for pattern, target in columns.items():
        for place, axis in places(pattern, header):
            name = target.replace("{axis}", axis)
            is_taken = name != "-" and split_unit(name)[0] in (split_unit(each)[0] for each in names.values())
            if place not in names and not is_taken:
                names[place] = name
    return names


def places(pattern: str, header: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Of each column that fits, with its axis."""
    return iter(_places(pattern, tuple(header)))


@functools.lru_cache(4096)
def _places(pattern: str, header: tuple[str, ...]) -> list[tuple[int, str]]:
    found = []
    if pattern.isdecimal() and pattern not in header and 0 < int(pattern) <= len(header):
        found.append((int(pattern) - 1, ""))
    for axis in "xyzw" if "{axis}" in pattern else [""]:
        wanted = pattern.replace("{axis}", axis)
        found += [(at, axis) for at, name in enumerate(header) if _fits(name, wanted) or _fits(_stem(name), wanted)]
    return found


@functools.lru_cache(4096)
def _stem(name: str) -> str:
    return split_unit(name[:100])[0]


def _fits(text: str, pattern: str) -> bool:
    return fnmatch.fnmatchcase(text[:200].casefold(), pattern.casefold().replace("[", "[[]"))
