"""What the first sensor is doing at this instant. A classifier looks too far back to time a gesture."""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import FIRST_READING
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig

# Values of AXIS.
STILL = const(-1)
ROLL = const(0)
PITCH = const(1)
YAW = const(2)
MIXED = const(3)
BOUNCING = const(4)  # walking or running, when the head moves by itself

# The state array.
AXIS = const(0)
RESTLESSNESS = const(1)  # the share of the last five seconds spent moving, Q16
RATES = const(2)  # smoothed, 16.384 to the °/s, Q4
_BOUNCE = const(5)  # mean departure of the squared acceleration from 1 g², Q16
_SIZE = const(6)

_SMOOTHING_MS = const(80)
_BOUNCE_MS = const(640)
_RESTLESSNESS_MS = const(5120)
_WHOLE = const(1 << 16)  # and 1 g²
_HARDEST_BLOW = const(8 * _WHOLE)
_SLOWEST = const(16 * 16)  # (4 °/s)², in quarters
_RESTLESS = const(33 * 33)  # (8 °/s)²
_LARGEST_BOUNCE = const(26_000)  # about 0.2 g


def new_state() -> array[int]:
    return array("i", [0] * _SIZE)


@micropython.viper
def update(state: ptr32, level_rates: ptr32, sample: ptr32, dt_ms: int) -> object:
    squared = 0
    for axis in range(3):
        state[RATES + axis] += ((level_rates[axis] << 4) - state[RATES + axis]) * dt_ms // _SMOOTHING_MS
        squared += (sample[int(FIRST_READING) + axis] >> 6) * (sample[int(FIRST_READING) + axis] >> 6)
    squared -= _WHOLE
    squared = 0 - squared if squared < 0 else _HARDEST_BLOW if squared > _HARDEST_BLOW else squared
    state[_BOUNCE] += (squared - state[_BOUNCE]) * dt_ms // _BOUNCE_MS

    roll = (state[RATES] >> 6) * (state[RATES] >> 6)
    pitch = (state[RATES + PITCH] >> 6) * (state[RATES + PITCH] >> 6)
    yaw = (state[RATES + YAW] >> 6) * (state[RATES + YAW] >> 6)
    total = roll + pitch + yaw
    state[RESTLESSNESS] += ((_WHOLE if total > _RESTLESS else 0) - state[RESTLESSNESS]) * dt_ms // _RESTLESSNESS_MS
    # Roll and pitch leak into each other if the sensor is turned, so they are told apart more loosely.
    if state[_BOUNCE] > _LARGEST_BOUNCE:
        state[AXIS] = BOUNCING
    elif total <= _SLOWEST:
        state[AXIS] = STILL
    elif roll + pitch < total >> 3:
        state[AXIS] = YAW
    elif yaw < total >> 3 and (roll < pitch >> 2 or pitch < roll >> 2):
        state[AXIS] = PITCH if roll < pitch else ROLL
    else:
        state[AXIS] = MIXED


class Activity(Stage):
    def __init__(self, rig: Rig) -> None:
        self._state = rig.signals["activity"] = new_state()
        self._level_rates = rig.signals.get("fitted_rates", rig.signals["level_rates"])
        self._dt_ms = 1000 // rig.rate_hz

    def step(self, sample: array[int]) -> bool:
        update(self._state, self._level_rates, sample, self._dt_ms)
        return True
