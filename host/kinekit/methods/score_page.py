"""A score as a page, and the parts of it that the methods' own reports share."""

from collections import Counter
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from kinekit.methods.outcomes import Matrix
from kinekit.methods.scores import Score
from kinekit.pages import RIGHT_COLOUR, WRONG_COLOUR, Html, judged, page, picture, table, tag

_MOST_MISTAKES = 30


def score_page(score: Score, title: str = "Evaluation", *more: Html) -> str:
    return page(
        title,
        f"{score.verdict} {score.worst_mix_up}".strip(),
        tag("p", f"{score.events.sentence} {score.condition}"),
        tag("p", score.summary),
        picture(_people_plot(score.by_person), "The share that is right, for each person"),
        tag("h2", "What was taken for what"),
        *matrix_parts(score.matrix),
        *_mistake_parts(score),
        *more,
    )


def matrix_parts(matrix: Matrix) -> list[Html]:
    rows = [
        [label, f"{total:,}", *(judged(count / total, at == row) for at, count in enumerate(counts))]
        for row, (label, counts, total) in enumerate(zip(matrix.labels, matrix.counts, matrix.totals, strict=True))
        if total
    ]
    return [
        tag("p", "A row is what was done, and a column the answer. Green with ✓ is right, and red with ✗ is wrong."),
        table(["done", matrix.unit, *matrix.labels, "no answer"], rows),
    ]


def _mistake_parts(score: Score) -> list[Html]:
    if not score.mistakes:
        return []
    worst = Counter({each: each.count for each in score.mistakes}).most_common(_MOST_MISTAKES)
    rows = [
        [each.mix_up, "/".join(Path(each.where.file).parts[-2:]), f"{each.where.start_s:.1f} s", f"{count:,}"]
        for each, count in worst
    ]
    return [
        tag("h2", "Where it went wrong"),
        tag(
            "p", f"The worst {len(rows)} of {len(score.mistakes):,}. `kinekit studio` shows each, and corrects labels."
        ),
        table(["mistake", "file", "from", score.matrix.unit], rows),
    ]


def _people_plot(accuracies: dict[str, float]) -> Figure:
    figure = Figure(figsize=(9, 1 + 0.25 * len(accuracies)), layout="constrained")
    axes = figure.subplots()
    places, shares = range(len(accuracies)), list(accuracies.values())
    axes.barh(places, shares, color=RIGHT_COLOUR, label="right")
    wrong = [1 - share for share in shares]
    axes.barh(places, wrong, left=shares, color=WRONG_COLOUR, hatch="//", edgecolor="w", lw=0, label="wrong, or missed")
    axes.set_yticks(places, [f"{name[-30:]}, {share:.1%}" for name, share in accuracies.items()], parse_math=False)
    axes.set(xlim=(0, 1), ylim=(len(shares) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
