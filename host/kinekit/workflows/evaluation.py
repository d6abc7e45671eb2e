"""A kind of model's score on data that it has not seen, through the board's own arithmetic."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.methods.folds import Folds, cross_validate, make_folds, quick_score
from kinekit.methods.recipe import Recipe
from kinekit.methods.registry import method_for
from kinekit.methods.scores import Score
from kinekit.methods.workers import Workers
from kinekit.project import Project, nearest_project
from kinekit.recordings.dataset import Session
from kinekit.workflows.background import false_events

_TWIN = " (for training)"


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
    recipe = recipe or Recipe()
    unseen = None if test_data is None else recipe.read(test_data)
    project, workers = project or nearest_project(), workers or Workers()
    return score_sessions(recipe.read(data), unseen, recipe, project, workers, background)


def score_sessions(
    sessions: list[Session],
    unseen: list[Session] | None,
    recipe: Recipe,
    project: Project,
    workers: Workers,
    background: Iterable[PathLike] | None = None,
) -> Score:
    heard = None if background is None else false_events(sessions, background, recipe, project, workers)
    return replace(_held_out_score(sessions, unseen, recipe, project, workers), background=heard)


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
    return quick_score(Folds("test", examples, [tested]), recipe, project)
