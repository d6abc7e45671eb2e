"""Distances of takes from a model that was not shown them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kinekit.project.sensor import Floats, Integers

Mask: TypeAlias = NDArray[np.bool_]

_MOST_FOLDS = 5
_NO_ENTRY = 1e12  # a distance


@dataclass(frozen=True)
class HeldOut:
    """For each take that could be held out: its distance from its own gesture, and from the nearest two others."""

    own: Floats
    other: Floats
    next_other: Floats

    @property
    def is_right(self) -> Mask:
        return self.own < self.other

    @property
    def error_count(self) -> int:
        return int((~self.is_right).sum())


def hold_out(
    measure: Callable[[Mask, Mask], tuple[Integers, Integers]], classes: Integers, people: Integers
) -> HeldOut:
    """`measure` learns from some takes. It gives the distances of others from each entry, and each entry's class."""
    rows: list[Floats] = [np.zeros((3, 0))]
    folds = _folds(classes, people)
    for fold in np.unique(folds):
        is_shown = folds != fold
        is_scored = ~is_shown & np.isin(classes, classes[is_shown])
        if is_scored.any():
            distances, entry_classes = measure(is_shown, is_scored)
            is_own = entry_classes == classes[is_scored, None]
            others = np.where(is_own, _NO_ENTRY, distances)
            next_others = np.where(entry_classes == entry_classes[others.argmin(axis=1), None], _NO_ENTRY, others)
            rows.append(np.min([np.where(is_own, distances, _NO_ENTRY), others, next_others], axis=2))
    return HeldOut(*np.hstack(rows))


def _folds(classes: Integers, people: Integers) -> Integers:
    """By person if two have made the same gesture. Else runs of each gesture's takes, as neighbours are most alike."""
    folds = np.unique(people, return_inverse=True)[1] % _MOST_FOLDS
    if len(set(zip(classes, folds, strict=True))) == len(set(classes)):
        for label, count in zip(*np.unique(classes, return_counts=True), strict=True):
            folds[classes == label] = np.arange(count) * min(count, _MOST_FOLDS) // count
    return folds
