"""Which of some units a gyroscope's counts are in: the one by which gravity, turned as they say, stays where it is."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from kinekit.project.sensor import Floats

_RATE_HZ = 25
_WINDOW_S = 3
_LEAST_STEPS = 20
_SMOOTHING_STEPS = 5
_MOST_WINDOWS = 60
_LEAST_GAIN_IN_FIT = 0.25  # in the logarithm of the misfit, over a gyroscope that reads nothing


class Motion(NamedTuple):
    """Rows with no blank, each sensor in any unit."""

    times_s: Floats
    accel: Floats
    gyro: Floats


def misfits_of_gains(motions: Sequence[Motion], gains: Floats) -> Floats | None:
    """For each number of °/s in a count, the mean logarithm of what it leaves unexplained. None if nothing tilts."""
    windows = [each for motion in motions for each in _windows(motion)]
    windows.sort(key=lambda each: -float(each.accel.std(axis=0).sum() / max(np.abs(each.accel).mean(), 1e-12)))
    if not (windows := windows[: min(len(windows) // 2 + 1, _MOST_WINDOWS)]):
        return None
    misfits = np.mean([_misfits(each, np.append(gains, 0)) for each in windows], axis=0)
    return misfits[:-1] if misfits[:-1].min() < misfits[-1] - _LEAST_GAIN_IN_FIT else None


def _windows(motion: Motion) -> Iterator[Motion]:
    """Of means of a few samples, without the gyroscope's offset where a rest shows it."""
    if len(motion.times_s) < _LEAST_STEPS or (step_s := float(np.median(np.diff(motion.times_s)))) <= 0:
        return
    width = max(round(1 / (step_s * _RATE_HZ)), 1)
    count = len(motion.times_s) // width
    times_s, accel, gyro = (
        each[: count * width].reshape(count, width, *each.shape[1:]).mean(axis=1) for each in motion
    )
    if count < _LEAST_STEPS:
        return
    spells = gyro[: count // _LEAST_STEPS * _LEAST_STEPS].reshape(-1, _LEAST_STEPS, 3)
    if (spreads := spells.std(axis=1).sum(axis=1)).min() < 0.05 * gyro.std(axis=0).sum():
        gyro = gyro - spells[spreads.argmin()].mean(axis=0)
    for rows in np.array_split(np.arange(count), max(round(count * width * step_s / _WINDOW_S), 1)):
        if (
            len(rows) >= _LEAST_STEPS
            and 0 < np.diff(times_s[rows]).min() <= np.diff(times_s[rows]).max() < 4 * width * step_s
        ):
            yield Motion(times_s[rows], accel[rows], gyro[rows])


def _misfits(window: Motion, gains: Floats) -> Floats:
    """The acceleration is fitted as a fixed gravity, and as the swing about a fixed point at some distance."""
    times_s, accel, gyro = window
    turns = np.radians(gains)[:, None, None] * (gyro[1:] + gyro[:-1]) / 2 * np.diff(times_s)[:, None]
    steps = Rotation.from_rotvec(turns.reshape(-1, 3)).as_matrix().reshape(len(gains), -1, 3, 3)
    poses = [np.tile(np.eye(3), (len(gains), 1, 1))]
    for step in steps.swapaxes(0, 1):
        poses.append(poses[-1] @ step)
    pulls = np.stack(poses, axis=1).swapaxes(2, 3)
    spin, spin_up = (np.cross(np.eye(3), each[:, None]) for each in (gyro, np.gradient(gyro, times_s, axis=0)))
    swings = spin_up + np.radians(gains)[:, None, None, None] * (spin @ spin)
    terms = np.concatenate([pulls, swings / max(np.abs(swings).mean(), 1e-12)], axis=3)
    terms = uniform_filter1d(terms, _SMOOTHING_STEPS, axis=1).reshape(len(gains), -1, 6)
    seen = uniform_filter1d(accel, _SMOOTHING_STEPS, axis=0).ravel()
    left = np.array([seen - each @ np.linalg.lstsq(each, seen)[0] for each in terms])
    return np.log(np.sqrt((left**2).mean(axis=1)) + 1e-3 * np.abs(seen).mean() + 1e-12)
