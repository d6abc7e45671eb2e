"""The firmware's pose, in physical units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinekit.project.glove import JOINTS
from kinekit.project.sensor import Floats, Integers
from kinekit_fw.layout import FINGER_WORDS, FIRST_FINGER


@dataclass(frozen=True)
class FingerPose:
    """Flexion in degrees. Confidence, from 0 to 1, falls when gravity says nothing or a sensor is missing."""

    mcp: float
    pip: float
    dip: float
    confidence: float


@dataclass(frozen=True)
class Pose:
    """`orientation` is w, x, y, z, from the hand to a z-up world. `shape` is "open", "fist", "point", "pinch" or
    "none". `missing` names the sensors that do not answer."""

    time_s: float
    side: str
    orientation: tuple[float, ...]
    fingers: dict[str, FingerPose]
    shape: str
    missing: tuple[str, ...]


def pose_columns(fingers: Sequence[str], prefix: str = "hand.") -> list[str]:
    joints = [f"{finger}.{part}" for finger in fingers for part in (*JOINTS, "confidence")]
    return [f"{prefix}q{part}" for part in "wxyz"] + joints


def pose_values(words: Integers) -> Floats:
    """Rows of the firmware's `Hand.pose`, without their index, under `pose_columns`."""
    values = words[:, 1:] / np.array([1] * 4 + [64, 64, 64, 100] * ((words.shape[1] - FIRST_FINGER) // FINGER_WORDS))
    values[:, :4] /= np.linalg.norm(values[:, :4], axis=1, keepdims=True)
    return values
