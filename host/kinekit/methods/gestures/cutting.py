"""Cutting a take into repetitions, at the rests between them."""

import numpy as np
from scipy.ndimage import find_objects, label, maximum_filter1d, uniform_filter1d

from kinekit.project.sensor import Floats

_MOVING_DPS = 10
_REST_S = 0.6


def repetitions(rates_dps: Floats, rate_hz: int) -> list[slice]:
    """Each with a little rest around it. A movement much smaller than the others is a fidget, and is left out.

    The rates are [sample, axis], or [sample, sensor, axis].
    """
    speeds = np.linalg.norm(uniform_filter1d(np.nan_to_num(rates_dps), max(rate_hz // 5, 1), axis=0), axis=-1)
    speeds = speeds.reshape(len(speeds), -1).max(axis=1)
    pieces = [
        piece for (piece,) in find_objects(label(maximum_filter1d(speeds > _MOVING_DPS, int(_REST_S * rate_hz)))[0])
    ]
    if not pieces:
        return []
    turning = np.array([speeds[piece].sum() for piece in pieces])
    typical = np.quantile(turning, 0.5, weights=turning, method="inverted_cdf")
    return [piece for piece, amount in zip(pieces, turning, strict=True) if amount > typical / 2]
