"""Learning the projections from a frame's levels to the features that are matched."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.gesture_matchers import TEMPLATE_STEPS
from kinekit_codegen.gesture_signals import LARGEST_WEIGHT, UNIT_WEIGHT, Frames, Sensing, View

# As measured; without mean and size; and the same of the rates alone, which hardly mind how a sensor is tilted.
ViewName: TypeAlias = Literal["measured", "shape", "turning"]

_RATE_GAIN = 2.2  # so that 110 °/s count as much as a g
_FEATURE_PEAK = 1700  # leaves a little room in an outline
_WHITENING = 0.7  # with many examples
_WHITENING_HALF_TAKES = 10
_MOST_SUMMED = 4


def learn_view(name: ViewName, sensing: Sensing, moving: Frames, classes: Integers, most_features: int) -> View:
    gains = np.where(sensing.is_rate, _RATE_GAIN, 1)
    steps = moving.resample(moving.levels, TEMPLATE_STEPS) * gains
    if name == "measured":
        axes = _telling_axes(steps, classes, most_features)
        return _view(axes, gains, steps, steps.mean(axis=(0, 1)), is_scaled=False)
    sums = _main_axes(steps, sensing.is_rate, _MOST_SUMMED)
    is_used = sensing.is_rate if name == "turning" else np.full(len(gains), True)
    plain = _main_axes(steps - steps.mean(axis=1, keepdims=True), is_used, most_features - sums.shape[1])
    centre = steps.mean(axis=(0, 1)) * ~sensing.is_rate
    return _view(np.hstack([plain, sums]), gains, steps, centre, is_scaled=True, summed=sums.shape[1])


def _scatter(steps: Floats) -> Floats:
    rows = steps.reshape(-1, steps.shape[2])
    return rows.T @ rows / len(rows)


def _telling_axes(steps: Floats, classes: Integers, count: int) -> Floats:
    """[channel, feature]: where gestures differ much, and the takes of one gesture little."""
    labels, owners = np.unique(classes, return_inverse=True)
    means = np.array([steps[classes == label].mean(axis=0) for label in labels])
    within = _scatter(steps - means[owners])
    spare = len(steps) - len(labels)
    trust = _WHITENING * spare / (spare + _WHITENING_HALF_TAKES)
    noise = trust * within + (1 - trust) * np.eye(len(within)) * (np.trace(within) / len(within) + 1)
    return eigh(_scatter(steps - steps.mean(axis=(0, 1))), noise)[1][:, ::-1][:, :count]


def _main_axes(steps: Floats, is_used: NDArray[np.bool_], count: int) -> Floats:
    """The used channels themselves if they are few enough, or else their principal axes."""
    channels = np.eye(len(is_used))[:, is_used]
    if channels.shape[1] <= count:
        return channels
    return channels @ eigh(_scatter(steps @ channels))[1][:, ::-1][:, :count]


def _view(axes: Floats, gains: Floats, steps: Floats, centre: Floats, *, is_scaled: bool, summed: int = 0) -> View:
    peak = np.quantile(np.abs((steps - centre) @ axes).max(axis=(1, 2)), 0.9)
    weights = UNIT_WEIGHT * axes * gains[:, None]
    weights = np.rint(weights / max(peak / _FEATURE_PEAK, np.abs(weights).max() / LARGEST_WEIGHT))
    offsets = np.rint(-(centre / gains) @ weights / UNIT_WEIGHT)
    return View(weights.T.astype(int).tolist(), offsets.astype(int).tolist(), is_scaled, summed)
