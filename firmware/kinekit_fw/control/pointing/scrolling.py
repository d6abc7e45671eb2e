"""The head as a joystick for the wheel: the further it is from where it began, the faster the page goes."""

from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control import activity
from kinekit_fw.rig import Rig

# Rates are 16.384 to the °/s, and angles those times milliseconds.
_DEGREE = const(16_384)
_NEUTRAL_DOWN = const(3 * _DEGREE)
_NEUTRAL_ACROSS = const(10 * _DEGREE)  # wider, for the head follows the lines that it reads
_FULL_SPEED = const(20 * _DEGREE)  # beyond the neutral zone
_FURTHEST = const(180 * _DEGREE)
_DRIFT_RATE = const(5)  # 0.3 °/s is forgotten within the neutral zone
_GESTURE_RATE = const(25 << 8)  # as `activity` has it
_STEP = const(256 * 100 * 1000)  # 256ths of a degree, times per cent, times milliseconds

# The state array. A pair of words is across, then down.
_STEPS = const(0)  # of this sample
_ANGLES = const(2)
_DUE = const(4)
_HAS_BEGUN = const(5)
_SPEED_PER_CENT = const(6)  # of a step a second for each degree


@micropython.viper
def _follow(state: ptr32, level_rates: ptr32, dt_ms: int) -> object:
    for axis in range(2):
        angle = state[_ANGLES + axis] if state[_HAS_BEGUN] else 0
        angle += dt_ms * (level_rates[int(activity.PITCH)] if axis else 0 - level_rates[int(activity.YAW)])
        size = angle if angle > 0 else 0 - angle
        if size < (_NEUTRAL_DOWN if axis else _NEUTRAL_ACROSS):
            size -= _DRIFT_RATE * dt_ms
        size = 0 if size < 0 else _FURTHEST if size > _FURTHEST else size
        state[_ANGLES + axis] = size if angle > 0 else 0 - size


@micropython.viper
def _count_steps(state: ptr32, activity_state: ptr32, dt_ms: int) -> bool:
    """Only along the axis that is further out, and not during what may be a gesture. True if there are any."""
    state[_HAS_BEGUN] = 1
    furthest = 0
    excess = 0
    for axis in range(2):
        state[_STEPS + axis] = 0
        size = state[_ANGLES + axis] if state[_ANGLES + axis] > 0 else 0 - state[_ANGLES + axis]
        size -= _NEUTRAL_DOWN if axis else _NEUTRAL_ACROSS
        if size > excess:
            furthest = axis
            excess = size if size < _FULL_SPEED else _FULL_SPEED
    for axis in range(3):
        rate = activity_state[int(activity.RATES) + axis]
        if rate > _GESTURE_RATE or rate < 0 - _GESTURE_RATE:
            excess = 0
    if not excess:
        state[_DUE] = _STEP >> 1
        return False
    state[_DUE] += (excess >> 6) * state[_SPEED_PER_CENT] * dt_ms
    steps = state[_DUE] // _STEP
    state[_DUE] -= steps * _STEP
    state[_STEPS + furthest] = steps if state[_ANGLES + furthest] > 0 else 0 - steps
    return steps > 0


class Scroller:
    def __init__(self, rig: Rig, speed_per_cent: int, across_sign: int) -> None:
        self._state = array("i", [0] * _SPEED_PER_CENT + [speed_per_cent])
        self._across_sign = across_sign
        self._activity = rig.signals["activity"]
        self._level_rates = rig.signals["level_rates"]
        self._dt_ms = 1000 // rig.rate_hz
        self._mouse = rig.mouse
        self._link = rig.link

    def restart(self) -> None:
        """Neutral is where the head is once it has finished its gesture."""
        self._state[_HAS_BEGUN] = 0

    def step(self, is_gesturing: bool) -> bool:
        """True if it has scrolled."""
        state = self._state
        _follow(state, self._level_rates, self._dt_ms)
        if is_gesturing or not _count_steps(state, self._activity, self._dt_ms):
            return False
        if self._mouse:
            self._mouse.scroll(state[_STEPS + 1], state[_STEPS] * self._across_sign)
        else:
            self._link.send_numbers(protocol.WHEEL, state[_STEPS + 1], state[_STEPS] * self._across_sign)
        return True
