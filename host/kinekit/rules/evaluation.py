"""Counting the sets of people whom the rules have not seen, with the host's engine."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinekit.learning.recipe import Recipe
from kinekit.learning.trials import Workers, groups_of
from kinekit.rules import features
from kinekit.rules.key_frames import estimate_repetitions
from kinekit.rules.learning import learn
from kinekit.rules.sets import ExerciseSet
from kinekit.rules.writing import to_model


@dataclass(frozen=True)
class CountedSet:
    person: str
    label: str
    repetitions: int
    counts: dict[str, int]  # under every exercise


@dataclass(frozen=True)
class Counts:
    """Exercises are counted independently, so one repetition can count under two.

    `is_estimated` means that some set's true number was not given, and was estimated from the recording.
    """

    labels: list[str]
    sets: list[CountedSet]
    is_estimated: bool

    @property
    def accuracy(self) -> float:
        """The share of repetitions counted under their own exercise, each set up to its true number."""
        return sum(min(each.counts.get(each.label, 0), each.repetitions) for each in self.sets) / self._total

    @property
    def too_many(self) -> float:
        return sum(max(each.counts.get(each.label, 0) - each.repetitions, 0) for each in self.sets) / self._total

    @property
    def under_others(self) -> float:
        return sum(n for each in self.sets for label, n in each.counts.items() if label != each.label) / self._total

    @property
    def summary(self) -> str:
        doubt = " The true numbers are estimates: add a `rep` column, or give --repetitions." * self.is_estimated
        return (
            f"Of {self._total:,} repetitions, {self.accuracy:.1%} were counted under their exercise, with "
            f"{self.too_many:.1%} too many. Counts under other exercises: {self.under_others:.1%}.{doubt}"
        )

    @property
    def _total(self) -> int:
        return max(sum(each.repetitions for each in self.sets), 1)

    def shares(self, label: str) -> list[float]:
        """Counts under each exercise, for one repetition of this one."""
        own = [each for each in self.sets if each.label == label]
        total = max(sum(each.repetitions for each in own), 1)
        return [sum(each.counts.get(other, 0) for each in own) / total for other in self.labels]

    def as_json(self) -> dict[str, Any]:
        return {
            "accuracy": self.accuracy,
            "too_many": self.too_many,
            "under_others": self.under_others,
            "truth_is_estimated": self.is_estimated,
            "labels": self.labels,
            "sets": [vars(each) for each in self.sets],
        }


def count(known: Sequence[ExerciseSet], unseen: Sequence[ExerciseSet], recipe: Recipe) -> Counts:
    script = to_model(learn(known, recipe)).script
    counted = [
        CountedSet(
            each.person,
            each.label,
            each.repetitions or recipe.repetitions or _estimate(each),
            dict(Counter(label for *_, label in each.frames.repetitions(script))),
        )
        for each in unseen
    ]
    is_estimated = not (recipe.repetitions or all(each.repetitions for each in unseen))
    return Counts(sorted({each.label for each in (*known, *unseen)}), counted, is_estimated)


def _estimate(each: ExerciseSet) -> int:
    (poses,) = features.measure(features.poses(each.frames.inputs), [each.frames])
    return estimate_repetitions(np.column_stack(list(poses.values())))


def _fold(sets: Sequence[ExerciseSet], recipe: Recipe, people: set[str]) -> Counts:
    return count([s for s in sets if s.person not in people], [s for s in sets if s.person in people], recipe)


def count_left_out(sets: Sequence[ExerciseSet], recipe: Recipe, most_folds: int, workers: Workers) -> Counts:
    people = sorted({each.person for each in sets})
    jobs = [(recipe, {people[number] for number in group}) for group in groups_of(len(people), most_folds)]
    folds = workers.map(_fold, sets, jobs)
    counted = [each for fold in folds for each in fold.sets]
    return Counts(folds[0].labels, counted, any(fold.is_estimated for fold in folds))
