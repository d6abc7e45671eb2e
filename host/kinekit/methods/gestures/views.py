"""Learning the projections from a frame's levels to the features that are matched."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.gesture_matchers import TEMPLATE_STEPS
from kinekit_codegen.gesture_signals import LARGEST_WEIGHT, UNIT_WEIGHT, Frames, Sensing, View

# As measured; without mean and size; the two side by side; and the shape of the rates alone, which ignores tilt.
ViewName: TypeAlias = Literal["measured", "shape", "both", "turning"]

_RATE_GAIN = 2.5  # so that 100 °/s count as much as a g
_FEATURE_PEAK = 1700  # leaves a little room in an outline
_WHITENING = 0.7  # with many examples
_WHITENING_HALF_TAKES = 10
_MOST_SUMMED = 3
_KEPT_BESIDE_SHAPE = 150  # a mean size: two fifths of a scaled feature's, in the outline


def learn_view(name: ViewName, sensing: Sensing, moving: Frames, classes: Integers, most_features: int) -> View:
    gains = np.where(sensing.is_rate, _RATE_GAIN, 1)
    steps = moving.resample(moving.levels, TEMPLATE_STEPS).astype(np.float64) * gains
    spread = steps - steps.mean(axis=(0, 1))
    is_any = np.full(len(gains), True)
    kept = scaled = summed = np.zeros((len(gains), 0))
    if name == "measured":
        kept = _filling(_telling_axes(spread, classes, most_features), spread)
    else:
        summed = _filling(_main_axes(steps, sensing.is_rate, _MOST_SUMMED), steps)
        room = most_features - summed.shape[1]
        if name == "both":
            kept = _main_axes(spread, is_any, room // 2)
            kept *= _KEPT_BESIDE_SHAPE / (np.abs(spread @ kept).mean() + 1)
        changes = steps - steps.mean(axis=1, keepdims=True)
        is_used = sensing.is_rate if name == "turning" else is_any
        scaled = _filling(_main_axes(changes, is_used, room - kept.shape[1]), spread)
    weights = np.hstack([_weights(axes * gains[:, None]) for axes in (kept, scaled, summed)])
    offsets = np.rint(-(steps.mean(axis=(0, 1)) / gains) @ weights / UNIT_WEIGHT).astype(int)
    offsets[len(offsets) - summed.shape[1] :] = 0  # a rate's zero is where it adds up to nothing
    return View(weights.T.tolist(), offsets.tolist(), kept.shape[1], summed.shape[1])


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
    return eigh(_scatter(steps), noise)[1][:, ::-1][:, :count]


def _main_axes(steps: Floats, is_used: NDArray[np.bool_], count: int) -> Floats:
    """The used channels themselves if they are few enough, or else their principal axes."""
    channels = np.eye(len(is_used))[:, is_used]
    if channels.shape[1] <= count:
        return channels
    return channels @ eigh(_scatter(steps @ channels))[1][:, ::-1][:, :count]


def _filling(axes: Floats, steps: Floats) -> Floats:
    """The axes, scaled so that the larger takes nearly fill a feature's range."""
    return axes * _FEATURE_PEAK / (np.quantile(np.abs(steps @ axes).max(axis=(1, 2), initial=0), 0.9) + 1)


def _weights(axes: Floats) -> Integers:
    largest = UNIT_WEIGHT * np.abs(axes).max(initial=0)
    return np.rint(UNIT_WEIGHT * axes / max(largest / LARGEST_WEIGHT, 1)).astype(np.int64)
