"""Trains the judge and writes the firmware's network.py. With --folds it only cross-validates."""

import argparse
from collections.abc import Sequence

import numpy as np

from benchmarks.common import table
from benchmarks.judge import export
from benchmarks.judge.candidates import MEASURES, SAMPLE, candidates
from benchmarks.judge.lessons import FOLDS, Lesson, gesture_lessons
from benchmarks.judge.training import PER_OCTAVE, Bags, clean_nod, meant, trained
from kinekit.project.sensor import Floats, Integers

_UNITS = 16  # 32 did no better
_LEAST_LOG_ODDS = -1.0  # chosen by cross-validation
_APART_S = 1.5  # two yeses closer than this are one false command


def _summary(scored: Sequence[tuple[Lesson, Integers, Floats]]) -> str:
    lines = []
    for kind in dict.fromkeys(lesson.kind for lesson, _, _ in scored):
        own = [(lesson, rows[log_odds > _LEAST_LOG_ODDS]) for lesson, rows, log_odds in scored if lesson.kind == kind]
        if own[0][0].start_s:
            counted = [len(rows) > 0 if lesson.axis is None else meant(lesson, rows).any() for lesson, rows in own]
            lines.append([kind, f"{sum(map(bool, counted)) / len(own):.1%} of {len(own):,}"])
        else:
            count = sum(
                (np.diff(rows[:, SAMPLE] / each.rate_hz, prepend=-np.inf) > _APART_S).sum() for each, rows in own
            )
            hours = sum(len(lesson.motion) / lesson.rate_hz for lesson, _ in own) / 3600
            lines.append([kind, f"{count / hours:.1f} an hour, in {hours:.1f} h"])
    return table(["Lessons", "Counted"], lines)


def teach(shown: Sequence[tuple[Lesson, Integers]], by_folds: bool) -> None:
    centres = clean_nod(shown)
    if by_folds:
        others = ([each for each in shown if each[0].fold != fold] for fold in range(len(FOLDS)))
        networks = [trained(Bags.of(each, centres), _UNITS) for each in others]
    else:
        networks = [trained(Bags.of(shown, centres), _UNITS)] * len(FOLDS)
        export.PATH.write_text(export.source(networks[0], centres, _LEAST_LOG_ODDS))
    scores = (networks[lesson.fold].log_odds((rows[:, MEASURES:] - centres) / PER_OCTAVE) for lesson, rows in shown)
    print(_summary([(*each, log_odds) for each, log_odds in zip(shown, scores, strict=True)]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folds", action="store_true")
    arguments = parser.parse_args()
    teach(list(candidates(gesture_lessons(np.random.default_rng(0)))), arguments.folds)
