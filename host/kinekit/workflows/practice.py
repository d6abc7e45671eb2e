"""Scoring recordings of practice."""

from collections.abc import Iterable

from kinekit.files import PathLike
from kinekit.methods.coach.measures import Practice, compare_groups, measures
from kinekit.methods.coach.model import CoachModel
from kinekit.methods.coach.running import runner
from kinekit.project import Project, nearest_project
from kinekit.recordings.dataset import read_sessions
from kinekit.recordings.plausibility import warn_of_implausible


def practice(
    model: CoachModel,
    data: Iterable[PathLike],
    against: Iterable[PathLike] | None = None,
    project: Project | None = None,
) -> Practice:
    """`against` is a second group, with one recording for each of its people."""
    read = [[each.recording for each in read_sessions(group)] for group in filter(None, (data, against))]
    warn_of_implausible([each for own in read for each in own])
    with runner(project or nearest_project()) as board:
        groups = [{each.name: board.practise(model, board.feed(each, model.sensors)) for each in own} for own in read]
    decisions = {name: each for group in groups for name, each in group.items()}
    scores = {name: measures(each, name) for name, each in decisions.items()}
    keys = next(iter(scores.values())) if len(groups) > 1 else ()
    tests = {key: compare_groups(*([scores[name][key] for name in group] for group in groups)) for key in keys}
    return Practice(decisions, scores, tests)
