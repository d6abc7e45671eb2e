"""What the head is doing at this instant. The classifier looks back most of a second, too far to time a gesture."""

from array import array

import micropython
from micropython import const

# Values of AXIS besides 0, 1 and 2 for roll, pitch and yaw.
STILL = const(-1)
MIXED = const(3)
BOUNCING = const(4)  # walking or running, when the head moves by itself

# The state array.
AXIS = const(0)
RESTLESSNESS = const(1)  # the share of the last five seconds spent moving, Q16
RATES = const(2)  # smoothed, 16.384 to the °/s, Q4
_BOUNCE = const(5)  # mean departure of the squared acceleration from 1 g², Q16
_SIZE = const(6)

_LEVEL_RATES = const(13)  # in the state of kinekit_fw.recognition.features
_SLOWEST = const(16 * 16)  # (4 °/s)², in quarters
_RESTLESS = const(33 * 33)  # (8 °/s)²
_LARGEST_BOUNCE = const(26_000)  # about 0.2 g


def new_state() -> array[int]:
    return array("i", [0] * _SIZE)


@micropython.viper
def update(state: ptr32, motion: ptr32, sample: ptr32, dt_ms: int) -> object:
    squared = 0
    for axis in range(3):
        state[RATES + axis] += ((motion[_LEVEL_RATES + axis] << 4) - state[RATES + axis]) * dt_ms // 80
        squared += (sample[1 + axis] >> 6) * (sample[1 + axis] >> 6)
    squared -= 1 << 16
    squared = 0 - squared if squared < 0 else 1 << 19 if squared > 1 << 19 else squared
    state[_BOUNCE] += (squared - state[_BOUNCE]) * dt_ms // 640

    roll = (state[RATES] >> 6) * (state[RATES] >> 6)
    pitch = (state[RATES + 1] >> 6) * (state[RATES + 1] >> 6)
    yaw = (state[RATES + 2] >> 6) * (state[RATES + 2] >> 6)
    total = roll + pitch + yaw
    state[RESTLESSNESS] += ((1 << 16 if total > _RESTLESS else 0) - state[RESTLESSNESS]) * dt_ms // 5120
    # Roll and pitch leak into each other if the sensor is turned, so they are told apart more loosely.
    if state[_BOUNCE] > _LARGEST_BOUNCE:
        state[AXIS] = BOUNCING
    elif total <= _SLOWEST:
        state[AXIS] = STILL
    elif roll + pitch < total >> 3:
        state[AXIS] = 2
    elif yaw < total >> 3 and (roll < pitch >> 2 or pitch < roll >> 2):
        state[AXIS] = 1 if roll < pitch else 0
    else:
        state[AXIS] = MIXED
