"""HMMs on the path of an orientation: learning them, and their answers."""

import dataclasses
import itertools
import logging
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from kinekit.errors import DataError
from kinekit.methods.gestures import codebook, gaussian, shape
from kinekit.methods.gestures.model import DrawnModel
from kinekit.methods.gestures.takes import Take
from kinekit.methods.method import labels_in
from kinekit.methods.recipe import Recipe
from kinekit.project.sensor import Floats, Integers
from kinekit.recordings.labels import or_leave_out
from kinekit_codegen.hmm import LENGTH_PER_DEGREE, CodebookHmms, Gate, GaussianHmms

Hmms: TypeAlias = GaussianHmms | CodebookHmms

LEAST_TAKES = 2
# A gesture is believed if it fits as well as this share of its own examples, and is this part of their usual size.
_BELIEVED_SHARE = 0.9
_COST_MARGIN = 0.5
_LEAST_SIZE = 0.4
# As in the firmware, confidence is 50 at the gate, and 0 this much cost beyond it.
_DOUBT = 8 * 256
_ALIKE_COST = 0.25
_ALIKE_SHARE = 0.25

_log = logging.getLogger(__name__)


def fit(takes: Sequence[Take], recipe: Recipe) -> Hmms:
    """A model for each of `labels_in(takes)`."""
    groups = [[take for take in takes if take.label == label] for label in labels_in(takes)]
    open_gates = [Gate(0, 0)] * len(groups)
    hmms: Hmms
    if recipe.kind != "hmm-codebook":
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


def least_confidence(model: DrawnModel) -> int:
    """At which a whole take is named. It is known to be some gesture, so this is far below a stream's 50."""
    return int(model.version > 1)


def answers(hmms: Hmms, takes: Sequence[Take], least_confidence: int = 0) -> Integers:
    """The likeliest gesture's number, or -1."""
    table = costs(hmms, takes)
    best, gates = table.argmin(axis=1), np.rint([256 * gate.highest_cost for gate in hmms.gates])
    lowest = np.nan_to_num(256 * table.min(axis=1), posinf=0)
    confidences = np.maximum(50 + 50 * (gates[best] - lowest) // _DOUBT, 0)
    return np.where(np.isinf(table[:, 0]) | (confidences < least_confidence), -1, best)


def _symbols(take: Take, levels: int, roll_levels: int) -> Integers:
    if take.frames is None:
        raise DataError(
            "A codebook needs a sensor's orientation, and these are skeletons. "
            "Score them with `kinekit evaluate DATA --model hmm`."
        )
    return shape.symbols(take.frames, levels, roll_levels)


def _gate(own_costs: Floats, takes: Sequence[Take]) -> Gate:
    degrees = [0 if take.frames is None else take.frames[1:, 4].sum() / LENGTH_PER_DEGREE for take in takes]
    highest = np.quantile(own_costs, _BELIEVED_SHARE) + _COST_MARGIN
    return Gate(round(float(highest), 3), round(_LEAST_SIZE * float(np.median(degrees)), 1))


def review(hmms: Hmms, takes: Sequence[Take]) -> None:
    labels = labels_in(takes)
    table, classes = costs(hmms, takes), np.array([labels.index(take.label) for take in takes])
    if (counts := np.bincount(classes)).min() < LEAST_TAKES:
        scarce = [label for label, count in zip(labels, counts, strict=True) if count < LEAST_TAKES]
        raise DataError(
            f"There is only one {scarce[0]!r}. Record about ten, with rests between them{or_leave_out(scarce, labels)}."
        )
    is_close = table <= table[np.arange(len(table)), classes][:, None] + _ALIKE_COST
    for first, second in itertools.combinations(range(len(labels)), 2):
        if max(is_close[classes == first, second].mean(), is_close[classes == second, first].mean()) > _ALIKE_SHARE:
            _log.warning("%r and %r are too alike to tell apart safely. Change one.", labels[first], labels[second])
