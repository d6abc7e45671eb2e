"""The pointer's last four seconds, so that what a gesture did to it can be taken back."""

from array import array

import micropython
from micropython import const

from kinekit_fw.control import activity

_SLOT_MS = const(100)
_SLOTS = const(40)
_REST_SLOTS = const(2)
_SLOWEST = const(2)  # 4 °/s

# The state array.
PIXELS = const(0)  # across and down, that `rewind` has found
COUNT = const(2)  # of slots in use. 0 forgets them
_NEWEST = const(3)
_FILLED_MS = const(4)
_RING = const(5)
# A slot is two words. The first is the pixels that were sent, in 16 bits each.
_PEAKS = const(1)  # the fastest rate about each axis, in a byte each, about 2 °/s to the step


def new_state() -> array[int]:
    return array("i", [0] * (_RING + 2 * _SLOTS))


@micropython.viper
def _signed(word: int, shift: int, bits: int) -> int:
    half = 1 << bits - 1
    return ((word >> shift & 2 * half - 1) ^ half) - half


@micropython.viper
def _slot(newest: int, age: int) -> int:
    return _RING + 2 * (newest - age if newest >= age else newest - age + _SLOTS)


@micropython.viper
def note(state: ptr32, pixels: ptr32, activity_state: ptr32, dt_ms: int) -> object:
    if state[_FILLED_MS] >= _SLOT_MS or not state[COUNT]:
        state[_FILLED_MS] = state[_FILLED_MS] - _SLOT_MS if state[COUNT] else 0
        state[_NEWEST] = state[_NEWEST] + 1 if state[_NEWEST] + 1 < _SLOTS else 0
        state[COUNT] += int(state[COUNT] < _SLOTS)
        state[_RING + 2 * state[_NEWEST]] = 0
        state[_RING + 2 * state[_NEWEST] + _PEAKS] = 0
    state[_FILLED_MS] += dt_ms
    at = _RING + 2 * state[_NEWEST]
    down = int(_signed(pixels[1] + (state[at] >> 16), 0, 16))
    state[at] = down << 16 | (state[at] & 0xFFFF) + pixels[0] & 0xFFFF
    for axis in range(3):
        rate = activity_state[int(activity.RATES) + axis] + 256 >> 9
        rate = 127 if rate > 127 else -127 if rate < -127 else rate
        peak = int(_signed(state[at + _PEAKS], 8 * axis, 8))
        if rate * rate > peak * peak:
            state[at + _PEAKS] ^= ((peak ^ rate) & 255) << 8 * axis


@micropython.viper
def swing_ms(state: ptr32, level_rates: ptr32, axis: int) -> int:
    """How long ago the latest back and forth about this axis began. Without an axis, it is about the quickest.

    That is at the last rest before two strokes, for a slow gesture also rests between them.
    """
    fastest = 0
    quickest_axis = 0
    for age in range(state[COUNT]):
        for each in range(3):
            rate = int(_signed(state[int(_slot(state[_NEWEST], age)) + _PEAKS], 8 * each, 8))
            rate = rate if rate > 0 else 0 - rate
            if rate > fastest and (axis < 0 or each == axis):
                fastest = rate
                quickest_axis = each
    least = fastest >> 3 if fastest >> 3 > _SLOWEST else _SLOWEST
    # The way back may have only just begun, and not yet show in the slots.
    direction = level_rates[quickest_axis] + 16 >> 5
    direction = direction if direction > _SLOWEST or direction < 0 - _SLOWEST else 0
    strokes = int(direction != 0)
    began = -1
    second_began = -1
    for age in range(state[COUNT]):
        rate = int(_signed(state[int(_slot(state[_NEWEST], age)) + _PEAKS], 8 * quickest_axis, 8))
        if rate > least or rate < 0 - least:
            strokes += int(rate * direction <= 0)
            direction = rate
            began = age
            second_began = age if strokes <= 2 else second_began
        elif strokes >= 2 and age - began >= _REST_SLOTS:
            return (began + 1) * _SLOT_MS
    return ((began if state[COUNT] < _SLOTS else second_began) + 1) * _SLOT_MS


@micropython.viper
def rewind(state: ptr32, span_ms: int) -> object:
    """Leave at PIXELS the way back to where the pointer was so long ago, or as long ago as is known."""
    state[PIXELS] = 0
    state[PIXELS + 1] = 0
    for age in range(state[COUNT]):
        if age * _SLOT_MS < span_ms:
            sent = state[int(_slot(state[_NEWEST], age))]
            state[PIXELS] -= int(_signed(sent, 0, 16))
            state[PIXELS + 1] -= sent >> 16
