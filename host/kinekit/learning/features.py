"""Classifier inputs. `motion_features` is the NumPy twin of the firmware's, equal bit for bit."""

from dataclasses import dataclass

import numpy as np

from kinekit.sensor import Integers

_UNIT = 4096
_FREE_FALL = 128
_KNEE = 98


@dataclass(frozen=True)
class Input:
    """`widths` is how far apart values must be for an SVM to see them as unlike. None: learn it."""

    feature_count: int
    widths: tuple[int, ...] | None


# Fixed widths, because standardising would blow up a feature that happens not to vary in the training set.
INPUTS = {
    "motion": Input(4, (512, 512, 512, 768)),
    "posture": Input(7, (512, 512, 512, 768, 768, 768, 768)),
    "raw": Input(6, None),
}
LEVEL = 3  # the feature that says how fast the head turns


def extract(input_name: str, counts: Integers, window_samples: int) -> Integers:
    if input_name == "raw":
        return counts
    return motion_features(counts, window_samples)[:, : INPUTS[input_name].feature_count]


def running_sum(values: Integers, window_samples: int) -> Integers:
    sums = np.cumsum(values, axis=0, dtype=np.int64)
    sums[window_samples:] -= sums[:-window_samples].copy()
    return sums


def motion_features(counts: Integers, window_samples: int) -> Integers:
    up = running_sum(counts[:, :3], window_samples) // window_samples >> 4
    length = np.sqrt((up * up).sum(axis=1, keepdims=True)).astype(np.int64)
    up = np.where(length < _FREE_FALL, [0, 0, _UNIT], up * _UNIT // np.maximum(length, 1))

    axis = np.where(up[:, 2:] < 0, -up, up)
    rates = counts[:, 3:] >> 3
    yaw = (rates * axis).sum(axis=1, keepdims=True) >> 12
    lean = (yaw + rates[:, 2:]) * _UNIT // (_UNIT + axis[:, 2:])
    level_rates = np.hstack([rates[:, :2] - (axis[:, :2] * lean >> 12), yaw])

    speeds = running_sum(np.abs(level_rates), window_samples) // window_samples
    total = _KNEE + speeds.sum(axis=1, keepdims=True)
    ratio = (total << 8) // _KNEE
    octaves = np.frexp(ratio)[1] - 9
    return np.hstack([(speeds << 10) // total, (octaves << 8) + (ratio >> octaves) - 256, up >> 2])
