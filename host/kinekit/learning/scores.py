"""Confusion matrices, and what follows from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kinekit.sensor import Floats, Integers


@dataclass(frozen=True)
class Evaluation:
    """A confusion matrix for each person: a row a true label, a column an answer, the last "undecided".

    `models` names what was trained, as "kind on input", each once.
    """

    labels: list[str]
    models: list[str]
    people: dict[str, Integers]

    @property
    def confusion(self) -> Integers:
        return np.sum(list(self.people.values()), axis=0)

    @property
    def accuracy(self) -> float:
        return accuracy_of(self.confusion)

    def by_label(self) -> dict[str, dict[str, float]]:
        """Sensitivity, specificity and F1 of each label that occurs."""
        confusion = self.confusion
        right, true, answered = np.diag(confusion), confusion.sum(axis=1), confusion.sum(axis=0)[:-1]
        others = confusion.sum() - true
        measures: dict[str, Floats] = {
            "sensitivity": right / np.maximum(true, 1),
            "specificity": 1 - (answered - right) / np.maximum(others, 1),
            "f1": 2 * right / np.maximum(true + answered, 1),
        }
        return {
            label: {name: float(values[number]) for name, values in measures.items()}
            for number, label in enumerate(self.labels)
            if true[number]
        }

    def as_json(self) -> dict[str, Any]:
        return {
            "accuracy": self.accuracy,
            "samples": int(self.confusion.sum()),
            "labels": self.labels,
            "models": self.models,
            "confusion": self.confusion[:, :-1].tolist(),
            "undecided": self.confusion[:, -1].tolist(),
            "by_label": self.by_label(),
            "people": {person: accuracy_of(confusion) for person, confusion in self.people.items()},
        }


def accuracy_of(confusion: Integers) -> float:
    return float(np.trace(confusion) / confusion.sum())
