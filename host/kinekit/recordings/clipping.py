"""Where a log's sensor ran out of range."""

from collections.abc import Sequence

import numpy as np

from kinekit.project.sensor import Floats

_RANGES_DPS = (125, 250, 500, 1000, 2000)
RANGES_G = (2, 4, 8, 16)
# Offsets that were taken off move the ends of a range, and ST's chips read 14.7% beyond theirs.
_NEAR_RANGE = (0.9, 1.2)
_FLAT = 0.001
_LEAST_RUN = 3


def clipping_level_dps(axes: Sequence[Floats]) -> float | None:
    """The lowest rate at which an axis stays flat at its own extreme, near a sensor's range."""
    peak = max((float(np.nanmax(np.abs(rates))) for rates in axes), default=0)
    levels = [level for rates in axes for sign in (1, -1) if (level := flat_top(np.nan_to_num(sign * rates)))]
    return min((level for level in levels if level > 0.8 * peak), default=None)


def flat_top(values: Floats, is_accel: bool = False) -> float | None:
    """Their highest, if they stay there and it is near a sensor's range."""
    top = float(values.max())
    if not any(_NEAR_RANGE[0] <= top / full <= _NEAR_RANGE[1] for full in (RANGES_G if is_accel else _RANGES_DPS)):
        return None
    # A smooth peak is flat too, but spends about as long just below its top.
    at_top, just_below = (np.count_nonzero(values >= top * (1 - depth)) for depth in (_FLAT, 9 * _FLAT))
    return top if at_top >= _LEAST_RUN and at_top > 0.7 * just_below else None
