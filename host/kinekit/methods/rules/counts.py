"""Counting sets that the rules have not seen, with the host's engine."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kinekit.methods.outcomes import Matrix, Mistake, Rows, Tally, Where
from kinekit.methods.rules import features
from kinekit.methods.rules.key_frames import estimate_repetitions
from kinekit.methods.rules.model import RulesModel
from kinekit.methods.rules.sets import ExerciseSet
from kinekit.methods.scores import Score
from kinekit.recordings.labels import NONE
from kinekit.recordings.resampling import span_of


@dataclass(frozen=True)
class CountedSet:
    person: str
    label: str
    repetitions: int
    counts: dict[str, int]  # under every exercise

    @property
    def caught(self) -> int:
        return min(self.counts.get(self.label, 0), self.repetitions)

    @property
    def uncounted(self) -> int:
        """Under any exercise at all."""
        return max(self.repetitions - sum(self.counts.values()), 0)


@dataclass(frozen=True)
class Counts(Score):
    """`is_estimated` means that some set's true number was not given, and was estimated from the recording.

    `is_cut` means that such a set is the end of a longer one. `ignored_counts` were in sets labelled "none", if any.
    """

    labels: list[str]
    sets: list[CountedSet]
    is_estimated: bool
    is_cut: bool = False
    ignored_counts: int | None = None

    @property
    def accuracy(self) -> float:
        """The share of repetitions counted under their own exercise, each set up to its true number."""
        return sum(each.caught for each in self.sets) / self._total

    @property
    def too_many(self) -> float:
        return sum(max(each.counts.get(each.label, 0) - each.repetitions, 0) for each in self.sets) / self._total

    @property
    def under_others(self) -> float:
        return sum(n for each in self.sets for label, n in each.counts.items() if label != each.label) / self._total

    @property
    def summary(self) -> str:
        doubt = f" Counts in what is labelled {NONE}: {self.ignored_counts}." * (self.ignored_counts is not None)
        if self.is_cut:
            doubt += " The true numbers are estimates, because an only set was cut in two: record a second set of each."
        elif self.is_estimated:
            doubt += " The true numbers are estimates: add a `rep` column, or give `--repetitions N`."
        return (
            f"Of {self._total:,} repetitions, {self.accuracy:.1%} were counted under their exercise, with "
            f"{self.too_many:.1%} too many. Counts under other exercises: {self.under_others:.1%}.{doubt}"
        )

    @property
    def verdict(self) -> str:
        """Of the whole, and of the exercise that went worst."""
        matrix = self.matrix
        counted = [sum(each.caught for each in self.sets if each.label == label) for label in self.labels]
        about = "about " * self.is_estimated
        text = f"{sum(counted):,} of {about}{self._total:,} unseen repetitions were counted. "
        text += f"False counts: {self.events.false:,}."
        worst = int(np.argmax((matrix.totals - counted) / np.maximum(matrix.totals, 1)))
        if len(self.labels) > 1 and counted[worst] < matrix.totals[worst]:
            text += f" {self.labels[worst]} went worst: {counted[worst]} of {matrix.totals[worst]} counted."
        return text

    @property
    def matrix(self) -> Matrix:
        counts, totals = np.zeros((len(self.labels), len(self.labels) + 1), int), np.zeros(len(self.labels), int)
        for each in self.sets:
            row = self.labels.index(each.label)
            counts[row] += [*(each.counts.get(label, 0) for label in self.labels), each.uncounted]
            totals[row] += each.repetitions
        return Matrix(self.labels, counts, totals, "repetitions")

    @property
    def by_person(self) -> dict[str, float]:
        people = dict.fromkeys(each.person for each in self.sets)
        return {
            person: replace(self, sets=[each for each in self.sets if each.person == person]).accuracy
            for person in people
        }

    @property
    def _total(self) -> int:
        return max(sum(each.repetitions for each in self.sets), 1)

    def shares(self, label: str) -> list[float]:
        """Counts under each exercise, for one repetition of this one."""
        own = [each for each in self.sets if each.label == label]
        total = max(sum(each.repetitions for each in own), 1)
        return [sum(each.counts.get(other, 0) for each in own) / total for other in self.labels]

    def joined(self, other: Self) -> Self:
        ignored = [each.ignored_counts for each in (self, other) if each.ignored_counts is not None]
        return replace(
            self._with_events_of(other),
            sets=self.sets + other.sets,
            is_estimated=self.is_estimated or other.is_estimated,
            is_cut=self.is_cut or other.is_cut,
            ignored_counts=sum(ignored) if ignored else None,
        )

    def tables(self) -> list[Rows]:
        rows = [
            [f"{n} {name}", *(f"{share:.0%}" for share in self.shares(name))] for n, name in enumerate(self.labels, 1)
        ]
        return [(["done \\ counted as", *map(str, range(1, len(rows) + 1))], rows)]

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | {
            "too_many": self.too_many,
            "under_others": self.under_others,
            "truth_is_estimated": self.is_estimated,
            "labels": self.labels,
            "sets": [vars(each) for each in self.sets],
        }


def count(model: RulesModel, unseen: Sequence[ExerciseSet], labels: list[str], repetitions: int | None) -> Counts:
    """`repetitions` is the true number in a whole set that does not say its own."""
    sets, mistakes, events, estimated = [], [], Tally(), []
    for each in unseen:
        true = 0 if each.label == NONE else each.repetitions or (repetitions if each.is_whole else None)
        if true is None:
            true = _estimate(each)
            estimated.append(each)
        counts = Counter(label for *_, label in each.frames.repetitions(model.script))
        sets.append(counted := CountedSet(each.person, each.label, true, dict(counts)))
        caught, where = counted.caught, Where(each.session, *span_of(each.frames.times_s))
        answers = [*counts.items(), (None, counted.uncounted)]
        mistakes += [Mistake(where, each.label, answer, n) for answer, n in answers if n and answer != each.label]
        events += Tally(true, true - caught, counts.total() - caught, float(np.ptp(each.frames.times_s)))
    ignored = [sum(each.counts.values()) for each in sets if each.label == NONE]
    return Counts(
        [label for label in labels if label != NONE],
        [each for each in sets if each.label != NONE],
        is_estimated=bool(estimated),
        is_cut=not all(each.is_whole for each in estimated),
        ignored_counts=sum(ignored) if ignored else None,
        events=events,
        mistakes=tuple(mistakes),
    )


def _estimate(each: ExerciseSet) -> int:
    (poses,) = features.measure(features.poses(each.frames.inputs), [each.frames])
    return estimate_repetitions(np.column_stack(list(poses.values())))
