"""The report of practice."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from kinekit.methods.coach.advice import advice, verdict
from kinekit.methods.coach.measures import Practice
from kinekit.methods.coach.model import CoachModel, path_signals
from kinekit.methods.coach.running import Decisions
from kinekit.pages import RIGHT_COLOUR, WRONG_COLOUR, glossary, page, picture, table, tag
from kinekit_fw.protocol import CUES

_MOST_PLOTS = 20
_TERMS = {
    "F_ph": "The error of timing, in seconds: its root mean square. The symbols are those of Wójcik's paper.",
    "F_tr": "The error of the path, in metres: its root mean square.",
    "F_4, F_10": "Both in one number: the timing's error, and 4 or 10 times the path's. Lower is better.",
    "Shapiro-Wilk, Levene": "Checks that each group's errors are normal, and that their spreads are alike.",
    "t, p": "Student's test of two groups. A p under 0.05 shows that the first group's error is lower.",
}


def summary(practice: Practice) -> tuple[list[str], list[list[str]]]:
    rows = [[name, *(f"{value:.3f}" for value in values.values())] for name, values in practice.measures.items()]
    return ["recording", "F_ph, s", "F_tr, m", "F_4", "F_10"], rows


def verdicts(practice: Practice) -> tuple[list[str], list[list[str]]]:
    rows = [
        [
            *(name, "{:.2f}, {:.2f}".format(*test.shapiro), f"{test.levene:.2f}"),
            f"declined: {test.declined}" if test.declined else f"t = {test.t:.2f}, p = {test.p:.3f}",
        ]
        for name, test in practice.tests.items()
    ]
    return ["measure", "Shapiro-Wilk", "Levene", "is the first group's error lower?"], rows


def report(model: CoachModel, practice: Practice) -> str:
    parts = [
        tag("p", "RMS errors from 30% to 80% of each recording. The cues are those that the lesson would give."),
        table(*summary(practice)),
    ]
    if practice.tests:
        parts += [tag("h2", "The two groups"), table(*verdicts(practice))]
    shown: Mapping[str, Decisions] = dict(list(practice.decisions.items())[:_MOST_PLOTS])
    for name, decisions in shown.items():
        plot = picture(_plot(model, decisions), "The movement against its pattern, and the cues")
        parts += [tag("h2", name), tag("p", advice(model, decisions)), plot]
    return page("Practice", verdict(model, practice), *parts, glossary(_TERMS))


def _plot(model: CoachModel, decisions: Decisions) -> Figure:
    figure = Figure(figsize=(10, 4.8), layout="constrained")
    axes = figure.subplot_mosaic("ab;ac;ad", width_ratios=[2, 3])
    matched = np.where(decisions.is_matched, 1, np.nan)
    if model.path:
        across = int(np.ptp(model.path[1]) > np.ptp(model.path[0]))
        path = decisions.signals[:, [model.signals.index(name) for name in path_signals(model.path_sensor)]]
        axes["a"].plot(
            (path[:, across] * matched)[len(path) // 10 :], path[len(path) // 10 :, 2], lw=0.5, label="wearer"
        )
        axes["a"].plot(*(row + row[:1] for row in (model.path[across], model.path[2])), "k", label="teacher")
        axes["a"].set(xlabel=f"{'xy'[across]}, mm", ylabel="z, mm", aspect="equal", adjustable="datalim")
    else:
        main = int(np.argmax(model.weights))
        values = decisions.signals[decisions.is_matched, main]
        points = decisions.time_points[decisions.is_matched], (values - values.mean()) / values.std()
        axes["a"].scatter(*points, s=2, label="wearer")
        axes["a"].plot(model.teacher_style.patterns[main], "k", label="teacher")
        axes["a"].set(xlabel="time point", ylabel="main signal, standardised")
    axes["b"].plot(decisions.times_s, 1000 * np.linalg.norm(decisions.errors_m, axis=1) * matched, lw=0.8)
    axes["c"].plot(decisions.times_s, decisions.late_s * matched, lw=0.8)
    axes["b"].axhline(0, color=RIGHT_COLOUR, linestyle="--", label="no error")
    axes["c"].axhline(0, color=RIGHT_COLOUR, linestyle="--")
    are_cued = decisions.cues >= 0
    axes["d"].scatter(decisions.times_s[are_cued], decisions.cues[are_cued], c=WRONG_COLOUR, marker="|", label="a cue")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    axes["d"].set_yticks(range(len(CUES)), CUES, fontsize=8)
    for key, title in (("b", "off path, mm"), ("c", "late, s"), ("d", "cues")):
        axes[key].set(ylabel=title, xlim=decisions.times_s[[0, -1]])
    axes["d"].set(xlabel="seconds", ylim=(-0.5, len(CUES) - 0.5))
    return figure
