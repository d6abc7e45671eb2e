"""The report of the codebook paper's protocol."""

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from kinekit.drawn.evaluation import paper_protocol
from kinekit.drawn.takes import load_takes
from kinekit.drawn.training import labels_in
from kinekit.files import PathLike
from kinekit.learning.recipe import CODEBOOKS, LEVELS, Recipe
from kinekit.learning.trials import Workers
from kinekit.project import Project
from kinekit.sensor import Floats
from kinekit.views.report import page, picture, table, tag


def report_of(
    data: Iterable[PathLike], recipe: Recipe, project: Project, unseen_accuracy: float, workers: Workers
) -> str:
    takes = load_takes(data, recipe, project)
    return report(paper_protocol(takes, recipe, workers), labels_in(takes), unseen_accuracy)


def report(shares: dict[tuple[str, int], Floats], labels: list[str], unseen_accuracy: float) -> str:
    parts = [
        tag(
            "p",
            "Three folds, five times: the mean and the standard deviation. The folds mix people, so these figures are "
            f"optimistic. On unseen people, the chosen codebook gets {unseen_accuracy:.1%}.",
        ),
        picture(_plot(shares), "Accuracy of both codebooks against L"),
    ]
    for name in CODEBOOKS:
        rows = (
            [label, *(f"{shares[name, n][:, at].mean():.1%} ± {shares[name, n][:, at].std():.1%}" for n in LEVELS)]
            for at, label in enumerate(labels)
        )
        parts += [tag("h2", f"The {name} codebook"), table(["Gesture", *(f"L = {n}" for n in LEVELS)], rows)]
    return page("Codebooks", *parts)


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
