"""One model from some of a corpus's spans."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

import kinekit_codegen as codegen
from kinekit.errors import DataError
from kinekit.methods.classifier.bounds import learn_bounds
from kinekit.methods.classifier.columns import choose_columns
from kinekit.methods.classifier.corpus import ROWS_PER_FAST_COPY, UNLABELLED, Span
from kinekit.methods.classifier.features import LEVEL
from kinekit.methods.classifier.inputs import HOP_S, MOTION_WINDOW_S, Input
from kinekit.methods.classifier.learners import LEARNERS, Fitted, affordable_features
from kinekit.methods.classifier.model import Model
from kinekit.methods.method import labels_in, people_in
from kinekit.methods.recipe import Recipe
from kinekit.methods.results import Training
from kinekit.project import Project
from kinekit.project.sensor import AXES, COUNTS_PER_UNIT, Integers
from kinekit.recordings import signals
from kinekit.recordings.labels import or_leave_out
from kinekit_codegen.agreement import LEAST_AGREEMENT, Agreement

MIN_SAMPLES_PER_LABEL = 20
_CHECKED_ROWS = 4000
_HELD_LEVEL = 256  # turning at under 6 °/s
_ONE_AXIS_SHARE = 560  # of 1,024
# A pose on other signals: none of them typically changes by more than this within half a second.
_HELD_CHANGES = {"a": 0.08 * COUNTS_PER_UNIT[0], "g": 10 * COUNTS_PER_UNIT[3], "joint": 5 * signals.COUNTS_PER_DEGREE}
_HELD_S = 0.5


@dataclass(frozen=True)
class Manner:
    """Which labels are poses, and the axis of those that mostly turn about one."""

    held: list[str]
    axes: dict[str, int]


def manner_of(spans: Sequence[Span], source: Input, project: Project) -> Manner:
    corpus, labels = spans[0].corpus, labels_in(spans)
    if not signals.is_one_whole_sensor(corpus.signals):
        return Manner([label for label in labels if _is_held([s for s in spans if s.label == label], project)], {})
    table = corpus.table(source if source.widths else Input("posture", tuple(corpus.signals)))
    classes = table.classes(spans, labels)
    medians = {label: np.median(table.features[classes == n, : LEVEL + 1], axis=0) for n, label in enumerate(labels)}
    return Manner(
        [label for label, row in medians.items() if row[LEVEL] < _HELD_LEVEL],
        {label: int(row[:LEVEL].argmax()) for label, row in medians.items() if row[:LEVEL].max() > _ONE_AXIS_SHARE},
    )


def _is_held(spans: list[Span], project: Project) -> bool:
    lag = project.settings.sensor.samples(_HELD_S)
    axes = [signals.split(name)[1] for name in spans[0].corpus.signals]
    limits = [_HELD_CHANGES[axis[0] if axis in AXES else "joint"] for axis in axes]
    changes = np.vstack([np.abs(span.counts[lag:] - span.counts[:-lag]) for span in spans])
    return len(changes) > 0 and bool((np.median(changes, axis=0) < limits).all())


def fit(
    spans: Sequence[Span],
    recipe: Recipe,
    project: Project,
    choose: Callable[[int], np.ndarray | bool] = lambda _: True,
    is_checked: bool = False,
) -> Training[Model]:
    """The recipe names a kind and an input. `choose` marks which of a table's so many rows may be learned from."""
    corpus, labels = spans[0].corpus, labels_in(spans)
    counts = np.array([sum(span.stop - span.start for span in spans if span.label == label) for label in labels])
    _require_enough(labels, counts)
    source = corpus.input(recipe.input, recipe)
    manner = manner_of(spans, source, project)
    table = corpus.table(source)
    every = table.classes(spans, labels)
    rows = (every != UNLABELLED) & choose(len(every))
    features, classes = table.features[rows], every[rows]
    if table.faster is not None:
        copies = (rows & ~np.isin(every, list(map(labels.index, manner.held))))[::ROWS_PER_FAST_COPY]
        features = np.vstack([features, table.faster[copies]])
        classes = np.concatenate([classes, every[::ROWS_PER_FAST_COPY][copies]])
    _require_enough(labels, np.bincount(classes, minlength=len(labels)) * MIN_SAMPLES_PER_LABEL)
    features, classes = features[:, : source.feature_count], classes.astype(np.int64)
    count, columns = affordable_features(recipe.kind, source.feature_count, len(labels), project.profile), None
    if count < source.feature_count and not source.widths:
        features = features[:, (columns := choose_columns(features, classes, count))]
    settled = np.ones(len(classes), bool)
    if source.window_s:  # a window that still holds the label before would stretch the bounds over that too
        settled = table.classes(spans, labels, round(source.window_s / HOP_S))[rows] != UNLABELLED
        settled |= ~np.isin(classes, classes[settled])
    bounds = learn_bounds(features[settled], classes[settled], source, columns)
    budget = project.profile.budget
    room = budget.model_copy(update={"ram_bytes": max(budget.ram_bytes - bounds.ram_bytes, 1)})
    fitted = LEARNERS[recipe.kind](features, classes, source, project.profile.model_copy(update={"budget": room}))
    try:
        model = Model.model_validate(
            {
                **{"version": 2, "kind": recipe.kind, "labels": labels, "held": manner.held, "axes": manner.axes},
                **{"signals": source.signals, "input": source.name, "columns": columns},
                **{"window_s": MOTION_WINDOW_S, "vote_s": recipe.vote_s},
                "bounds": bounds,
                "classifier": codegen.lower(fitted.estimator, fitted.scaler),
            }
        )
    except ValueError as error:
        cause = str(error).partition("Value error, ")[2].partition(" [")[0] or error
        raise DataError(f"This {recipe.kind} cannot run in integers: {cause}. Use `--model auto`.") from None
    if is_checked:
        _require_agreement(model, fitted, features[settled][:: settled.sum() // _CHECKED_ROWS + 1])
    return Training(model, fitted, int(counts.sum()), len(people_in(spans)))


def _require_agreement(model: Model, fitted: Fitted, features: Integers) -> None:
    agreement = Agreement.of(model.program.predict(features), fitted.predict(features), "examples")
    if agreement.share < LEAST_AGREEMENT:
        raise DataError(
            f"This {model.kind} cannot be kept: {agreement.because('its labels overlap, so that rounding decides')}. "
            "Let `--model auto` choose another, or take it with `--allow-disagreement`."
        )


def _require_enough(labels: list[str], counts: np.ndarray) -> None:
    if len(labels) < 2:
        raise DataError(
            f"The training data have only one label, {labels[0]!r}. "
            "A classifier needs at least two: add another, such as `still`."
        )
    if scarce := [label for label, count in zip(labels, counts, strict=True) if count < MIN_SAMPLES_PER_LABEL]:
        raise DataError(
            f"The label {labels[counts.argmin()]!r} has only {counts.min()} samples; it needs at least "
            f"{MIN_SAMPLES_PER_LABEL}. Record more of it{or_leave_out(scarce, labels, least=2)}."
        )
