"""Scores: how much was named rightly, and how many events were missed or false."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from kinekit.methods.background import Background
from kinekit.methods.outcomes import Matrix, Mistake, Rows, Tally, Where
from kinekit.project.sensor import Floats, Integers
from kinekit.recordings.labels import NONE

HeldOut: TypeAlias = Literal["people", "sessions", "takes", "test"]

_HELD_OUT = {"people": "people left out", "sessions": "sessions left out", "takes": "the later takes", "test": "--test"}
_MEASURES = ("sensitivity", "specificity", "f1")
_WIDEST_MATRIX = 12  # labels; a terminal has no room for more columns


@dataclass(frozen=True, kw_only=True)
class Score(ABC):
    """`also_chose` says that the held-out data had a part in choosing the model, which flatters it.

    `unscored_labels` were never both taught and held out. `people_count` is of all the data.
    """

    held_out: HeldOut = "people"
    also_chose: bool = False
    unscored_labels: tuple[str, ...] = ()
    people_count: int = 1
    events: Tally = field(default_factory=Tally)
    background: Background | None = None
    mistakes: tuple[Mistake, ...] = field(default=(), compare=False, repr=False)

    @property
    @abstractmethod
    def accuracy(self) -> float: ...

    @property
    @abstractmethod
    def summary(self) -> str: ...

    @property
    @abstractmethod
    def verdict(self) -> str:
        """In plain words."""

    @property
    @abstractmethod
    def matrix(self) -> Matrix: ...

    @property
    @abstractmethod
    def by_person(self) -> dict[str, float]:
        """The accuracy."""

    @abstractmethod
    def tables(self) -> list[Rows]: ...

    @abstractmethod
    def joined(self, other: Self) -> Self:
        """With that of another fold."""

    @property
    def condition(self) -> str:
        """Under which it holds."""
        text = f"Scored on {_HELD_OUT[self.held_out]}" + ", which also guided the choice" * self.also_chose + "."
        if self.is_of_one_person:
            cause = "The people share too few labels" if self.people_count > 1 else "They are one person's"
            text += f" {cause}, so this tells nothing about strangers."
        if self.unscored_labels:
            cause = "was never taught" if self.held_out == "test" else "cannot be both taught and held out"
            text += f" There is no score for what {cause}: {', '.join(self.unscored_labels)}."
        return text

    @property
    def worst_mix_up(self) -> str:
        """A sentence, unless nothing went wrong."""
        matrix = self.matrix
        shares = matrix.counts / np.maximum(matrix.totals, 1)[:, None]
        np.fill_diagonal(shares, 0)
        row, column = divmod(int(shares.argmax()), shares.shape[1])
        fate = f"is taken for {matrix.labels[column]}" if column < len(matrix.labels) else "gets no answer"
        text = f"The worst mix-up: {matrix.labels[row]} {fate} {shares.max():.1%} of the time."
        return text if shares.any() else ""

    @property
    def is_of_one_person(self) -> bool:
        return self.held_out in ("sessions", "takes")

    def as_json(self) -> dict[str, Any]:
        background = {"background": self.background.as_json()} if self.background else {}
        conditions = {"held_out": self.held_out, "unscored_labels": list(self.unscored_labels)}
        return {"accuracy": self.accuracy, **conditions, "events": self.events.as_json(), **background}

    def _with_events_of(self, other: Self) -> Self:
        return replace(self, events=self.events + other.events, mistakes=self.mistakes + other.mistakes)


@dataclass(frozen=True)
class Evaluation(Score):
    """A confusion matrix for each person: a row a true label, a column an answer, the last "undecided" or "none".

    `models` names what was trained, as "kind on input", each once. With `is_cut_out` the answers are to takes that were
    cut out for the model, which is easier than finding them as a worn board must.
    """

    labels: list[str]
    models: list[str]
    people: dict[str, Integers]
    unit: str = field(default="samples", kw_only=True)
    is_cut_out: bool = field(default=False, kw_only=True)

    @property
    def confusion(self) -> Integers:
        return np.sum(list(self.people.values()), axis=0)

    @property
    def accuracy(self) -> float:
        return accuracy_of(self.confusion)

    @property
    def summary(self) -> str:
        text = f"accuracy: {self.accuracy:.1%} of {self.confusion.sum():,} {self.unit}; {', '.join(self.models)}"
        return f"{text}.{self._when_worn}" if self.is_cut_out else text

    @property
    def verdict(self) -> str:
        right, total = int(np.trace(self.confusion)), int(self.confusion.sum())
        return f"It got {right:,} of {total:,} unseen {self.unit} right ({self.accuracy:.1%}).{self._when_worn}"

    @property
    def _when_worn(self) -> str:
        caught = 1 - self.events.missed / max(self.events.performed, 1)
        return f" That is with each cut out for it. A worn board catches {caught:.1%}." * self.is_cut_out

    @property
    def matrix(self) -> Matrix:
        return Matrix(self.labels, self.confusion, self.confusion.sum(axis=1), self.unit)

    @property
    def by_person(self) -> dict[str, float]:
        return {person: accuracy_of(confusion) for person, confusion in self.people.items()}

    def joined(self, other: Self) -> Self:
        people = self.people | {name: matrix + self.people.get(name, 0) for name, matrix in other.people.items()}
        models = sorted({*self.models, *other.models})
        return replace(self._with_events_of(other), models=models, people=dict(sorted(people.items())))

    def by_label(self) -> dict[str, dict[str, float]]:
        """Sensitivity, specificity and F1 of each label that occurs."""
        confusion = self.confusion
        right, true, answered = np.diag(confusion), confusion.sum(axis=1), confusion.sum(axis=0)[:-1]
        others = confusion.sum() - true
        measures: list[Floats] = [
            right / np.maximum(true, 1),
            1 - (answered - right) / np.maximum(others, 1),
            2 * right / np.maximum(true + answered, 1),
        ]
        return {
            label: {name: float(values[number]) for name, values in zip(_MEASURES, measures, strict=True)}
            for number, label in enumerate(self.labels)
            if true[number]
        }

    def tables(self) -> list[Rows]:
        people = [[person, f"{accuracy:.1%}"] for person, accuracy in self.by_person.items()]
        rows = [(label, row / row.sum()) for label, row in zip(self.labels, self.confusion, strict=True) if row.sum()]
        answers = [*self.labels, f"({NONE})"]
        if len(self.labels) <= _WIDEST_MATRIX:
            shares = [[label, *(f"{share:.1%}" for share in row)] for label, row in rows]
            return [(["person", "accuracy"], people), (["true \\ answer", *answers], shares)]
        mistakes = [[label, f"{row[answers.index(label)]:.1%}", _mistakes(label, row, answers)] for label, row in rows]
        return [(["person", "accuracy"], people), (["true", "right", "taken for"], mistakes)]

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | {
            "samples": int(self.confusion.sum()),
            "labels": self.labels,
            "models": self.models,
            "confusion": self.confusion[:, :-1].tolist(),
            "undecided": self.confusion[:, -1].tolist(),
            "by_label": self.by_label(),
            "people": self.by_person,
        }


def _mistakes(label: str, shares: Floats, answers: list[str]) -> str:
    wrong = [at for at in np.argsort(-shares, kind="stable") if shares[at] and answers[at] != label]
    return ", ".join(f"{answers[at]} {shares[at]:.0%}" for at in wrong[:3])


def accuracy_of(confusion: Integers) -> float:
    return float(np.trace(confusion) / max(confusion.sum(), 1))


class Confusions:
    """Gathers a model's answers, by person."""

    def __init__(self, labels: list[str], model_labels: Sequence[str]) -> None:
        self.people: dict[str, Integers] = {}
        self.mistakes: tuple[Mistake, ...] = ()
        self._labels = labels
        # The answer "none" is right for what is labelled so.
        self._columns = np.array([*map(labels.index, model_labels), [*labels, NONE].index(NONE)])

    def add(self, person: str, label: str, answers: Sequence[int] | Integers, where: Where | None = None) -> None:
        """An answer is the number of one of the model's labels, or -1."""
        size = len(self._labels)
        matrix = self.people.setdefault(person, np.zeros((size, size + 1), np.int64))
        counts = np.bincount(self._columns[np.array(answers, int)], minlength=size + 1)
        matrix[self._labels.index(label)] += counts
        for answer, count in zip([*self._labels, None], counts.tolist(), strict=True):
            if where and count and answer != label:
                self.mistakes += (Mistake(where, label, answer, count),)
