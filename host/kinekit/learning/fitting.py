"""One model from some of a corpus's rows."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

import kinekit_codegen as codegen
from kinekit.errors import DataError
from kinekit.learning.corpus import ROWS_PER_FAST_COPY, Corpus, FeatureTable
from kinekit.learning.examples import UNLABELLED
from kinekit.learning.features import LEVEL
from kinekit.learning.inputs import MOTION, MOTION_WINDOW_S, POSTURE, parse_input
from kinekit.learning.learners import LEARNERS, Fitted
from kinekit.learning.model import AnyModel, Model
from kinekit.learning.recipe import Recipe
from kinekit.profiles import Profile

MIN_SAMPLES_PER_LABEL = 20
_HELD_LEVEL = 256  # turning at under 6 °/s
_ONE_AXIS_SHARE = 560  # of 1,024

_M = TypeVar("_M", bound=AnyModel, covariant=True)


@dataclass(frozen=True)
class Training(Generic[_M]):
    """`accuracy` is set by kind "auto": its score on people who had no part in its training or its choice.

    For drawn gestures, `sample_count` counts the repetitions.
    """

    model: _M
    fitted: Fitted | None
    sample_count: int
    people_count: int
    accuracy: float | None = None

    def reference_source(self) -> str:
        """The same classifier as stock m2cgen writes it, in floats."""
        if self.fitted is None:
            raise DataError("m2cgen exports only classifiers. Leave out --reference.")
        try:
            return codegen.reference_source(self.fitted.estimator, self.fitted.scaler)
        except ValueError as error:
            raise DataError(f"There is no reference: {error}. Leave out --reference.") from None


def fit(
    corpus: Corpus,
    recipe: Recipe,
    profile: Profile,
    choose: Callable[[FeatureTable], np.ndarray | bool] = lambda _: True,
) -> Training[Model]:
    """`choose` marks the rows of a table that may be learned from."""
    posture = corpus.table(POSTURE)
    usable = (posture.classes != UNLABELLED) & choose(posture)
    counts = np.bincount(posture.classes[usable], minlength=len(corpus.labels))
    present = np.flatnonzero(counts)
    labels = [corpus.labels[number] for number in present]
    _require_enough(labels, counts[present])
    medians = np.array(
        [np.median(posture.features[usable & (posture.classes == c), : LEVEL + 1], axis=0) for c in present]
    )
    held = medians[:, LEVEL] < _HELD_LEVEL
    source = (POSTURE if held.sum() > 1 else MOTION) if recipe.input == "auto" else parse_input(recipe.input)

    table = corpus.table(source)
    rows = (table.classes != UNLABELLED) & choose(table)
    features, classes = table.features[rows], table.classes[rows]
    if table.faster is not None:
        copies = (rows & np.isin(table.classes, present[~held]))[::ROWS_PER_FAST_COPY]
        features = np.vstack([features, table.faster[copies]])
        classes = np.concatenate([classes, table.classes[::ROWS_PER_FAST_COPY][copies]])
    _require_enough(labels, np.bincount(classes, minlength=len(corpus.labels))[present] * MIN_SAMPLES_PER_LABEL)
    fitted = LEARNERS[recipe.kind](
        features[:, : source.feature_count], np.searchsorted(present, classes), source, profile
    )
    try:
        model = Model.model_validate(
            {
                "version": 1,
                "kind": recipe.kind,
                "labels": labels,
                "held": list(itertools.compress(labels, held)),
                "axes": {
                    label: int(shares.argmax())
                    for label, shares in zip(labels, medians[:, :LEVEL], strict=True)
                    if shares.max() > _ONE_AXIS_SHARE
                },
                "input": source.name,
                "window_s": MOTION_WINDOW_S,
                "vote_s": recipe.vote_s,
                "classifier": codegen.lower(fitted.estimator, fitted.scaler),
            }
        )
    except ValueError as error:
        cause = str(error).partition("Value error, ")[2].partition(" [")[0] or error
        raise DataError(f"This {recipe.kind} cannot run in integers: {cause}. Try another --model.") from None
    return Training(model, fitted, int(counts.sum()), len(np.unique(posture.people[usable])))


def _require_enough(labels: list[str], counts: np.ndarray) -> None:
    if len(labels) < 2:
        raise DataError(
            f"The training data have only one label, {labels[0]!r}. "
            "A classifier needs at least two: add another, such as `still`."
        )
    if counts.min() < MIN_SAMPLES_PER_LABEL:
        raise DataError(
            f"The label {labels[counts.argmin()]!r} has only {counts.min()} samples; it needs at least "
            f"{MIN_SAMPLES_PER_LABEL}. Record more of it, correct it, or leave it out with --labels."
        )
