"""Kind "auto": the most accurate model that fits, and an accuracy that its choice has not flattered."""

import dataclasses
import itertools
from collections.abc import Iterable

import numpy as np

from kinekit.errors import DataError
from kinekit.learning.corpus import Corpus
from kinekit.learning.learners import LEARNERS
from kinekit.learning.recipe import Recipe
from kinekit.learning.scores import Evaluation, accuracy_of
from kinekit.learning.trials import Trial, Workers, gather, groups_of, leave_out
from kinekit.project import Project

_GROUPS = 5


def candidates(recipe: Recipe) -> list[Recipe]:
    if recipe.kind != "auto":
        return [recipe]
    inputs = ["auto", "window:0.5"] if recipe.input == "auto" else [recipe.input]
    return [dataclasses.replace(recipe, kind=kind, input=name) for name in inputs for kind in LEARNERS]


def select(corpus: Corpus, recipe: Recipe, project: Project, workers: Workers) -> tuple[Recipe, Evaluation | None]:
    """The best candidate over all people. And, given three people or more, nested cross-validation of that choice:
    each group is scored by the candidate that wins among the other groups."""
    groups = groups_of(len(corpus.people), _GROUPS)
    recipes = candidates(recipe)
    # A model that has seen neither of two groups serves the inner folds of both.
    pairs = [first | second for first, second in itertools.combinations(groups, 2) if len(groups) > 2]
    keys = list(itertools.product(range(len(recipes)), groups + pairs))
    trials = dict(
        zip(keys, workers.map(leave_out, corpus, [(recipes[n], out, project) for n, out in keys]), strict=True)
    )

    def best(unseen: frozenset[int]) -> int:
        scored = [group for group in groups if group != unseen]
        merits = [_merit([(trials[n, group | unseen], group) for group in scored]) for n in range(len(recipes))]
        if max(merits)[0] < 0:
            raise DataError(f"No model fits {project.settings.board}. Use fewer labels, or raise its [budget].")
        return merits.index(max(merits))

    nested = gather(corpus, (trials[best(group), group] for group in groups)) if pairs else None
    return recipes[best(frozenset())], nested


def _merit(scored: Iterable[tuple[Trial, frozenset[int]]]) -> tuple[float, int]:
    """Accuracy, and then speed. Below zero if it does not fit."""
    trials, groups = zip(*scored, strict=True)
    confusion = np.sum(
        [trial.confusions[p] for trial, group in zip(trials, groups, strict=True) for p in group], axis=0
    )
    return accuracy_of(confusion) if all(trial.fits for trial in trials) else -1, -max(t.cost.time_us for t in trials)
