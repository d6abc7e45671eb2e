"""The first sensor as a mouse: smooth, blind to tremor and to drift, and clicking by dwell."""

from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control import activity
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The state array. Angles are in 16,384ths of a degree: a level rate times milliseconds.
PIXELS = const(0)  # across and down, for the caller to take
_FIRST_LAG = const(2)
_SECOND_LAG = const(4)
_FRACTION = const(6)
_WANDERED = const(8)  # since the pointer last settled
_SPEED = const(10)  # smoothed
_DWELT_MS = const(11)
_ARMED = const(12)
_GAIN = const(13)  # pixels a degree
_DWELL_MS = const(14)
_SLOW_LAG_MS = const(15)

_PITCH = const(1)  # in the level rates
_YAW = const(2)
_PIXEL_BITS = const(10)
_HALF_PIXEL = const(1 << _PIXEL_BITS - 1)
_QUICK_LAG_MS = const(20)
_QUICK_SPEED = const(40 * 16)  # 40 °/s halves the lag
_DEAD_SPEED = const(20)  # 1.2 °/s: sway, what is left of a tremor, and the gyroscope's drift
_DWELL_RADIUS = const(3 << 13)  # 1.5°


def new_state(settings: dict[str, Any]) -> array[int]:
    return array("i", [0] * _GAIN + [settings["gain"], settings["dwell_ms"], settings["lag_ms"]])


@micropython.viper
def halt(state: ptr32) -> object:
    for word in range(_GAIN):
        state[word] = 0


@micropython.viper
def update(state: ptr32, level_rates: ptr32, dt_ms: int) -> bool:
    """Add this sample's movement to PIXELS. True if a dwell has just been completed."""
    # Two lags in a row. They shorten with the speed that comes out of them, which a tremor hardly raises.
    speed = state[_SPEED]
    lag_ms = _QUICK_LAG_MS + state[_SLOW_LAG_MS] * _QUICK_SPEED // (_QUICK_SPEED + speed) + dt_ms
    steps = 0
    for axis in range(2):
        rate = level_rates[_PITCH] if axis else 0 - level_rates[_YAW]
        step = (state[_FIRST_LAG + axis] + rate * dt_ms) // lag_ms * dt_ms
        state[_FIRST_LAG + axis] += rate * dt_ms - step
        rate = (state[_SECOND_LAG + axis] + step) // lag_ms
        state[_SECOND_LAG + axis] += step - rate * dt_ms
        steps += rate if rate > 0 else 0 - rate
        if speed > _DEAD_SPEED:
            step = rate * dt_ms
            if speed < 3 * _DEAD_SPEED:  # ease in
                step = step * (speed - _DEAD_SPEED) // (2 * _DEAD_SPEED)
            state[_WANDERED + axis] += step
            step = state[_FRACTION + axis] + (step + 8 >> 4) * state[_GAIN]
            state[PIXELS + axis] += step + _HALF_PIXEL >> _PIXEL_BITS
            state[_FRACTION + axis] = (step + _HALF_PIXEL & 2 * _HALF_PIXEL - 1) - _HALF_PIXEL
    state[_SPEED] = steps

    for axis in range(2):
        if state[_WANDERED + axis] > _DWELL_RADIUS or state[_WANDERED + axis] < 0 - _DWELL_RADIUS:
            state[_WANDERED] = 0
            state[_WANDERED + 1] = 0
            state[_DWELT_MS] = 0
            state[_ARMED] = 1
    if not (state[_ARMED] and state[_DWELL_MS]):
        return False
    state[_DWELT_MS] += dt_ms
    if state[_DWELT_MS] < state[_DWELL_MS]:
        return False
    state[_ARMED] = 0  # one click for each visit
    state[_WANDERED] = 0
    state[_WANDERED + 1] = 0
    return True


class Pointer:
    def __init__(self, rig: Rig) -> None:
        self.has_moved = False
        self._state = new_state(rig.settings["controller"]["pointer"])
        self._gain = self._state[_GAIN]
        self._across_sign: int = rig.settings["controller"]["pointer"].get("across_sign", 1)
        self._activity = rig.signals["activity"]
        self._level_rates = rig.signals["level_rates"]
        self._mouse = rig.mouse
        self._link = rig.link

    def halt(self) -> None:
        halt(self._state)

    def set_speed(self, percent: int) -> None:
        """100 is the configured speed."""
        self._state[_GAIN] = max(self._gain * min(max(percent, 10), 400) // 100, 1)

    def step(self, dt_ms: int) -> bool:
        """True if a dwell has just been completed."""
        state = self._state
        axis = self._activity[activity.AXIS]
        if axis == activity.ROLL or axis == activity.BOUNCING:  # a tilt is a command, and must not end in a click
            halt(state)
        clicks = update(state, self._level_rates, dt_ms)
        across = state[PIXELS] * self._across_sign
        down = state[PIXELS + 1]
        self.has_moved = bool(across or down)
        if self.has_moved:
            state[PIXELS] = state[PIXELS + 1] = 0
            if self._mouse:
                self._mouse.move(across, down)
            else:
                self._link.send_numbers(protocol.POINTER, across, down)
        return clicks
