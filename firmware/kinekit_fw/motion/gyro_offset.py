"""Learns a gyroscope's offsets whenever it rests, and takes them off every sample.

Rest is judged on the means of quarter seconds, which a tremor or a vibration hardly moves. The first estimate accepts
the stillness that a person can offer. Later ones need the stillness of a table, or slow movement would be eaten.
"""

from array import array

import micropython
from micropython import const

# What `remove` returns.
UNKNOWN = const(0)
KNOWN = const(1)
MEASURED = const(2)  # just now

_BLOCK_US = const(250_000)
_REST_BLOCKS = const(6)
_LONG_REST_BLOCKS = const(80)  # after this long, even an offset far from the known one is believed
_MEMORY_BLOCKS = const(40)
_FIRST_ACCEL_TOLERANCE = const(490)  # 0.03 g
_FIRST_GYRO_TOLERANCE = const(328 << 4)  # 2.5 °/s
_ACCEL_TOLERANCE = const(130)  # 0.008 g
_GYRO_TOLERANCE = const(52 << 4)  # 0.4 °/s
_LARGEST_OFFSET = const(3932 << 4)  # 30 °/s: the 6050 is sold with up to 20, and warmth adds to it
_LARGEST_CHANGE = const(262 << 4)  # 2 °/s

# The state array. Rates are in 16ths of a count.
OFFSETS = const(0)
_LEFT_OVER = const(3)
_STATUS = const(6)
_ELAPSED_US = const(7)
_SAMPLES = const(8)
_BLOCKS = const(9)  # of unbroken rest
_SUMS = const(10)
_FIRST_MEANS = const(16)
_LAST_RATES = const(22)
_REST_RATES = const(25)  # the mean of the rest so far, Q8
_SIZE = const(28)


def new_state() -> array[int]:
    return array("i", [0] * _SIZE)


@micropython.viper
def remove(state: ptr32, sample: ptr32, at: int, dt_us: int) -> int:
    """Correct the rates among the six values from sample[at:]."""
    for axis in range(3):
        state[_SUMS + axis] += sample[at + axis]
        state[_SUMS + 3 + axis] += sample[at + 3 + axis]
        due = state[_LEFT_OVER + axis] + state[OFFSETS + axis]
        state[_LEFT_OVER + axis] = due & 15
        sample[at + 3 + axis] -= due >> 4
    state[_SAMPLES] += 1
    state[_ELAPSED_US] += dt_us
    status = state[_STATUS]
    if state[_ELAPSED_US] < _BLOCK_US and state[_SAMPLES] < 2048:
        return status

    count = state[_SAMPLES]
    state[_SAMPLES] = 0
    state[_ELAPSED_US] = 0
    blocks = state[_BLOCKS]
    for axis in range(6):
        total = state[_SUMS + axis]
        mean = total // count
        tolerance = _ACCEL_TOLERANCE if status else _FIRST_ACCEL_TOLERANCE
        if axis >= 3:
            mean = (mean << 4) + ((total - mean * count << 4) + (count >> 1)) // count
            tolerance = _GYRO_TOLERANCE if status else _FIRST_GYRO_TOLERANCE
            if mean > _LARGEST_OFFSET or mean < 0 - _LARGEST_OFFSET:
                blocks = 0
        change = mean - state[_FIRST_MEANS + axis]
        if change > tolerance or change < 0 - tolerance:
            blocks = 0
        state[_SUMS + axis] = mean

    # A block counts only once the next is still too, for it may hold the beginning of a movement.
    believed = blocks + 1 >= _REST_BLOCKS
    for axis in range(3):
        if blocks:
            error = (state[_LAST_RATES + axis] << 4) - state[_REST_RATES + axis]
            state[_REST_RATES + axis] += error // (blocks if blocks < _MEMORY_BLOCKS else _MEMORY_BLOCKS)
        state[_LAST_RATES + axis] = state[_SUMS + 3 + axis]
        change = (state[_REST_RATES + axis] >> 4) - state[OFFSETS + axis]
        if status and blocks < _LONG_REST_BLOCKS and (change > _LARGEST_CHANGE or change < 0 - _LARGEST_CHANGE):
            believed = False
    for axis in range(6):
        if not blocks:
            state[_FIRST_MEANS + axis] = state[_SUMS + axis]
        state[_SUMS + axis] = 0
    state[_BLOCKS] = blocks + 1 if blocks < _LONG_REST_BLOCKS else blocks
    if not believed:
        return status
    for axis in range(3):
        state[OFFSETS + axis] = state[_REST_RATES + axis] + 8 >> 4
    state[_STATUS] = KNOWN
    return MEASURED
