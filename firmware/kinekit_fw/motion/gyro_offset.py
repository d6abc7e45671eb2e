"""Learns a gyroscope's offsets whenever it rests, and takes them off every sample.

Rest is judged on the means of quarter seconds, which a tremor or a vibration hardly moves. The first estimate accepts
the stillness that a person can offer. Later ones need the stillness of a table, or slow movement would be eaten.
A steady turn about the vertical looks just like rest, so along gravity they may change only as fast as a sensor drifts.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import GYRO

# What `remove` returns.
UNKNOWN = const(0)
KNOWN = const(1)
MEASURED = const(2)  # just now
UNMOVED = const(4)  # beside MEASURED: they are large, and all that it has read since power-up was offset

_BLOCK_US = const(250_000)
_REST_BLOCKS = const(6)
_LONG_REST_BLOCKS = const(80)
_ENDLESS_REST_BLOCKS = const(480)
_MEMORY_BLOCKS = const(40)
_FIRST_ACCEL_TOLERANCE = const(490)  # 0.03 g
_FIRST_GYRO_TOLERANCE = const(328 << 4)  # 2.5 °/s
_ACCEL_TOLERANCE = const(130)  # 0.008 g
_GYRO_TOLERANCE = const(52 << 4)  # 0.4 °/s
_LARGEST_OFFSET = const(3932 << 4)  # 30 °/s: the 6050 is sold with up to 20, and warmth adds to it
_LARGEST_CHANGE = const(262 << 4)  # 2 °/s
_FRESH_ALLOWANCE = const(65 << 4)  # 0.5 °/s
_DRIFT_PER_BLOCK = const(10)  # 0.02 °/s²: a 9250 at its data sheet's worst, warming by 5 °C a minute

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
_ALLOWANCE = const(28)  # how far the offset along gravity can have drifted
_HAS_MOVED = const(29)
_SIZE = const(30)


def new_state() -> array[int]:
    return array("i", [0] * _SIZE)


@micropython.viper
def remove(state_array: object, sample: ptr32, at: int, dt_us: int) -> int:
    """Correct the rates among the six values from sample[at:]."""
    state = ptr32(state_array)  # type: ignore[arg-type]
    for axis in range(3):
        state[_SUMS + axis] += sample[at + axis]
        state[_SUMS + 3 + axis] += sample[at + int(GYRO) + axis]
        due = state[_LEFT_OVER + axis] + state[OFFSETS + axis]
        state[_LEFT_OVER + axis] = due & 15
        sample[at + int(GYRO) + axis] -= due >> 4
    state[_SAMPLES] += 1
    state[_ELAPSED_US] += dt_us
    if state[_ELAPSED_US] < _BLOCK_US and state[_SAMPLES] < 2048:
        return state[_STATUS]

    _end_block(state_array)
    if state[_BLOCKS] < _REST_BLOCKS or (state[_STATUS] and not _is_drift(state_array)):
        return state[_STATUS]
    result = MEASURED
    for axis in range(3):
        offset = state[_REST_RATES + axis] + 8 >> 4
        state[OFFSETS + axis] = offset
        if not state[_STATUS] | state[_HAS_MOVED] and (offset > _LARGEST_CHANGE or offset < 0 - _LARGEST_CHANGE):
            result |= UNMOVED
    state[_STATUS] = KNOWN
    return result


@micropython.viper
def _end_block(state: ptr32) -> object:
    count = state[_SAMPLES]
    state[_SAMPLES] = 0
    state[_ELAPSED_US] = 0
    is_known = state[_STATUS]
    blocks = state[_BLOCKS]
    for axis in range(6):
        total = state[_SUMS + axis]
        mean = total // count
        tolerance = _ACCEL_TOLERANCE if is_known else _FIRST_ACCEL_TOLERANCE
        if axis >= 3:
            mean = (mean << 4) + ((total - mean * count << 4) + (count >> 1)) // count
            tolerance = _GYRO_TOLERANCE if is_known else _FIRST_GYRO_TOLERANCE
            if mean > _LARGEST_OFFSET or mean < 0 - _LARGEST_OFFSET:
                blocks = 0
        change = mean - state[_FIRST_MEANS + axis]
        if change > tolerance or change < 0 - tolerance:
            blocks = 0
        state[_SUMS + axis] = mean

    # A block counts only once the next is still too, for it may hold the beginning of a movement.
    for axis in range(3):
        if blocks:
            error = (state[_LAST_RATES + axis] << 4) - state[_REST_RATES + axis]
            state[_REST_RATES + axis] += error // (blocks if blocks < _MEMORY_BLOCKS else _MEMORY_BLOCKS)
        state[_LAST_RATES + axis] = state[_SUMS + 3 + axis]
    for axis in range(6):
        if not blocks:
            state[_FIRST_MEANS + axis] = state[_SUMS + axis]
        state[_SUMS + axis] = 0
    if blocks < state[_BLOCKS]:
        state[_HAS_MOVED] = 1
    state[_BLOCKS] = blocks + 1 if blocks < _ENDLESS_REST_BLOCKS else blocks
    # The first estimate may be of a person's stillness, and so be as far off as any.
    allowance = state[_ALLOWANCE] + _DRIFT_PER_BLOCK
    state[_ALLOWANCE] = allowance if is_known and allowance < _LARGEST_CHANGE else _LARGEST_CHANGE


@micropython.viper
def _is_drift(state: ptr32) -> bool:
    """Whether the rates of this rest are offsets, and no turn. If so, the change is taken from the allowance."""
    known = 0
    seen = 0
    for axis in range(3):
        up = state[_FIRST_MEANS + axis] >> 6  # 256 to a g
        known += state[OFFSETS + axis] * up >> 8
        seen += (state[_REST_RATES + axis] >> 4) * up >> 8
    along = seen - known
    across = 0
    for axis in range(3):
        change = (state[_REST_RATES + axis] >> 4) - state[OFFSETS + axis]
        change -= (along >> 8) * (state[_FIRST_MEANS + axis] >> 6)
        change = change if change > 0 else 0 - change
        across = change if change > across else across
    along = along if along > 0 else 0 - along

    left = state[_ALLOWANCE] - along
    if across <= _LARGEST_CHANGE:
        # A first estimate that was made during a turn shows when, for minutes, the sensor reads almost nothing.
        reads_little = (6 * seen if seen > 0 else -6 * seen) < (known if known > 0 else 0 - known)
        if left < 0 and not (reads_little and state[_BLOCKS] >= _ENDLESS_REST_BLOCKS):
            return False
    elif state[_BLOCKS] < _LONG_REST_BLOCKS or along > 2 * across:  # a turn across gravity would have moved it
        return False
    state[_ALLOWANCE] = 0 if left < 0 else left if left < _FRESH_ALLOWANCE else _FRESH_ALLOWANCE
    return True
