"""`--input auto`: the network, unless a form that needs rests catches far more in the held-out streams."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinekit.methods.folds import quick_folds, quick_score, run_trial, run_trials, total
from kinekit.methods.gestures.stillness import learn_sensing, plain_sensing
from kinekit.methods.gestures.takes import Take
from kinekit.methods.method import labels_in
from kinekit.methods.recipe import Recipe
from kinekit.methods.scores import Score
from kinekit.methods.stored_model import StoredModel
from kinekit.methods.workers import Workers
from kinekit.project import Project

_TAKES_TO_CHOOSE = 3
# Takes have rests around them, which life has not. So each rival has to catch this much more, and beyond chance.
_COST_OF_RESTS = {"orientation": 0.25, "strokes": 0.08}
_CHANCE = 1.3  # over the root of the number of takes


def inputs_to_try(takes: Sequence[Take], project: Project) -> list[str]:
    """The network's, and then any rival's. It cannot learn accelerations alone from a take or two."""
    first = takes[0]
    assert first.place
    are_enough = min(sum(take.label == label for take in takes) for label in labels_in(takes)) >= _TAKES_TO_CHOOSE
    if set(plain_sensing(first.place.signals).kinds) == {"acceleration"}:
        return ["signals", "strokes"] if are_enough else ["strokes"]
    has_rival = first.path is not None and are_enough and not _has_poses(takes, project)
    return ["signals", "orientation"] if has_rival else ["signals"]


def chosen_by_score(
    examples: Sequence[Take], inputs: Sequence[str], recipe: Recipe, project: Project, workers: Workers
) -> tuple[StoredModel, Score, tuple[str, ...]]:
    """Also its held-out score, and a line about the choice if there was one to make."""
    folds = quick_folds(examples)
    usual, other = (replace(recipe, input=name) for name in inputs)
    final, trial = run_trials(folds, [usual], [[], [len(folds.groups) - 1]], project, workers)[0]
    score = total([trial])
    to_beat = _merit(score) + max(_COST_OF_RESTS[other.input], _CHANCE / math.sqrt(max(score.events.performed, 1)))
    if to_beat >= 1:
        return final.model, score, ()
    rival = quick_score(folds, other, project)
    both = [
        f"{name} ({each.accuracy:.1%}; {each.events.false} false)"
        for name, each in zip(inputs, (score, rival), strict=True)
    ]
    if _merit(rival) > to_beat:
        final, score, both = run_trial(folds, other, [], project), rival, both[::-1]
    return final.model, replace(score, also_chose=True), (f"input: {both[0]}, against {both[1]}",)


def _merit(score: Score) -> float:
    return 1 - (score.events.missed + score.events.false) / max(score.events.performed, 1)


def _has_poses(takes: Sequence[Take], project: Project) -> bool:
    places = [take.place for take in takes if take.place]
    classes = np.unique([each.label for each in takes], return_inverse=True)[1]
    counts = [place.counts for place in places]
    return bool(learn_sensing(counts, classes, places[0].signals, project.settings.sensor.rate_hz)[1].any())
