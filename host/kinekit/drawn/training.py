"""From single gestures to a model, and a model's answers for them."""

import dataclasses
import itertools
import logging
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from kinekit.drawn import codebook, gaussian, shape
from kinekit.drawn.model import DrawnModel
from kinekit.drawn.takes import Take
from kinekit.errors import DataError
from kinekit.learning.recipe import Recipe
from kinekit.sensor import Floats, Integers
from kinekit_codegen.hmm import LENGTH_PER_DEGREE, CodebookHmms, Gate, GaussianHmms

Hmms: TypeAlias = GaussianHmms | CodebookHmms

LEAST_TAKES = 2
# A gesture is believed if it fits as well as this share of its own examples, and is this part of their usual size.
_BELIEVED_SHARE = 0.9
_COST_MARGIN = 0.5
_LEAST_SIZE = 0.4
_ALIKE_COST = 0.25
_ALIKE_SHARE = 0.25

_log = logging.getLogger(__name__)
logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # it remarks on every prior and every small data set


def labels_in(takes: Sequence[Take]) -> list[str]:
    return sorted({take.label for take in takes})


def train_drawn(takes: Sequence[Take], recipe: Recipe) -> DrawnModel:
    if takes[0].frames is None:
        raise DataError("No board sees a skeleton, so there is no model to deploy. Score it with `kinekit evaluate`.")
    labels = labels_in(takes)
    for label in labels:
        if sum(take.label == label for take in takes) < LEAST_TAKES:
            raise DataError(f"There is only one {label!r}. Record about ten with `kinekit record --drawn`.")
    hmms = fit(takes, recipe)
    _warn_if_alike(labels, costs(hmms, takes), np.array([labels.index(take.label) for take in takes]))
    return DrawnModel.model_validate({"version": 1, "kind": recipe.kind, "labels": labels, "recogniser": hmms})


def fit(takes: Sequence[Take], recipe: Recipe) -> Hmms:
    """A model for each of `labels_in(takes)`."""
    groups = [[take for take in takes if take.label == label] for label in labels_in(takes)]
    open_gates = [Gate(0, 0)] * len(groups)
    hmms: Hmms
    if recipe.kind == "hmm":
        count = gaussian.feature_count(takes)
        examples = [gaussian.with_turned_copies(group, count) for group in groups]
        hmms = GaussianHmms([gaussian.fit_chain(features, recipe.states) for features in examples], open_gates)
        own = [hmms.costs(features)[:, number] / 256 for number, features in enumerate(examples)]
    else:
        levels = recipe.levels, codebook.roll_levels(recipe.codebook, recipe.levels)
        sequences = [[_symbols(take, *levels) for take in group] for group in groups]
        known = np.unique(np.concatenate(list(itertools.chain(*sequences))))
        models = [codebook.fit_discrete([known.searchsorted(s) for s in group], len(known)) for group in sequences]
        hmms = CodebookHmms(*levels, known.tolist(), models, open_gates)
        own = [costs(hmms, group)[:, number] for number, group in enumerate(groups)]
    return dataclasses.replace(hmms, gates=list(map(_gate, own, groups)))


def costs(hmms: Hmms, takes: Sequence[Take]) -> Floats:
    """The board's cost of each take under each gesture, in nats; infinite where it is impossible."""
    if isinstance(hmms, GaussianHmms):
        return hmms.costs(np.array([take.features for take in takes])) / 256
    rows = (hmms.costs(_symbols(take, hmms.levels, hmms.roll_levels)) for take in takes)
    return np.array([np.full(len(hmms.gates), np.inf) if row is None else row / 256 for row in rows])


def answers(hmms: Hmms, takes: Sequence[Take]) -> Integers:
    """The likeliest gesture's number, or -1."""
    table = costs(hmms, takes)
    return np.where(np.isinf(table[:, 0]), -1, table.argmin(axis=1))


def _symbols(take: Take, levels: int, roll_levels: int) -> Integers:
    if take.frames is None:
        raise DataError("A codebook needs a sensor's orientation, and these are skeletons. Use `--model hmm`.")
    return shape.symbols(take.frames, levels, roll_levels)


def _gate(own_costs: Floats, takes: Sequence[Take]) -> Gate:
    degrees = [0 if take.frames is None else take.frames[1:, 4].sum() / LENGTH_PER_DEGREE for take in takes]
    highest = np.quantile(own_costs, _BELIEVED_SHARE) + _COST_MARGIN
    return Gate(round(float(highest), 3), round(_LEAST_SIZE * float(np.median(degrees)), 1))


def _warn_if_alike(labels: list[str], table: Floats, classes: Integers) -> None:
    is_close = table <= table[np.arange(len(table)), classes][:, None] + _ALIKE_COST
    for first, second in itertools.combinations(range(len(labels)), 2):
        if max(is_close[classes == first, second].mean(), is_close[classes == second, first].mean()) > _ALIKE_SHARE:
            _log.warning("%r and %r are too alike to tell apart safely. Change one.", labels[first], labels[second])
