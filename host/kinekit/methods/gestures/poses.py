"""Learning held poses."""

import numpy as np

from kinekit.errors import DataError
from kinekit.methods.gestures.holding_out import Mask, hold_out
from kinekit.methods.gestures.matchers import centres
from kinekit.project.sensor import Integers
from kinekit_codegen.gesture_matchers import LARGEST_DISTANCE
from kinekit_codegen.gesture_poses import Poses, pose_distances
from kinekit_codegen.gesture_signals import Frames, Sensing

# Pieces of one long hold are near copies, so a pose is given at least this much room on each channel: 0.12 g or 8°.
_LEAST_LEVELS = 125
_WORST_SHARE, _OF_WORST = 0.95, 1.3
_FAR = 2  # radii
_HOLD_SHARE, _LEAST_HOLD_S, _MOST_HOLD_S = 0.5, 0.4, 1.5  # of an example's length
_WORDS = 1500  # for all points, unless one a pose is more
_MOST_POINTS_EACH = 4


def learn_poses(sensing: Sensing, frames: Frames, classes: Integers, people: Integers) -> Poses:
    if sensing.is_rate.all():
        raise DataError("One label has no movement, and rates alone cannot show a pose. Add the accelerations.")
    takes = np.split(frames.levels[:, ~sensing.is_rate], np.cumsum(frames.counts)[:-1])
    examples = np.array([np.median(take, axis=0) for take in takes]).astype(np.int64)
    most_each = int(np.clip(_WORDS // (len(set(classes)) * examples.shape[1]), 1, _MOST_POINTS_EACH))

    def measure(is_shown: Mask, is_scored: Mask) -> tuple[Integers, Integers]:
        points, labels = _points(examples[is_shown], classes[is_shown], most_each)
        return pose_distances(examples[is_scored], points), labels

    held_out = hold_out(measure, classes, people)
    radius = _LEAST_LEVELS * examples.shape[1] ** 0.5
    if held_out.is_right.any():
        radius = max(radius, _OF_WORST * np.quantile(held_out.own[held_out.is_right], _WORST_SHARE))
    far = min(round(_FAR * radius), LARGEST_DISTANCE)
    hold_s = np.clip(_HOLD_SHARE * np.median(frames.durations_ms) / 1000, _LEAST_HOLD_S, _MOST_HOLD_S)
    points, labels = _points(examples, classes, most_each)
    return Poses(points.tolist(), labels.tolist(), far // _FAR**2, far, round(float(hold_s), 2))


def _points(examples: Integers, classes: Integers, most_each: int) -> tuple[Integers, Integers]:
    groups = [centres(examples[classes == label], most_each) for label in np.unique(classes)]
    return np.concatenate(groups), np.repeat(np.unique(classes), [len(group) for group in groups])
