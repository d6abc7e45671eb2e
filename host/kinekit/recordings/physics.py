"""What the data themselves say of their units."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinekit.project.sensor import Floats

_SMOOTHING_S = 0.25
_LEAST_CORRELATION = 0.7
_LEAST_TILTING_DPS = 1


def gravity_size(accel: Floats) -> float:
    return float(np.median(np.linalg.norm(accel, axis=1)))


def has_gravity(accel: Floats) -> bool:
    """Gravity stays when a few dozen samples are averaged, and a movement's own acceleration mostly does not."""
    return gravity_size(uniform_filter1d(accel, 50, axis=0)) > gravity_size(accel) / 2


def gyro_gain(times_s: Floats, accel: Floats, gyro: Floats) -> float | None:
    """The degrees a second in one unit of the gyroscope, by the change of tilt. None if the tilt does not tell."""
    if len(times_s) < 50 or times_s[-1] == times_s[0]:
        return None
    rate_hz = (len(times_s) - 1) / (times_s[-1] - times_s[0])
    width = int(np.clip(_SMOOTHING_S * rate_hz, 1, len(times_s) // 4)) | 1
    up, rates = (uniform_filter1d(uniform_filter1d(values, width, axis=0), width, axis=0) for values in (accel, gyro))
    up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-12)
    seen = np.degrees(np.gradient(up, axis=0)) * rate_hz
    implied = np.cross(up, rates - np.median(rates, axis=0))
    product, seen_size, implied_size = (seen * implied).sum(), np.linalg.norm(seen), np.linalg.norm(implied)
    if seen_size < _LEAST_TILTING_DPS * np.sqrt(len(up)) or product <= _LEAST_CORRELATION * seen_size * implied_size:
        return None
    return float(product / implied_size**2)


def tilting_rates(times_s: Floats, accel: Floats) -> Floats:
    """The °/s that turn gravity as it is seen to turn: all that can be told of the rates with no gyroscope."""
    rate_hz = 1 / max(float(np.median(np.diff(times_s))), 1e-6)
    width = int(np.clip(_SMOOTHING_S * rate_hz, 1, len(times_s))) | 1
    up = uniform_filter1d(uniform_filter1d(accel, width, axis=0), width, axis=0)
    up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-12)
    return np.degrees(np.cross(np.gradient(up, axis=0), up)) * rate_hz
