"""Anyone's scikit-learn classifier as a MicroPython module that needs nothing else."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn import preprocessing
from sklearn.base import is_classifier
from sklearn.pipeline import Pipeline

from kinekit_codegen.generation import generate
from kinekit_codegen.lowering import lower
from kinekit_codegen.models import Forest, Linear, Model, Neighbours, Split
from kinekit_codegen.program import INPUT_LIMIT

_SCALERS = (
    preprocessing.StandardScaler,
    preprocessing.MinMaxScaler,
    preprocessing.MaxAbsScaler,
    preprocessing.RobustScaler,
)
_TYPICAL = INPUT_LIMIT // 8  # what the largest known value is scaled to, which leaves room for larger ones
_WRAPPER = '''

LABELS = {labels}
SCALES = {scales}
_SCALED = array("i", bytearray({size}))


def predict(values):
    """The label of a sequence of numbers. `predict_scaled` is quicker: it takes an array("i") of values times SCALES,
    and returns a place in LABELS."""
    if len(values) != len(SCALES):
        raise ValueError("expected {count} values")
    for at in range({count}):
        _SCALED[at] = min(max(round(values[at] * SCALES[at]), -{limit}), {limit})
    return LABELS[predict_scaled(_SCALED)]
'''


def standalone_source(estimator: Any, examples: ArrayLike | None, ram_bytes: int) -> str:
    """Raises ValueError for an estimator that is not supported."""
    estimator, scaler = _split(estimator)
    if examples is None:
        sizes = _sizes(lower(estimator, scaler), scaler)
    else:
        rows = np.asarray(examples, dtype=float)
        if rows.ndim != 2 or rows.shape[1] != estimator.n_features_in_ or not (rows.size and np.isfinite(rows).all()):
            raise ValueError(f"the examples are not rows of {estimator.n_features_in_} finite numbers")
        sizes = np.abs(rows).max(axis=0)
    scales = 2.0 ** np.floor(np.log2(_TYPICAL / np.where(sizes > 0, sizes, 1)))
    source = generate(lower(estimator, scaler, scales), ram_bytes).source()
    source = source.replace("import micropython\n", "from array import array\n\nimport micropython\n", 1)
    return source.replace("def predict(", "def predict_scaled(", 1) + _WRAPPER.format(
        labels=ascii(tuple(estimator.classes_.tolist())),
        # Whole scales keep integer values off the heap.
        scales=tuple(int(scale) if 1 <= scale < INPUT_LIMIT else scale for scale in scales.tolist()),
        size=4 * len(scales),
        count=len(scales),
        limit=INPUT_LIMIT,
    )


def _split(estimator: Any) -> tuple[Any, Any]:
    scaler = None
    if isinstance(estimator, Pipeline):
        steps = [step for _, step in estimator.steps[:-1] if step not in (None, "passthrough")]
        for step in steps:
            if not isinstance(step, _SCALERS) or getattr(step, "clip", False):
                raise ValueError(f"its step {step!r} is not a plain scaler")
        scaler, estimator = estimator[:-1] if steps else None, estimator[-1]
    if not hasattr(estimator, "get_params") or not is_classifier(estimator):
        raise ValueError(f"{type(estimator).__name__} is not a classifier")
    if not hasattr(estimator, "classes_"):
        raise ValueError("it has not been fitted")
    if getattr(estimator, "n_outputs_", 1) != 1 or getattr(estimator, "break_ties", False):
        raise ValueError("several outputs, and break_ties, are not supported")
    return estimator, scaler


def _sizes(model: Model, scaler: Any) -> np.ndarray:
    """How large each feature gets, as far as the model shows."""
    if isinstance(model, Forest):
        sizes = np.zeros(model.feature_count)
        for node in itertools.chain(*model.trees):
            if isinstance(node, Split):
                sizes[node.feature] = max(sizes[node.feature], abs(node.threshold))
        return sizes
    if isinstance(model, Neighbours):
        return np.abs(list(itertools.chain(*model.points))).max(axis=0)
    if not isinstance(model, Linear):
        return np.abs([vector.point for vector in itertools.chain(*model.vectors)]).max(axis=0)
    if scaler is None:
        raise ValueError("a linear model with no scaler does not show how large its inputs are; pass `examples`")
    return np.abs(scaler.inverse_transform(np.outer([-4, 4], np.ones(model.feature_count)))).max(axis=0)
