"""From labelled recordings to a model that fits the board."""

import dataclasses
from collections.abc import Iterable

from kinekit.coach.running import runner
from kinekit.coach.training import train_coach
from kinekit.drawn.takes import load_takes
from kinekit.drawn.training import train_drawn
from kinekit.files import PathLike
from kinekit.learning.budget import require_fit
from kinekit.learning.corpus import Corpus
from kinekit.learning.examples import Examples, read_people
from kinekit.learning.fitting import Training, fit
from kinekit.learning.model import AnyModel, Model
from kinekit.learning.recipe import Recipe
from kinekit.learning.selection import candidates, select
from kinekit.learning.trials import Workers
from kinekit.project import Project, nearest_project
from kinekit.rules.learning import learn
from kinekit.rules.sets import make_sets
from kinekit.rules.writing import to_model


def train(
    data: Iterable[PathLike],
    recipe: Recipe | None = None,
    project: Project | None = None,
    workers: Workers | None = None,
) -> Training[AnyModel]:
    """Train on recordings and folders of them, for the project's board and sensor, or else for a Pico."""
    recipe, project = recipe or Recipe(), project or nearest_project()
    if recipe.kind == "coach":
        people, recordings = zip(*read_people(data), strict=True)
        with runner(project) as board:
            coach = train_coach(recordings, recipe, project, board)
        return Training(coach, None, sum(style.cycles for style in coach.styles), len(set(people)))
    if recipe.kind == "rules":
        sets = make_sets(read_people(data), recipe, project)
        frame_count = sum(len(each.frames.times_s) for each in sets)
        return Training(to_model(learn(sets, recipe)), None, frame_count, len({each.person for each in sets}))
    if not recipe.is_drawn:
        return train_on(recipe.load(data, project), recipe, project, workers)
    takes = load_takes(data, recipe, project)
    model = train_drawn(takes, recipe)
    require_fit(model.program, project.profile, project.settings.board)
    return Training(model, None, len(takes), len({take.person for take in takes}))


def train_on(examples: Examples, recipe: Recipe, project: Project, workers: Workers | None = None) -> Training[Model]:
    corpus = Corpus(examples, {each.input for each in candidates(recipe)}, project.settings.sensor)
    nested = None
    if recipe.kind == "auto":
        recipe, nested = select(corpus, recipe, project, workers or Workers())
    training = fit(corpus, recipe, project.profile)
    require_fit(training.model.program_for(project.profile), project.profile, project.settings.board)
    return dataclasses.replace(training, accuracy=nested.accuracy if nested else None)
