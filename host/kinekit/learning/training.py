"""From labelled recordings to a model that fits the board."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

import kinekit_codegen as codegen
from kinekit.errors import DataError, suggestion
from kinekit.files import PathLike
from kinekit.learning.budget import require_fit
from kinekit.learning.examples import UNLABELLED, Examples, load_examples
from kinekit.learning.features import INPUTS, LEVEL, extract
from kinekit.learning.learners import LEARNERS, Fitted
from kinekit.learning.model import Model
from kinekit.project import Project, nearest_project
from kinekit.sensor import Integers

WINDOW_S = 0.8  # bridges the pause where a slow gesture turns round; chosen on simulated wearers
MIN_SAMPLES_PER_LABEL = 20
_HELD_LEVEL = 256  # turning at under 6 °/s
_ONE_AXIS_SHARE = 560  # of 1,024
_FAST_SPEED = 3
_ROWS_PER_FAST_COPY = 8


@dataclass(frozen=True)
class Recipe:
    """How to train. `input` "auto" is "motion", or "posture" if two labels differ only by a held pose."""

    kind: str = "svm"
    input: str = "auto"
    vote_s: float = 0.4
    labels: Sequence[str] | None = None
    label_column: str = "label"

    def __post_init__(self) -> None:
        if self.kind not in LEARNERS:
            raise DataError(f"Unknown kind of model {self.kind!r}. {suggestion(self.kind, LEARNERS)}")
        if self.input not in ("auto", *INPUTS):
            raise DataError(f"Unknown input {self.input!r}. {suggestion(self.input, ['auto', *INPUTS])}")
        if not 0 <= self.vote_s <= 5:
            raise DataError(f"A vote of {self.vote_s:g} s is out of range. Give 0 to 5 seconds.")

    def load(self, data: Iterable[PathLike], project: Project) -> Examples:
        return load_examples(data, project.settings.sensor, self.labels, self.label_column)


@dataclass(frozen=True)
class Training:
    model: Model
    fitted: Fitted
    sample_count: int
    people_count: int

    def reference_source(self) -> str:
        """The same classifier as stock m2cgen writes it, in floats."""
        return codegen.reference_source(self.fitted.estimator, self.fitted.scaler)


def train(data: Iterable[PathLike], recipe: Recipe | None = None, project: Project | None = None) -> Training:
    """Train on recordings and folders of them, for the project's board and sensor, or else for a Pico."""
    recipe, project = recipe or Recipe(), project or nearest_project()
    return fit(recipe.load(data, project), recipe, project)


def fit(examples: Examples, recipe: Recipe, project: Project) -> Training:
    sensor = project.settings.sensor

    def labelled_features(input_name: str, speed: int = 1) -> Integers:
        gains = [1, 1, 1, speed, speed, speed]
        return np.vstack(
            [
                extract(input_name, take.counts * gains, sensor.samples(WINDOW_S), sensor.rate_hz)[
                    take.classes != UNLABELLED
                ]
                for take in examples.takes
            ]
        )

    classes = np.concatenate([take.classes[take.classes != UNLABELLED] for take in examples.takes])
    present, classes, counts = np.unique(classes, return_inverse=True, return_counts=True)
    labels = [examples.labels[number] for number in present]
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
    sample_count = len(classes)
    features = labelled_features("posture")
    held = np.array([np.median(features[classes == c, LEVEL]) < _HELD_LEVEL for c in range(len(labels))])
    shares = np.array([np.median(features[classes == c, :LEVEL], axis=0) for c in range(len(labels))])
    axes = {label: int(row.argmax()) for label, row in zip(labels, shares, strict=True) if row.max() > _ONE_AXIS_SHARE}
    if recipe.input == "raw":
        input_name, features = "raw", labelled_features("raw")
    else:
        input_name = recipe.input if recipe.input != "auto" else "posture" if held.sum() > 1 else "motion"
        # A few sped-up copies of the moving gestures keep a tree from telling them apart by speed alone.
        copies = np.flatnonzero(~held[classes])[::_ROWS_PER_FAST_COPY]
        features = np.vstack([features, labelled_features("posture", _FAST_SPEED)[copies]])
        classes = np.concatenate([classes, classes[copies]])
    source = INPUTS[input_name]
    fitted = LEARNERS[recipe.kind](features[:, : source.feature_count], classes, source, project.profile)
    try:
        classifier = codegen.lower(fitted.estimator, fitted.scaler)
        require_fit(codegen.generate(classifier), project.profile, project.settings.board)
    except ValueError as error:
        raise DataError(f"This {recipe.kind} cannot run in integers: {error}. Try another --model.") from None
    model = Model.model_validate(
        {
            "version": 1,
            "kind": recipe.kind,
            "labels": labels,
            "held": list(itertools.compress(labels, held)),
            "axes": axes,
            "input": input_name,
            "window_s": WINDOW_S,
            "vote_s": recipe.vote_s,
            "classifier": classifier,
        }
    )
    return Training(model, fitted, sample_count, len(examples.people))
