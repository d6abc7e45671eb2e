"""Every classifier on every input, with people left out."""

import dataclasses
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.learning.corpus import Corpus
from kinekit.learning.evaluation import MAX_FOLDS
from kinekit.learning.learners import LEARNERS
from kinekit.learning.recipe import Recipe
from kinekit.learning.scores import Evaluation, accuracy_of
from kinekit.learning.statistics import Differences, differences
from kinekit.learning.trials import SHUFFLED_FOLDS, Workers, gather, groups_of, leave_out, shuffled_accuracy
from kinekit.project import Project, nearest_project

INPUTS = ("motion", "posture", "raw", "window:0.1", "window:1")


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


def compare(
    data: Iterable[PathLike],
    recipe: Recipe | None = None,
    project: Project | None = None,
    kinds: Sequence[str] = tuple(LEARNERS),
    inputs: Sequence[str] = INPUTS,
    shuffled: bool = True,
    workers: Workers | None = None,
) -> Comparison:
    """The recipe gives all but the kind and the input."""
    recipe, project, workers = recipe or Recipe(), project or nearest_project(), workers or Workers()
    if "auto" in kinds or not (kinds and inputs):
        raise DataError("Name at least one kind and one input to compare. `auto` is a choice among kinds, not one.")
    pairs = dict.fromkeys(itertools.product(kinds, inputs))
    recipes = [dataclasses.replace(recipe, kind=kind, input=name) for kind, name in pairs]
    if any(each.kind not in LEARNERS for each in recipes):
        raise DataError("`compare` is for models that label every sample. Score the others with `kinekit evaluate`.")
    corpus = Corpus(recipe.load(data, project), inputs, project.settings.sensor)
    groups = groups_of(len(corpus.people), MAX_FOLDS)
    folds = range(SHUFFLED_FOLDS if shuffled else 0)
    trials = iter(workers.map(leave_out, corpus, [(each, group, project) for each in recipes for group in groups]))
    flattered = iter(workers.map(shuffled_accuracy, corpus, [(each, n, project) for each in recipes for n in folds]))
    candidates = []
    for kind, name in pairs:
        own = list(itertools.islice(trials, len(groups)))
        candidates.append(
            Candidate(
                f"{kind} on {name}",
                gather(corpus, own),
                [accuracy_of(np.sum(list(trial.confusions.values()), axis=0)) for trial in own],
                float(np.mean(list(itertools.islice(flattered, len(folds))))) if shuffled else None,
                max(trial.cost.time_us for trial in own),
                max(trial.cost.ram_bytes for trial in own),
                all(trial.fits for trial in own),
            )
        )
    candidates.sort(key=lambda each: -each.evaluation.accuracy)
    tests = differences({each.name: each.fold_accuracies for each in candidates})
    return Comparison(project.settings.board, recipe.neutral, candidates, tests)
