"""The table and the report of `kinekit compare`."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from kinekit.methods.classifier.comparison import Candidate, Comparison
from kinekit.methods.classifier.statistics import SIGNIFICANT
from kinekit.methods.score_page import matrix_parts
from kinekit.methods.scores import Evaluation
from kinekit.pages import Html, glossary, page, picture, table, tag

_MEASURES = ("sensitivity", "specificity", "f1")
_TERMS = {
    "held out": "The share of samples named rightly, in data that the model was not trained on.",
    "shuffled (optimistic)": "The 10-fold figure of Borowska-Terka and Strumillo's paper, with no vote. It flatters, "
    "because neighbouring samples are near copies.",
    "sensitivity": "Of a label's samples, the share that got it. In the first table, the mean over the labels.",
    "specificity": "Of all other samples, the share that did not get that label.",
    "F1": "Sensitivity, balanced with how often that answer is right.",
    "µs, bytes, fits": "The time for one sample and the RAM, and whether both are within the board's budget.",
    "fold": "One round of training without some people, sessions or takes, and scoring on those.",
    "p": "The chance of so large a difference if the models were equally good. Under 0.05 counts as shown. "
    "Friedman's test asks that of all models together, and Wilcoxon's of a pair.",
}


def summary(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    header = [
        "model",
        "held out",
        "shuffled (optimistic)",
        "sensitivity",
        "specificity",
        "F1",
        "µs",
        "bytes",
        "fits",
    ]
    rows = []
    for each in comparison.candidates:
        means = (np.mean([label[name] for label in each.evaluation.by_label().values()]) for name in _MEASURES)
        shuffled = "" if each.shuffled_accuracy is None else f"{each.shuffled_accuracy:.1%}"
        costs = f"{each.time_us:,}", f"{each.ram_bytes:,}", "yes" if each.fits else "no"
        rows.append(
            [each.name, f"{each.evaluation.accuracy:.1%}", shuffled, *(f"{mean:.1%}" for mean in means), *costs]
        )
    return header, rows


def recommendation(comparison: Comparison) -> str:
    best = next((each for each in comparison.candidates if each.fits and each.can_be_kept), None)
    if not best:
        return f"None of these models can be kept for {comparison.board}. Train with `--model auto`, which tries more."
    kind, _, source = best.name.split()[:3]
    return (
        f"Take {best.name}: of those that fit {comparison.board} it is the most accurate, with "
        f"{best.evaluation.accuracy:.1%} right. Train it with `--model {kind} --input {source}`."
    )


def verdicts(comparison: Comparison) -> list[str]:
    tests, best = comparison.differences, comparison.candidates[0].name
    lines = []
    if tests.friedman is not None:
        finding = "differ" if tests.friedman < SIGNIFICANT else "cannot be shown to differ"
        lines.append(f"Friedman: the models {finding} (p = {tests.friedman:.2g}).")
    if not tests.can_tell_pairs:
        lines.append(f"Wilcoxon: {tests.fold_count} folds cannot show that two models differ. That takes six.")
    elif ties := [second for (first, second), p in tests.wilcoxon.items() if first == best and p >= SIGNIFICANT]:
        lines.append(f"Wilcoxon: {best} is not shown to be better than {', '.join(ties)}.")
    elif tests.wilcoxon:
        lines.append(f"Wilcoxon: {best} is better than every other.")
    lines.append(comparison.candidates[0].evaluation.condition)
    return [*lines, "The best of many scores is itself optimistic. `evaluate --model auto` gives a fair one."]


def report(comparison: Comparison) -> str:
    first = comparison.candidates[0].evaluation
    names = [each.name for each in comparison.candidates]
    p_values = comparison.differences.wilcoxon
    levelled = (
        f" Each person was levelled from their {comparison.neutral!r} pose, if they have one."
        if comparison.neutral
        else ""
    )
    return page(
        "Model comparison",
        recommendation(comparison),
        tag(
            "p",
            f"{first.confusion.sum():,} samples of {len(first.people)} people, scored through the board's integer "
            f"arithmetic.{levelled} Time and RAM are predicted for {comparison.board}, not measured on a board.",
        ),
        table(*summary(comparison)),
        picture(_accuracy_plot(comparison.candidates), "Each model's accuracy, with its folds"),
        picture(_cost_plot(comparison.candidates), "Accuracy against time and RAM"),
        tag("h2", "Do they differ?"),
        *(tag("p", line) for line in verdicts(comparison)),
        tag(
            "details",
            tag("summary", "Wilcoxon's p for each pair, not corrected for their number"),
            table(
                ["", *range(1, len(names) + 1)],
                [
                    [
                        f"{number} {row}",
                        *(f"{p_values[row, other]:.3f}" if (row, other) in p_values else "" for other in names),
                    ]
                    for number, row in enumerate(names, 1)
                ],
            ),
        ),
        tag("h2", "Each model"),
        *(tag("details", tag("summary", each.name), *_details(each.evaluation)) for each in comparison.candidates),
        glossary(_TERMS),
    )


def _details(evaluation: Evaluation) -> list[Html]:
    rows = ([label, *(f"{own[name]:.1%}" for name in _MEASURES)] for label, own in evaluation.by_label().items())
    return [*matrix_parts(evaluation.matrix), table(["label", "sensitivity", "specificity", "F1"], rows)]


def _accuracy_plot(candidates: list[Candidate]) -> Figure:
    figure = Figure(figsize=(9, 1.2 + 0.22 * len(candidates)), layout="constrained")
    axes = figure.subplots()
    places = range(len(candidates))
    axes.barh(places, [each.evaluation.accuracy for each in candidates], color="#9ecae9", label="held out")
    folds = np.array([each.fold_accuracies for each in candidates])
    axes.scatter(
        folds.ravel(), np.repeat(places, folds.shape[1]), s=8, color="#1c4f7c", label="one fold", clip_on=False
    )
    if shuffled := [each.shuffled_accuracy for each in candidates if each.shuffled_accuracy is not None]:
        axes.scatter(shuffled, places, marker="|", color="#d95f02", label="shuffled (optimistic)", clip_on=False)
    axes.set_yticks(places, [each.name for each in candidates])
    axes.set(xlim=(0, 1), ylim=(len(candidates) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def _cost_plot(candidates: list[Candidate]) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    time_axes, ram_axes = figure.subplots(1, 2, sharey=True)
    for kind in sorted({each.name.split()[0] for each in candidates}):
        own = [each for each in candidates if each.name.split()[0] == kind]
        accuracies = [each.evaluation.accuracy for each in own]
        time_axes.scatter([each.time_us for each in own], accuracies, label=kind)
        ram_axes.scatter([each.ram_bytes / 1000 for each in own], accuracies)
    time_axes.set(xlabel="predicted time, µs", ylabel="accuracy, held out")
    ram_axes.set(xlabel="predicted RAM, kB")
    time_axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside right upper", frameon=False)
    return figure
