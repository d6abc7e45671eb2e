"""What a log leaves open, and the flags that settle it. A remedy can be typed as it stands, after any command."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from kinekit.errors import DataError

_NEEDS_NO_QUOTES = re.compile(r"\w[\w.,/=+:-]*")
_MOST_LISTED = 8


class Doubt(NamedTuple):
    """A value in capitals among the `flags` is one that only the user knows, and the `aside` says what it is."""

    cause: str
    flags: str
    aside: str = ""


class DoubtError(DataError):
    """One refusal asks for all that is needed. `guess` holds its flags as hints, where they are not the last."""

    def __init__(self, name: str, doubts: Sequence[Doubt], guess: Mapping[str, Any] | None = None) -> None:
        doubts = [each for each in doubts if not each.flags] or doubts  # no flag helps while those stand
        causes, flags, asides = (list(filter(None, dict.fromkeys(each))) for each in zip(*doubts, strict=True))
        sentences = [f"{name}: {'; '.join(causes)}.", *[f"{remedy(*flags)}."] * bool(flags), *asides]
        super().__init__(" ".join(sentences))
        self.name, self.doubts, self.guess = name, doubts, guess

    def __reduce__(self) -> tuple[type[DataError], tuple[str]]:
        return DataError, (str(self),)  # between processes, the message is all that matters


class NoSensorError(DataError):
    """Nothing in the file is, or looks like, a sensor's samples. In a folder of logs, it is passed over."""


def flag(name: str, value: str) -> str:
    """Double quotes are the ones that every shell knows."""
    if value.startswith("-") and _NEEDS_NO_QUOTES.fullmatch(f"_{value}"):
        return f"--{name}={value}"
    return f"--{name} {value}" if _NEEDS_NO_QUOTES.fullmatch(value) else f'--{name} "{value}"'


def columns_flag(given: Sequence[str] | None, names: Mapping[int, str]) -> str:
    """For the columns at these places. A later --columns replaces an earlier one, so it repeats what was given."""
    if given and not all("=" in each for each in given):
        return flag(
            "columns", ",".join(names.get(at, "-" if each in names.values() else each) for at, each in enumerate(given))
        )
    kept = [each for each in given or () if each.rpartition("=")[2] not in names.values()]
    return flag("columns", ",".join([*kept, *(f"{at + 1}={name}" for at, name in names.items())]))


def remedy(*flags: str) -> str:
    return f"Add `{' '.join(flags)}` to the command"


def listed(names: Iterable[str]) -> str:
    names = [name if len(name) <= 50 else f"{name[:15]}…{name[-35:]}" for name in names if name]
    return ", ".join(names[:_MOST_LISTED]) + f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
