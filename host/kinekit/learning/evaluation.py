"""Accuracy on people whom the model has not seen, through the board's features, model and vote."""

from collections.abc import Iterable

import numpy as np

from kinekit.coach import evaluation as coaching
from kinekit.drawn.evaluation import leave_people_out, score
from kinekit.drawn.takes import load_takes
from kinekit.drawn.training import labels_in
from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.learning.corpus import Corpus
from kinekit.learning.examples import UNLABELLED, Examples, read_people
from kinekit.learning.model import Model
from kinekit.learning.recipe import Recipe
from kinekit.learning.scores import Evaluation
from kinekit.learning.selection import candidates, select
from kinekit.learning.training import train_on
from kinekit.learning.trials import Workers, gather, groups_of, leave_out
from kinekit.project import Project, nearest_project
from kinekit.rules.evaluation import Counts, count, count_left_out
from kinekit.rules.sets import make_sets
from kinekit.sensor import Integers

MAX_FOLDS = 10


def evaluate(
    data: Iterable[PathLike],
    recipe: Recipe | None = None,
    project: Project | None = None,
    test_data: Iterable[PathLike] | None = None,
    workers: Workers | None = None,
) -> Evaluation | Counts:
    """Leave each person out in turn (in ten groups, beyond ten people), or else score on `test_data`."""
    recipe, project, workers = recipe or Recipe(), project or nearest_project(), workers or Workers()
    if recipe.kind == "coach":
        if test_data is None:
            return coaching.leave_people_out(list(read_people(data)), recipe, project, MAX_FOLDS, workers)
        return coaching.score(list(read_people(data)), list(read_people(test_data)), recipe, project)
    if recipe.kind == "rules":
        sets = make_sets(read_people(data), recipe, project)
        if test_data is None:
            return count_left_out(sets, recipe, MAX_FOLDS, workers)
        return count(sets, make_sets(read_people(test_data), recipe, project), recipe)
    if recipe.is_drawn:
        takes = load_takes(data, recipe, project)
        if test_data is None:
            return leave_people_out(takes, recipe, MAX_FOLDS, workers)
        others = load_takes(test_data, recipe, project)
        labels = labels_in([*takes, *others])
        return Evaluation(labels, [recipe.kind], score(takes, others, recipe, labels))
    examples = recipe.load(data, project)
    if test_data is not None:
        unseen = recipe.load(test_data, project)
        return _score(train_on(examples, recipe, project, workers).model, unseen, project)
    corpus = Corpus(examples, {each.input for each in candidates(recipe)}, project.settings.sensor)
    if recipe.kind != "auto":
        return gather(
            corpus,
            workers.map(leave_out, corpus, [(recipe, g, project) for g in groups_of(len(corpus.people), MAX_FOLDS)]),
        )
    if len(corpus.people) < 3 or not (nested := select(corpus, recipe, project, workers)[1]):
        raise DataError("Scoring `auto` needs three people: some to train, to choose and to score on. Record more.")
    return nested


def _score(model: Model, examples: Examples, project: Project) -> Evaluation:
    labels = sorted({*model.labels, *examples.labels})
    columns = np.array([*map(labels.index, model.labels), len(labels)])
    rows = np.array([*map(labels.index, examples.labels)])
    people: dict[str, Integers] = {}
    for take in examples.takes:
        scored = take.classes != UNLABELLED
        answers = model.decide(take.counts, project.settings.sensor)[scored]
        confusion = people.setdefault(take.person, np.zeros((len(labels), len(labels) + 1), np.int64))
        np.add.at(confusion, (rows[take.classes[scored]], columns[answers]), 1)
    return Evaluation(labels, [f"{model.kind} on {model.input}"], people)
