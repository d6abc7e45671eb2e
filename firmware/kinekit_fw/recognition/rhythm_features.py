"""The motion features, and whether the turning goes back and forth. kinekit.methods.classifier.rhythm is the twin."""

from array import array

import micropython
from micropython import const

from kinekit_fw.recognition.motion_features import Motion, motion
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The features, Q10. The first five are the motion features.
_UNDONE = const(5)  # the share of the main axis's turning that has been undone: just now, then lately
_BUSY = const(7)  # the share of the last seconds spent moving
_FEATURE_COUNT = const(8)

_QUICK_MS = const(384)
_SLOW_MS = const(2560)
_KNEE = const(66 << 4)  # 4 °/s
_MOVING = const(197)  # 12 °/s

# The state array. For each axis and each of the two times: the mean rate and the mean speed, Q4.
_AXIS_WORDS = const(4)
_BUSY_SHARE = const(12)  # Q16
_DT_MS = const(13)


def new_state(rate_hz: int) -> array[int]:
    return array("i", [0] * _DT_MS + [1000 // rate_hz])


@micropython.viper
def rhythm(state: ptr32, level_rates: ptr32, plain: ptr32, features: ptr32) -> object:
    dt_ms = state[_DT_MS]
    main = 0
    fastest = 0
    for axis in range(3):
        rate = level_rates[axis]
        speed = rate if rate > 0 else 0 - rate
        for lag in range(2):
            at = _AXIS_WORDS * axis + 2 * lag
            lag_ms = _SLOW_MS if lag else _QUICK_MS
            state[at] += ((rate << 4) - state[at]) * dt_ms // lag_ms
            state[at + 1] += ((speed << 4) - state[at + 1]) * dt_ms // lag_ms
        if plain[axis] > plain[main]:
            main = axis
        if speed > fastest:
            fastest = speed
    state[_BUSY_SHARE] += ((int(fastest > _MOVING) << 16) - state[_BUSY_SHARE]) * dt_ms // _SLOW_MS

    for feature in range(_UNDONE):
        features[feature] = plain[feature]
    for lag in range(2):
        at = _AXIS_WORDS * main + 2 * lag
        undone = state[at + 1] - (state[at] if state[at] > 0 else 0 - state[at])
        features[_UNDONE + lag] = (undone << 10) // (state[at + 1] + _KNEE)
    features[_BUSY] = state[_BUSY_SHARE] >> 6


@micropython.viper
def _renew(arrays: object, sample: object) -> object:
    motion(arrays[0], sample, arrays[1])  # type: ignore[index]
    rhythm(arrays[2], arrays[3], arrays[1], arrays[4])  # type: ignore[index]


class Rhythm:
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self.features = array("i", [0] * _FEATURE_COUNT)
        plain = Motion(rig, model)
        self._arrays = plain.state, plain.features, new_state(rig.rate_hz), plain.level_rates, self.features

    def step(self, sample: array[int]) -> bool:
        _renew(self._arrays, sample)
        return True
