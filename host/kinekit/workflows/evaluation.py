"""A kind of model's score on data that it has not seen, through the board's own arithmetic."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.methods.folds import Folds, cross_validate, make_folds, quick_score
from kinekit.methods.method import labels_in
from kinekit.methods.recipe import Recipe
from kinekit.methods.registry import method_for
from kinekit.methods.scores import Score
from kinekit.methods.workers import Workers
from kinekit.project import Project, nearest_project
from kinekit.recordings.copies import Copy, find_copies, leave_out
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE
from kinekit.workflows.background import false_events

_TWIN = " (for training)"

_log = logging.getLogger(__name__)


def evaluate(
    data: Iterable[PathLike],
    recipe: Recipe | None = None,
    project: Project | None = None,
    test_data: Iterable[PathLike] | None = None,
    workers: Workers | None = None,
    background: Iterable[PathLike] | None = None,
) -> Any:
    """An `Evaluation`, or for rules `Counts`, on `test_data` or else on what can be held out.

    That is each person in turn (in ten groups, beyond ten); or one person's sessions; or else their later takes.
    With recordings of ordinary life as `background`, the score's `background` has the events that a model of all of
    `data` gives in them.
    """
    recipe, project, workers = recipe or Recipe(), project or nearest_project(), workers or Workers()
    unseen = None if test_data is None else recipe.read(test_data, project)
    return score_sessions(recipe.read(data, project), unseen, recipe, project, workers, background)


def score_sessions(
    sessions: list[Session],
    unseen: list[Session] | None,
    recipe: Recipe,
    project: Project,
    workers: Workers,
    background: Iterable[PathLike] | None = None,
) -> Score:
    if unseen is not None:
        sessions, unseen = _kept_apart(sessions, unseen, recipe, project)
    heard = None if background is None else false_events(sessions, background, recipe, project, workers)
    return replace(_held_out_score(sessions, unseen, recipe, project, workers), background=heard)


def _kept_apart(
    sessions: list[Session], unseen: list[Session], recipe: Recipe, project: Project
) -> tuple[list[Session], list[Session]]:
    """Spelled alike, and with no take on both sides. The copy goes, unless that would leave its side empty."""
    both, column, count = recipe.respelled(unseen + sessions, project), recipe.label_column, len(unseen)
    for originals in ((), range(count), range(count, len(both))):
        copies = find_copies([each.recording for each in both], column, originals)
        if _any_is_left(copies[:count]) and _any_is_left(copies[count:]):
            return (
                leave_out(both[count:], copies[count:], column, " of the training data"),
                leave_out(both[:count], copies[:count], column, " of the test data"),
            )
    _log.warning("The training data and the test data are the same, so the score flatters. Leave out --test.")
    return both[count:], both[:count]


def _any_is_left(copies: list[Copy | None]) -> bool:
    return not all(copy and copy.is_whole for copy in copies)


def _held_out_score(
    sessions: list[Session], unseen: list[Session] | None, recipe: Recipe, project: Project, workers: Workers
) -> Score:
    method = method_for(recipe.kind)
    if unseen is None:
        examples = method.examples(sessions, recipe, project)
        quicker = method.cross_validate(examples, recipe, project, workers)
        return quicker or cross_validate(make_folds(examples), recipe, project, workers)
    # A person or a file may be on both sides, and must not pass for its twin.
    people, files = {each.person for each in unseen}, {each.recording.name for each in unseen}
    sessions = [
        Session(person + _TWIN * (person in people), replace(each, name=each.name + _TWIN * (each.name in files)))
        for person, each in sessions
    ]
    examples = method.examples(sessions + unseen, recipe, project)
    tested = frozenset(number for number, example in enumerate(examples) if example.session in files)
    if not 0 < len(tested) < len(examples):
        raise DataError(f"The {'training' if tested else 'test'} data have none of the labels. Check them.")
    folds = Folds("test", examples, [tested])
    if folds.unscored_labels and set(labels_in(folds.within(0))) <= {NONE}:
        raise DataError(
            f"There is no score, because the training data teach none of the test data's labels: "
            f"{', '.join(folds.unscored_labels)}. Name the labels alike in both, or give both as DATA, with no --test."
        )
    return quick_score(folds, recipe, project)
