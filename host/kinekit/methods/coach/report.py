"""The report of practice."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from kinekit.methods.coach.measures import Practice
from kinekit.methods.coach.model import CoachModel, path_signals
from kinekit.methods.coach.running import Decisions
from kinekit.pages import page, picture, table, tag
from kinekit_fw.protocol import CUES

_MOST_PLOTS = 20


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
        parts += [tag("h2", name), picture(_plot(model, decisions), "The movement against its pattern, and the cues")]
    return page("Practice", *parts)


def _plot(model: CoachModel, decisions: Decisions) -> Figure:
    figure = Figure(figsize=(10, 4), layout="constrained")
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
    axes["a"].legend(frameon=False)
    axes["b"].plot(decisions.times_s, 1000 * np.linalg.norm(decisions.errors_m, axis=1) * matched, lw=0.8)
    axes["c"].plot(decisions.times_s, decisions.late_s * matched, lw=0.8)
    axes["d"].scatter(decisions.times_s[decisions.cues >= 0], decisions.cues[decisions.cues >= 0], marker="|")
    axes["d"].set_yticks(range(len(CUES)), CUES, fontsize=8)
    for key, title in (("b", "error, mm"), ("c", "late, s"), ("d", "cues")):
        axes[key].set(ylabel=title, xlim=decisions.times_s[[0, -1]])
    axes["d"].set(xlabel="seconds", ylim=(-0.5, len(CUES) - 0.5))
    return figure
