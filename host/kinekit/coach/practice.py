"""Scoring recordings of practice."""

from collections.abc import Iterable
from dataclasses import dataclass

from kinekit.coach.measures import GroupTest, compare_groups, measures
from kinekit.coach.model import CoachModel
from kinekit.coach.running import Decisions, runner
from kinekit.files import PathLike
from kinekit.learning.examples import read_people
from kinekit.project import Project, nearest_project


@dataclass(frozen=True)
class Practice:
    """`decisions` and `measures` are by file. `tests` is by measure, and is empty without a second group."""

    decisions: dict[str, Decisions]
    measures: dict[str, dict[str, float]]
    tests: dict[str, GroupTest]


def practice(
    model: CoachModel,
    data: Iterable[PathLike],
    against: Iterable[PathLike] | None = None,
    project: Project | None = None,
) -> Practice:
    """`against` is a second group, with one recording for each of its people."""
    with runner(project or nearest_project()) as board:
        groups = [
            {each.name: board.practise(model, board.feed(each, model.sensors)) for _, each in read_people(group)}
            for group in filter(None, (data, against))
        ]
    decisions = {name: each for group in groups for name, each in group.items()}
    scores = {name: measures(each, name) for name, each in decisions.items()}
    keys = next(iter(scores.values())) if len(groups) > 1 else ()
    tests = {key: compare_groups(*([scores[name][key] for name in group] for group in groups)) for key in keys}
    return Practice(decisions, scores, tests)
