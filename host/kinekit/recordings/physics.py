"""What the data themselves say of their units."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from kinekit.project.sensor import Floats
from kinekit.recordings.clipping import RANGES_G

_SMOOTHING_S = 0.25
_LEAST_CORRELATION = 0.7
_LEAST_TILTING_DPS = 1
_STEADY_SPREAD = 0.15  # between the quartiles of the size
_STRETCH_SAMPLES = 100
_HELD_SHARE = 0.95  # of a stretch's size, that its mean keeps
_MOST_VIGOUR = 5  # g, for half of the time
_LONGEST_STEP_S = 1  # a longer one is a pause in the log
_RAILED_SHARE = 0.2


def follows(accel: Floats, gravity: Floats) -> bool:
    """Whether the acceleration holds this gravity, in whatever unit, and is not just what a filter left of it."""
    product, size = (accel * gravity).sum(), np.linalg.norm(gravity)
    return bool(abs(product) > 0.8 * np.linalg.norm(accel) * size and abs(product) > 0.08 * size**2)


def gravity_sizes(accel: Floats, tilt_gain: Callable[[], float | None]) -> Iterator[float]:
    """What gravity's size could be in the unit of these values, the likeliest first. Nothing if they lack it.

    `tilt_gain` is 0 if a gyroscope does not bear out the turning of the acceleration, and None if there is none.
    """
    low, size, high = map(float, np.quantile(np.linalg.norm(accel, axis=1), [0.25, 0.5, 0.75]))
    mean, is_steady = float(np.linalg.norm(accel.mean(axis=0))), high - low <= _STEADY_SPREAD * size
    # A sensor that only turns reads a steady size. So does one with no gravity that is swung in a circle.
    if mean > 0.6 * size or (is_steady and tilt_gain() != 0):
        yield size
    # However vigorous a movement is, its own acceleration averages away, and in each half gravity is left.
    first, second = (half.mean(axis=0) for half in (accel[: len(accel) + 1 >> 1], accel[len(accel) >> 1 :]))
    if mean > size / _MOST_VIGOUR and np.linalg.norm(first - second) < mean:
        yield mean
    # The sensor changes its pose as well.
    stretches = np.array_split(accel, max(len(accel) // _STRETCH_SAMPLES, 1))
    lasting = float(np.median(means := np.array([np.linalg.norm(each.mean(axis=0)) for each in stretches])))
    if (lasting > 0.6 * size and (mean > size / 4 or high - low < 2 * _STEADY_SPREAD * size)) or tilt_gain():
        yield size
    # It is waved every way, but is held still now and then.
    are_held = (means > _HELD_SHARE * np.array([usual_size(each) for each in stretches])) & (means > 0.7 * size)
    if are_held.sum() >= 2:
        yield float(np.median(means[are_held]))


def usual_size(accel: Floats) -> float:
    return float(np.median(np.linalg.norm(accel, axis=1)))


def unsteadiness(vectors: Floats) -> float:
    """The distance between the quartiles of their size, as a share of it."""
    low, size, high = np.quantile(np.linalg.norm(vectors, axis=1), [0.25, 0.5, 0.75])
    return float((high - low) / max(size, 1e-12))


def is_railed(accel_g: Floats) -> bool:
    """Whether it is so often at the end of an accelerometer's range that its mean says nothing of gravity."""
    top = np.abs(accel_g).max()
    is_range = np.isclose(top, RANGES_G, rtol=0.03).any()
    return bool(is_range and (np.abs(accel_g).max(axis=1) > 0.995 * top).mean() > _RAILED_SHARE)


def points_down(accel: Floats, quaternions: Floats) -> bool:
    """Whether the acceleration is opposed to the quaternions' up, whichever way round they turn."""
    return vertical_mean(accel, quaternions) < 0


def vertical_mean(accel: Floats, quaternions: Floats) -> float:
    """Of the acceleration along the quaternions' up. It is 0 unless the mean does lie along that."""
    if len(accel) < 2 or not np.ptp(quaternions, axis=0).any() or not np.linalg.norm(quaternions, axis=1).all():
        return 0  # a placeholder
    poses = Rotation.from_quat(quaternions, scalar_first=True)
    means = [each.apply(accel).mean(axis=0) for each in (poses, poses.inv())]
    mean = max(means, key=lambda each: abs(each[2]))
    return float(mean[2]) if abs(mean[2]) > 0.9 * np.linalg.norm(mean) else 0


def gyro_gain(times_s: Floats, accel: Floats, gyro: Floats) -> float | None:
    """The degrees a second in one unit of the gyroscope, by the change of tilt. None if the tilt does not tell."""
    if not (tilting := _tilting(times_s, accel, gyro)):
        return None
    seen, implied = tilting
    product, seen_size, implied_size = (seen * implied).sum(), np.linalg.norm(seen), np.linalg.norm(implied)
    if seen_size < _LEAST_TILTING_DPS * np.sqrt(len(seen)) or product <= _LEAST_CORRELATION * seen_size * implied_size:
        return None
    return float(product / implied_size**2)


def tilt_agreement(times_s: Floats, accel: Floats, gyro: Floats) -> float:
    """Near 1 if these rates, in any unit, are what turns gravity."""
    if not (tilting := _tilting(times_s, accel, gyro)):
        return 0
    seen, implied = tilting
    return float((seen * implied).sum() / max(np.linalg.norm(seen) * np.linalg.norm(implied), 1e-12))


def tilts_far_less(times_s: Floats, accel: Floats, gyro_dps: Floats) -> bool:
    """Whether gravity moves far less than these rates would move it."""
    tilting = _tilting(times_s, accel, gyro_dps)
    return tilting is not None and bool(np.linalg.norm(tilting[1]) > 5 * np.linalg.norm(tilting[0]))


def _tilting(times_s: Floats, accel: Floats, gyro: Floats) -> tuple[Floats, Floats] | None:
    """How gravity is seen to move, in °/s, and how the gyroscope says that it does."""
    steps_s = np.diff(times_s)
    if len(times_s) < 50 or not (steps_s := steps_s[steps_s <= _LONGEST_STEP_S]).any():
        return None
    rate_hz = 1 / steps_s.mean()
    width = int(np.clip(_SMOOTHING_S * rate_hz, 1, len(times_s) // 4)) | 1
    up, rates = (uniform_filter1d(uniform_filter1d(values, width, axis=0), width, axis=0) for values in (accel, gyro))
    up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-12)
    return np.degrees(np.gradient(up, axis=0)) * rate_hz, np.cross(up, rates - np.median(rates, axis=0))


def tilting_rates(times_s: Floats, accel: Floats) -> Floats:
    """The °/s that turn gravity as it is seen to turn: all that can be told of the rates with no gyroscope."""
    rate_hz = 1 / max(float(np.median(np.diff(times_s))), 1e-6)
    width = int(np.clip(_SMOOTHING_S * rate_hz, 1, len(times_s))) | 1
    up = uniform_filter1d(uniform_filter1d(accel, width, axis=0), width, axis=0)
    up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-12)
    return np.degrees(np.cross(np.gradient(up, axis=0), up)) * rate_hz
