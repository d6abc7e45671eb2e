"""Accuracy on people whom the model has not seen, through the board's features, model and vote."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.learning.examples import UNLABELLED, Examples
from kinekit.learning.training import Recipe, fit
from kinekit.project import Project, nearest_project
from kinekit.sensor import Integers

MAX_FOLDS = 10


@dataclass(frozen=True)
class Evaluation:
    """A confusion matrix for each person: a row a true label, a column an answer, the last "undecided"."""

    labels: list[str]
    inputs: list[str]
    people: dict[str, Integers]

    @property
    def confusion(self) -> Integers:
        total: Integers = np.sum(list(self.people.values()), axis=0)
        return total

    @property
    def accuracy(self) -> float:
        return _accuracy(self.confusion)

    def as_json(self) -> dict[str, Any]:
        return {
            "accuracy": self.accuracy,
            "samples": int(self.confusion.sum()),
            "labels": self.labels,
            "inputs": self.inputs,
            "confusion": self.confusion[:, :-1].tolist(),
            "undecided": self.confusion[:, -1].tolist(),
            "people": {person: _accuracy(confusion) for person, confusion in self.people.items()},
        }


def evaluate(
    data: Iterable[PathLike],
    recipe: Recipe | None = None,
    project: Project | None = None,
    test_data: Iterable[PathLike] | None = None,
    on_fold: Callable[[int, int], None] = lambda done, total: None,
) -> Evaluation:
    """Leave each person out in turn (in ten groups, beyond ten people), or else score on `test_data`."""
    recipe, project = recipe or Recipe(), project or nearest_project()
    examples = recipe.load(data, project)
    if test_data is None:
        folds = list(_leave_people_out(examples))
    else:
        folds = [(examples, recipe.load(test_data, project))]
    labels = sorted({*examples.labels, *folds[0][1].labels})
    people: dict[str, Integers] = {}
    inputs = set()
    for done, (known, unseen) in enumerate(folds):
        on_fold(done, len(folds))
        model = fit(known, recipe, project).model
        inputs.add(model.input)
        columns = np.array([*map(labels.index, model.labels), len(labels)])
        rows = np.array([labels.index(label) for label in unseen.labels])
        for take in unseen.takes:
            scored = take.classes != UNLABELLED
            answers = model.decide(take.counts, project.settings.sensor)[scored]
            confusion = people.setdefault(take.person, np.zeros((len(labels), len(labels) + 1), np.int64))
            np.add.at(confusion, (rows[take.classes[scored]], columns[answers]), 1)
    return Evaluation(labels, sorted(inputs), dict(sorted(people.items())))


def _leave_people_out(examples: Examples) -> Iterator[tuple[Examples, Examples]]:
    people = examples.people
    if len(people) < 2:
        raise DataError(
            "Leaving people out needs at least two people, and these recordings are all in one folder. "
            "Lay them out as DIR/PERSON/FILE, or score on other recordings with --test."
        )
    for fold in range(min(len(people), MAX_FOLDS)):
        left_out = people[fold::MAX_FOLDS]
        known = [take for take in examples.takes if take.person not in left_out]
        unseen = [take for take in examples.takes if take.person in left_out]
        yield Examples(examples.labels, known), Examples(examples.labels, unseen)


def _accuracy(confusion: Integers) -> float:
    return float(np.trace(confusion) / confusion.sum())
