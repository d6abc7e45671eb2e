"""What a sensor would have read, for a recording that has only its orientation."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit.errors import DataError
from kinekit.project.sensor import Floats

COLUMNS = ("qw", "qx", "qy", "qz")


def implied_motion(name: str, times_s: Floats, quaternions: Floats) -> Floats:
    """Gravity and rates; blank where the quaternion is."""
    motion = np.full((len(times_s), 6), np.nan)
    rows = ~np.isnan(quaternions).any(axis=1)
    times_s, quaternions = times_s[rows], quaternions[rows]
    if len(times_s) < 2 or times_s[0] == times_s[-1]:
        return motion
    if np.abs(np.linalg.norm(quaternions, axis=1) - 1).max() > 0.1:
        raise DataError(f"{name}: qw, qx, qy and qz are not of length 1. Give unit quaternions, or leave a row blank.")
    poses = Rotation.from_quat(quaternions, scalar_first=True)
    turned = np.cumsum([np.zeros(3), *(poses[:-1].inv() * poses[1:]).as_rotvec(degrees=True)], axis=0)
    # Over a fixed time, so that jitter in the stamps makes no spikes.
    reach_s = np.median(np.diff(np.unique(times_s)))
    spans_s = np.clip([times_s - reach_s, times_s + reach_s], times_s[0], times_s[-1])
    rates = [np.diff(np.interp(spans_s, times_s, axis), axis=0)[0] / (spans_s[1] - spans_s[0]) for axis in turned.T]
    motion[rows] = np.column_stack([poses.inv().apply([0, 0, 1]), *rates])
    return motion
