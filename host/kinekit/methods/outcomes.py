"""What a score is made of: events missed and false, confusions, and where each mistake was."""

from dataclasses import astuple, dataclass
from typing import Any, NamedTuple, TypeAlias

from kinekit.project.sensor import Integers

Rows: TypeAlias = tuple[list[str], list[list[str]]]  # a header, and the rows under it


@dataclass(frozen=True)
class Tally:
    """What the wearer would feel: of the events performed, those missed; and the events that nobody meant."""

    performed: int = 0
    missed: int = 0
    false: int = 0
    seconds: float = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))

    def __str__(self) -> str:
        return f"events: {self.missed:,} of {self.performed:,} missed, and {self.false:,} false in {self._time}"

    @property
    def sentence(self) -> str:
        return (
            f"Over {self._time} of wear, it would have missed {self.missed:,} of {self.performed:,} events, "
            f"and given {self.false:,} that nobody meant."
        )

    @property
    def _time(self) -> str:
        return f"{self.seconds / 60:.0f} min" if self.seconds >= 120 else f"{self.seconds:.0f} s"

    def as_json(self) -> dict[str, Any]:
        per_hour = 3600 * self.false / self.seconds if self.seconds else 0.0
        return {"performed": self.performed, "missed": self.missed, "false": self.false, "false_per_hour": per_hour}


class Where(NamedTuple):
    """A stretch of a recording, in its own seconds."""

    file: str
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Mistake:
    """So many of a take's samples, repetitions or cycles got this answer. None is no answer."""

    where: Where
    label: str
    answer: str | None
    count: int

    @property
    def mix_up(self) -> str:
        return f"{self.label}, taken for {self.answer or 'nothing'}"


@dataclass(frozen=True)
class Matrix:
    """`counts` has a row for each label, and a column for each label and then for no answer."""

    labels: list[str]
    counts: Integers
    totals: Integers  # what was truly there, of each label
    unit: str
