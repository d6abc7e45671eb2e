"""The share of cycles that the firmware calls rightly, for people whom it has not seen."""

from collections.abc import Sequence

import numpy as np

from kinekit.coach.distance import FRAME_HZ
from kinekit.coach.patterns import find_period
from kinekit.coach.running import runner
from kinekit.coach.training import train_coach
from kinekit.learning.examples import labels_of, runs
from kinekit.learning.recipe import Recipe
from kinekit.learning.scores import Evaluation
from kinekit.learning.trials import Workers, groups_of
from kinekit.project import Project
from kinekit.recordings.recording import Recording

_Takes = Sequence[tuple[str, Recording]]


def score(known: _Takes, unseen: _Takes, recipe: Recipe, project: Project) -> Evaluation:
    """A cycle's truth is the label at its middle. Those missed, going by the stretch's length, are undecided."""
    labels = _labels([*known, *unseen], recipe)
    people = {person: np.zeros((len(labels), len(labels) + 1), np.int64) for person, _ in unseen}
    with runner(project) as board:
        model = train_coach([recording for _, recording in known], recipe, project, board)
        for person, recording in unseen:
            decisions = board.practise(model, board.feed(recording, model.sensors))
            truths = labels_of(recording, recipe.label_column)[decisions.rows]
            cycles = list(decisions.cycles(model))
            for run in (run for run in runs(truths) if truths[run.start] in labels):
                row = people[person][labels.index(truths[run.start])]
                ends = [end for start, end in cycles if run.start <= (start + end) // 2 < run.stop]
                np.add.at(row, [labels.index(model.labels[decisions.labels[end]]) for end in ends], 1)
                period = find_period(decisions.signals[run, : len(model.weights)].T) or model.period_s * FRAME_HZ
                row[-1] += max(int((run.stop - run.start) / period) - len(ends), 0)
    return Evaluation(labels, ["coach"], people)


def _labels(takes: _Takes, recipe: Recipe) -> list[str]:
    return sorted(
        recipe.labels or {x for _, recording in takes for x in labels_of(recording, recipe.label_column)} - {""}
    )


def _fold(takes: _Takes, recipe: Recipe, project: Project, people: set[str]) -> Evaluation:
    return score([t for t in takes if t[0] not in people], [t for t in takes if t[0] in people], recipe, project)


def leave_people_out(takes: _Takes, recipe: Recipe, project: Project, most_folds: int, workers: Workers) -> Evaluation:
    takes = [take for take in takes if labels_of(take[1], recipe.label_column).any()] or takes
    people = sorted({person for person, _ in takes})
    jobs = [(recipe, project, {people[number] for number in group}) for group in groups_of(len(people), most_folds)]
    folds = workers.map(_fold, takes, jobs)
    return Evaluation(folds[0].labels, ["coach"], {name: each for fold in folds for name, each in fold.people.items()})
