"""What the wearer has been doing lately: how restless the head has been, and whether the body walks, bends or rises.

Only the size of the acceleration is used, so neither the sensor's angle nor a fit matters.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import FIRST_READING

_FASTEST = const(8191)  # 500 °/s
_MOST_UNREST = const(490)  # 30 °/s: what matters is how long the head moved, more than how fast
_HARDEST_BLOW = const(8 << 16)
_SMOOTHING_MS = const(10)
_UNREST_MS = const(1024)
_LONG_UNREST_MS = const(5120)
_SPEEDS_MS = const(768)
_FORCE_MS = const(80)
_USUAL_FORCE_MS = const(1280)
_JOLTS_MS = const(640)
_CLIMB_MS = const(512)
_HEAVE_MS = const(1024)
_POSTURE_MS = const(3072)

# The state array. Rates are 16.384 to the °/s. It begins with the context, which each run of strokes remembers.
UNREST = const(0)  # the head's mean speed, Q8
LONG_UNREST = const(1)
JOLTS = const(2)  # the mean change in squared acceleration, Q16 g². Steps show here
HEAVE = const(3)  # the mean of CLIMB's size. Rising and bending show here
CONTEXT_WORDS = const(4)
RATES = const(4)  # about each axis, smoothed
SPEEDS = const(7)  # their mean sizes, Q8
POSTURE = const(10)  # how far the head is turned from where it has lately been, 1,024 to the degree
FORCE = const(13)  # squared acceleration, without vibration
USUAL_FORCE = const(14)
CLIMB = const(15)  # vertical velocity, about 52,000 to the m/s
_WORDS = const(16)


def new_state() -> array[int]:
    return array("i", [0] * _WORDS)


@micropython.viper
def feel(state: ptr32, rates: ptr32, sample: ptr32, dt_ms: int) -> object:
    speeds = 0
    force = 0
    for axis in range(3):
        force += (sample[int(FIRST_READING) + axis] >> 6) * (sample[int(FIRST_READING) + axis] >> 6)
        rate = rates[axis]
        rate = _FASTEST if rate > _FASTEST else 0 - _FASTEST if rate < 0 - _FASTEST else rate
        rate = state[RATES + axis] + (rate - state[RATES + axis]) * dt_ms // (dt_ms + _SMOOTHING_MS)
        state[RATES + axis] = rate
        state[POSTURE + axis] += (rate - state[POSTURE + axis] // (_POSTURE_MS >> 4)) * dt_ms >> 4
        rate = rate if rate > 0 else 0 - rate
        state[SPEEDS + axis] += ((rate << 8) - state[SPEEDS + axis]) * dt_ms // _SPEEDS_MS
        speeds += rate
    speeds = (speeds if speeds < _MOST_UNREST else _MOST_UNREST) << 8
    state[UNREST] += (speeds - state[UNREST]) * dt_ms // _UNREST_MS
    state[LONG_UNREST] += (speeds - state[LONG_UNREST]) * dt_ms // _LONG_UNREST_MS

    force = force if force < _HARDEST_BLOW else _HARDEST_BLOW
    if not state[FORCE]:
        state[FORCE] = force
        state[USUAL_FORCE] = force
    state[FORCE] += (force - state[FORCE]) * dt_ms // _FORCE_MS
    jolt = state[FORCE] - state[USUAL_FORCE]
    state[USUAL_FORCE] += jolt * dt_ms // _USUAL_FORCE_MS
    state[JOLTS] += ((jolt if jolt > 0 else 0 - jolt) - state[JOLTS]) * dt_ms // _JOLTS_MS
    climb = state[CLIMB] + (2 * jolt - state[CLIMB]) * dt_ms // _CLIMB_MS
    state[CLIMB] = climb
    state[HEAVE] += ((climb if climb > 0 else 0 - climb) - state[HEAVE]) * dt_ms // _HEAVE_MS
