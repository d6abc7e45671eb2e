"""The share of single gestures that get the right label, through the board's arithmetic."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np
from sklearn.model_selection import RepeatedStratifiedKFold

from kinekit.drawn.takes import Take
from kinekit.drawn.training import answers, fit, labels_in
from kinekit.errors import DataError
from kinekit.learning.recipe import CODEBOOKS, LEVELS, Recipe
from kinekit.learning.scores import Evaluation
from kinekit.learning.trials import Workers, groups_of
from kinekit.sensor import Floats, Integers

_FOLDS, _REPEATS = 3, 5


def score(known: Sequence[Take], unseen: Sequence[Take], recipe: Recipe, labels: list[str]) -> dict[str, Integers]:
    """A confusion matrix for each person in `unseen`. Its last column is "none of them"."""
    columns = [*map(labels.index, labels_in(known)), len(labels)]
    people = {take.person: np.zeros((len(labels), len(labels) + 1), np.int64) for take in unseen}
    for take, answer in zip(unseen, answers(fit(known, recipe), unseen), strict=True):
        people[take.person][labels.index(take.label), columns[answer]] += 1
    return people


def _fold(takes: Sequence[Take], recipe: Recipe, is_unseen: np.ndarray) -> dict[str, Integers]:
    known, unseen = (list(itertools.compress(takes, chosen)) for chosen in (~is_unseen, is_unseen))
    return score(known, unseen, recipe, labels_in(takes))


def leave_people_out(takes: Sequence[Take], recipe: Recipe, most_folds: int, workers: Workers) -> Evaluation:
    people, numbers = np.unique([take.person for take in takes], return_inverse=True)
    jobs = [(recipe, np.isin(numbers, list(group))) for group in groups_of(len(people), most_folds)]
    confusions = {person: matrix for fold in workers.map(_fold, takes, jobs) for person, matrix in fold.items()}
    return Evaluation(labels_in(takes), [recipe.kind], dict(sorted(confusions.items())))


def paper_protocol(takes: Sequence[Take], recipe: Recipe, workers: Workers) -> dict[tuple[str, int], Floats]:
    """For each codebook and L, the share right of [fold, gesture]. The folds mix people, so it is optimistic."""
    labels = [take.label for take in takes]
    if min(map(labels.count, set(labels))) < _FOLDS:
        raise DataError(f"The paper's protocol needs {_FOLDS} takes of each gesture. Record more.")
    splits = RepeatedStratifiedKFold(n_splits=_FOLDS, n_repeats=_REPEATS, random_state=0).split(labels, labels)
    folds = [np.isin(np.arange(len(takes)), unseen) for _, unseen in splits]
    settings = list(itertools.product(CODEBOOKS, LEVELS))
    recipes = [
        dataclasses.replace(recipe, kind="hmm-codebook", codebook=name, levels=count) for name, count in settings
    ]
    results = workers.map(_fold, takes, list(itertools.product(recipes, folds)))
    confusions = np.array([np.sum(list(people.values()), axis=0) for people in results])
    shares = np.diagonal(confusions, axis1=1, axis2=2) / confusions.sum(axis=2)
    return dict(zip(settings, np.split(shares, len(settings)), strict=True))
