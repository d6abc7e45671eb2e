"""Every classifier on every input, with data held out."""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kinekit.apps.budget import cost_on, fits
from kinekit.errors import DataError
from kinekit.methods.classifier.corpus import Span
from kinekit.methods.classifier.scoring import SHUFFLED_FOLDS, shuffled_accuracy
from kinekit.methods.classifier.selection import cost_of, first_input, fit_to_keep, prepare
from kinekit.methods.classifier.statistics import Differences, differences
from kinekit.methods.folds import each_alone, make_folds, total, try_trials
from kinekit.methods.recipe import Recipe
from kinekit.methods.scores import Evaluation
from kinekit.methods.workers import Workers
from kinekit.project import Project

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Candidate:
    """Time and RAM are predicted for the board, and are the largest of the folds'."""

    name: str
    evaluation: Evaluation
    fold_accuracies: list[float]
    shuffled_accuracy: float | None  # optimistic
    time_us: int
    ram_bytes: int
    fits: bool
    can_be_kept: bool = True  # as `train` would find, on all the data


@dataclass(frozen=True)
class Comparison:
    """The candidates are in order of accuracy."""

    board: str
    neutral: str | None
    candidates: list[Candidate]
    differences: Differences

    def as_json(self) -> dict[str, Any]:
        return {
            "board": self.board,
            "candidates": [
                {
                    "name": each.name,
                    **each.evaluation.as_json(),
                    "optimistic_shuffled_accuracy": each.shuffled_accuracy,
                    **{"us": each.time_us, "ram_bytes": each.ram_bytes, "fits": each.fits},
                }
                for each in self.candidates
            ],
            "friedman_p": self.differences.friedman,
            "wilcoxon": [{"pair": pair, "p": p} for pair, p in self.differences.wilcoxon.items()],
        }


def _can_be_kept(spans: Sequence[Span], recipe: Recipe, project: Project) -> bool:
    try:
        return fits(project.profile, fit_to_keep(spans, recipe, project).model.program_for(project.profile).cost)
    except DataError:
        return False


def compare_recipes(
    spans: Sequence[Span], recipes: Sequence[Recipe], shuffled: bool, project: Project, workers: Workers
) -> Comparison:
    names = [f"{recipe.kind} on {recipe.input}" for recipe in recipes]
    recipes = [first_input(spans, replace(each, signals=each.signals or ("sensors",)), project) for each in recipes]
    prepare(spans, recipes)
    folds, shuffles = make_folds(spans), range(SHUFFLED_FOLDS if shuffled else 0)
    trials = try_trials(folds, recipes, each_alone(folds), project, workers)
    if failed := [name for number, name in enumerate(names) if number not in trials]:
        _log.warning("These cannot be trained on this data, and are left out: %s.", ", ".join(failed))
    names, recipes = [names[number] for number in trials], [recipes[number] for number in trials]
    are_kept = workers.map(_can_be_kept, spans, [(each, project) for each in recipes])
    flattered = iter(workers.map(shuffled_accuracy, spans, [(each, n, project) for each in recipes for n in shuffles]))
    candidates = []
    for name, own, is_kept in zip(names, trials.values(), are_kept, strict=True):
        evaluation, costs = total(own), [cost_of(trial, project) for trial in own]
        assert isinstance(evaluation, Evaluation)
        candidates.append(
            Candidate(
                name,
                evaluation,
                [total([trial]).accuracy for trial in own],
                float(np.mean(list(itertools.islice(flattered, len(shuffles))))) if shuffled else None,
                max(cost_on(project.profile, cost).time_us for cost in costs),
                max(cost.ram_bytes for cost in costs),
                all(fits(project.profile, cost) for cost in costs),
                is_kept,
            )
        )
    candidates.sort(key=lambda each: -each.evaluation.accuracy)
    tests = differences({each.name: each.fold_accuracies for each in candidates})
    return Comparison(project.settings.board, recipes[0].neutral, candidates, tests)
