"""Choosing by score: the input, and for kind "auto" the classifier too."""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from kinekit.apps.budget import fits
from kinekit.errors import DataError
from kinekit.methods.classifier.corpus import Span
from kinekit.methods.classifier.fitting import fit, manner_of
from kinekit.methods.classifier.learners import LEARNERS
from kinekit.methods.classifier.model import Model
from kinekit.methods.folds import Folds, Trial, join, make_folds, quick_folds, quick_score, total, try_trials
from kinekit.methods.method import labels_in
from kinekit.methods.recipe import Recipe
from kinekit.methods.results import Training
from kinekit.methods.scores import Score
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.recordings.signals import is_one_whole_sensor
from kinekit_codegen import Cost

_GROUPS = 5
_SUMMARIES = ("summary:1", "summary:3")
# The earlier inputs depend less on how a sensor sits, and answer sooner. Scores do not show that, so they get a lead.
_LEAD = 0.03


@dataclass(frozen=True)
class Choice:
    """`training` is of all the data."""

    training: Training[Model]
    score: Score | None = None
    reason: str | None = None


def _inputs(spans: Sequence[Span], recipe: Recipe, project: Project) -> list[Recipe]:
    """In order of preference."""
    corpus = spans[0].corpus
    names = [recipe.input] if recipe.input != "auto" else list(_SUMMARIES)
    if recipe.input == "auto" and is_one_whole_sensor(corpus.signals):
        poses = manner_of(spans, corpus.input("motion", recipe), project).held
        names.insert(0, "posture" if len(poses) > 1 else "motion")  # only gravity parts poses
    groups = [("joints",), ("sensors",)] if corpus.has_choice and not recipe.signals else [recipe.signals]
    return [replace(recipe, input=name, signals=group) for group in groups for name in names]


def prepare(spans: Sequence[Span], recipes: Iterable[Recipe]) -> None:
    """Work the features out here, or each worker would."""
    for recipe in recipes:
        spans[0].corpus.table(spans[0].corpus.input(recipe.input, recipe))


def first_input(spans: Sequence[Span], recipe: Recipe, project: Project) -> Recipe:
    return _inputs(spans, recipe, project)[0]


def _name(recipe: Recipe) -> str:
    return recipe.input + " of joints" * (recipe.signals == ("joints",))


def choose_input(spans: Sequence[Span], recipe: Recipe, project: Project, workers: Workers) -> Choice:
    first, *others = recipes = _inputs(spans, recipe, project)
    if not others:
        return Choice(fit_to_keep(spans, first, project))
    try:
        folds = quick_folds(spans)
        score = quick_score(folds, first, project)
    except DataError:
        best, training = _first_kept(spans, recipes, list(range(len(recipes))), min, project)
        return Choice(training, None, f"input: {_name(recipes[best])}, since too little can be held out to choose by")
    if score.accuracy + _LEAD >= 1:
        with suppress(DataError):
            reason = f"input: {_name(first)} ({score.accuracy:.1%}), which no other could clearly beat"
            return Choice(fit_to_keep(spans, first, project), score, reason)
    prepare(spans, recipes)
    last = [(group,) for group in range(len(folds.groups))][-_GROUPS:]
    tried = try_trials(folds, recipes, last, project, workers)
    recipes, trials = [recipes[number] for number in tried], list(tried.values())

    def winner(left: list[int]) -> int:
        return functools.reduce(lambda held, new: new if _clearly_beats(trials[new], trials[held]) else held, left)

    numbers, scores = list(range(len(recipes))), list(map(total, trials))
    best, training = _first_kept(spans, recipes, numbers, winner, project)
    rivals = (
        f"{_name(each)} {scores[n].accuracy:.1%}" + " (which cannot be kept)" * (n not in numbers)
        for n, each in enumerate(recipes)
        if n != best
    )
    reason = f"input: {_name(recipes[best])} ({scores[best].accuracy:.1%}), against {', '.join(rivals) or 'no other'}"
    return Choice(training, replace(scores[best], also_chose=True), reason)


def fit_to_keep(spans: Sequence[Span], recipe: Recipe, project: Project) -> Training[Model]:
    return fit(spans, recipe, project, is_checked=not recipe.allow_disagreement)


def _first_kept(
    spans: Sequence[Span],
    recipes: Sequence[Recipe],
    left: list[int],
    winner: Callable[[list[int]], int],
    project: Project,
) -> tuple[int, Training[Model]]:
    """The winner among the recipes with these numbers. One that cannot be kept is struck off `left`."""
    refusals, too_large = [], []
    while left:
        best = winner(left)
        try:
            training = fit_to_keep(spans, recipes[best], project)
        except DataError as error:
            refusals.append(error)
        else:
            if fits(project.profile, training.model.program_for(project.profile).cost):
                return best, training
            too_large.append((best, training))
        left.remove(best)
    if too_large:  # it is refused later, with its size and what to do
        return too_large[0]
    raise refusals[0]


def _clearly_beats(challenger: list[Trial], holder: list[Trial]) -> bool:
    """In every group, because among a few people one person's luck is worth several points."""
    wins = (total([own]).accuracy >= total([other]).accuracy for own, other in zip(challenger, holder, strict=True))
    return all(wins) and total(challenger).accuracy > total(holder).accuracy + _LEAD


def candidates(spans: Sequence[Span], recipe: Recipe, project: Project) -> list[Recipe]:
    return [replace(each, kind=kind) for each in _inputs(spans, recipe, project) for kind in LEARNERS]


def choose_kind(spans: Sequence[Span], recipe: Recipe, project: Project, workers: Workers) -> Choice:
    """The best candidate over all groups. And, given three groups or more, nested cross-validation of that choice:
    each group is scored by the candidate that wins among the other groups."""
    folds: Folds[Span] = make_folds(spans, _GROUPS)
    recipes, groups = candidates(spans, recipe, project), range(len(folds.groups))
    prepare(spans, recipes)
    # A model that has seen neither of two groups serves the inner folds of both.
    pairs = list(itertools.combinations(groups, 2))
    if len(groups) < 3 or any(len(labels_in(folds.without(pair))) < 2 for pair in pairs):
        pairs = []
    unseen = [*((group,) for group in groups), *pairs]
    trials = {
        number: dict(zip(map(frozenset, unseen), own, strict=True))
        for number, own in try_trials(folds, recipes, unseen, project, workers).items()
    }

    def best(left: list[int], *apart: int) -> int:
        scored = [group for group in groups if group not in apart]
        return max(left, key=lambda n: _merit([(trials[n][frozenset((g, *apart))], g) for g in scored], project))

    left = list(trials)
    winner, training = _first_kept(spans, recipes, left, best, project)
    score = total(trials[best(left or [winner], g) if pairs else winner][frozenset([g])] for g in groups)
    reason = f"model: {recipes[winner].kind} on {_name(recipes[winner])}, the best that can be kept, of {len(recipes)}"
    return Choice(training, replace(score, also_chose=not pairs), reason)


def cost_of(trial: Trial, project: Project) -> Cost:
    assert isinstance(trial.model, Model)
    return trial.model.program_for(project.profile).cost


def _merit(scored: list[tuple[Trial, int]], project: Project) -> tuple[float, int]:
    """Accuracy, and then speed. Below zero if it does not fit."""
    accuracy = join(trial.scores[group] for trial, group in scored).accuracy
    costs = [cost_of(trial, project) for trial, _ in scored]
    return accuracy if all(fits(project.profile, cost) for cost in costs) else -1, -max(cost.time_us for cost in costs)
