"""The report of the codebook paper's protocol."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from sklearn.model_selection import RepeatedStratifiedKFold

from kinekit.errors import DataError
from kinekit.methods.gestures import hmms
from kinekit.methods.gestures.takes import Take
from kinekit.methods.method import labels_in
from kinekit.methods.recipe import CODEBOOKS, LEVELS, Recipe
from kinekit.methods.score_page import score_page
from kinekit.methods.scores import Score
from kinekit.methods.workers import Workers
from kinekit.pages import glossary, picture, table, tag
from kinekit.project.sensor import Floats

_FOLDS, _REPEATS = 3, 5
_TERMS = {
    "codebook": "How yaw, pitch and roll become the symbols that a hidden Markov model (HMM) reads.",
    "L": "The number of levels into which 180° is cut. More levels tell more apart, and need more takes.",
    "classic, proposed": "The classic codebook cuts roll as it does the others, and the proposed one into thirds.",
}


def _shares_right(takes: Sequence[Take], recipe: Recipe, known: np.ndarray, unseen: np.ndarray) -> Floats:
    model, labels = hmms.fit([takes[at] for at in known], recipe), labels_in(takes)
    truths = np.array([labels.index(takes[at].label) for at in unseen])
    return np.bincount(truths, hmms.answers(model, [takes[at] for at in unseen]) == truths) / np.bincount(truths)


def paper_protocol(takes: Sequence[Take], recipe: Recipe, workers: Workers) -> dict[tuple[str, int], Floats]:
    """For each codebook and L, the share right of [fold, gesture]. The folds mix people, so it is optimistic."""
    labels = [take.label for take in takes]
    if min(map(labels.count, set(labels))) < _FOLDS:
        raise DataError(f"The paper's protocol needs {_FOLDS} takes of each gesture. Record more.")
    folds = list(RepeatedStratifiedKFold(n_splits=_FOLDS, n_repeats=_REPEATS, random_state=0).split(labels, labels))
    settings = list(itertools.product(CODEBOOKS, LEVELS))
    recipes = [dataclasses.replace(recipe, kind="hmm-codebook", codebook=name, levels=n) for name, n in settings]
    shares = workers.map(_shares_right, takes, [(each, *fold) for each in recipes for fold in folds])
    return dict(zip(settings, np.split(np.array(shares), len(settings)), strict=True))


def report_of(takes: Sequence[Take], recipe: Recipe, score: Score, workers: Workers) -> str:
    return report(paper_protocol(takes, recipe, workers), labels_in(takes), score)


def report(shares: dict[tuple[str, int], Floats], labels: list[str], score: Score) -> str:
    best_name, best_levels = max(shares, key=lambda setting: shares[setting].mean())
    parts = [
        tag("h2", "The paper's protocol"),
        tag(
            "p",
            f"It favours --codebook {best_name} --levels {best_levels}. As in the paper of Sawicki, Daunoravičienė and "
            "Griskevicius, these are the mean and the standard deviation of three folds, five times. The folds mix "
            "people, so the figures are optimistic.",
        ),
        picture(_plot(shares), "Accuracy of both codebooks against L"),
    ]
    for name in CODEBOOKS:
        rows = (
            [label, *(f"{shares[name, n][:, at].mean():.1%} ± {shares[name, n][:, at].std():.1%}" for n in LEVELS)]
            for at, label in enumerate(labels)
        )
        parts += [tag("h2", f"The {name} codebook"), table(["Gesture", *(f"L = {n}" for n in LEVELS)], rows)]
    return score_page(score, "Codebooks", *parts, glossary(_TERMS))


def _plot(shares: dict[tuple[str, int], Floats]) -> Figure:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    for shift, name in zip((-0.2, 0.2), CODEBOOKS, strict=True):
        folds = np.array([shares[name, levels].mean(axis=1) for levels in LEVELS])
        axes.bar(np.add(LEVELS, shift), folds.mean(axis=1), 0.4, yerr=folds.std(axis=1), capsize=3, label=name)
    axes.set(xlabel="L, the levels in 180°", ylabel="Takes right", ylim=(0, 1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
