"""From labelled recordings to a model that fits the board."""

import dataclasses
import logging
from collections.abc import Iterable
from typing import Any

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.methods.folds import quick_folds, quick_score
from kinekit.methods.recipe import Recipe
from kinekit.methods.registry import method_for
from kinekit.methods.results import Training
from kinekit.methods.workers import Workers
from kinekit.project import Project, nearest_project

_log = logging.getLogger(__name__)


def train(
    data: Iterable[PathLike],
    recipe: Recipe | None = None,
    project: Project | None = None,
    workers: Workers | None = None,
) -> Training[Any]:
    """Train on recordings and folders of them, for the project's board and sensor, or else for a Pico."""
    recipe, project = recipe or Recipe(), project or nearest_project()
    method, examples = method_for(recipe.kind), recipe.load(data, project)
    training = method.train(examples, recipe, project, workers or Workers())
    method.review(training.model, examples, project)
    if training.held_out:
        return training
    try:
        return dataclasses.replace(training, held_out=quick_score(quick_folds(examples), recipe, project))
    except DataError as error:
        _log.warning("There is no held-out score. %s", error)
        return training
