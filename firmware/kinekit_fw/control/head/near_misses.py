"""Says why a movement did not count: the judge is asked again, with one fault at a time put right.

The judge's inputs are centred on a clean nod, so to put a fault right is to set its measures to zero.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.control.head.measures import (
    BACK_TO_OUT,
    INWARD,
    JOLTS_BEFORE,
    MEASURE_COUNT,
    OUT_WIDTH,
    PAUSE,
    SIZE_MEASURE,
    SWING_OFF_AXIS,
    UNREST_BEFORE,
)

# The reasons, which the host's board/near_misses.py puts into words. Earlier firmware has the numbers between.
_TOO_SMALL = const(0)
_OFF_AXIS = const(2)
_SHORT_RETURN = const(3)
_PAUSED = const(4)
_INWARD = const(8)
_RESTLESS = const(9)
_UNSTEADY = const(12)
_TOO_WIDE = const(13)
_TOO_FEW = const(14)

_LULL = const(12)  # turns without a candidate, after which a movement is over
_FAR = const(-20 * 32)  # margins over the threshold, in the judge's units
_CLOSE = const(-2 * 32)

# The state array. It begins with each fault's first measure, and then each one's reason.
_FAULTS = const(7)
_REASONS = const(8)
MISS_AXIS = const(15)
REASON = const(16)  # for the caller to take, or -1
_MARGIN = const(17)  # of the movement at its best
_IDLE = const(18)
_BEST_MARGIN = const(19)  # with a fault put right
_BEST_REASON = const(20)
_INPUTS = const(21)


def new_state() -> array[int]:
    firsts = [SIZE_MEASURE, BACK_TO_OUT, PAUSE, INWARD, SWING_OFF_AXIS, UNREST_BEFORE, JOLTS_BEFORE, OUT_WIDTH]
    reasons = [_TOO_SMALL, _SHORT_RETURN, _PAUSED, _INWARD, _OFF_AXIS, _RESTLESS, _UNSTEADY]
    return array("i", firsts + reasons + [0, -1, _FAR] + [0] * (_INPUTS - _IDLE + MEASURE_COUNT))


@micropython.viper
def remember(state: ptr32, inputs: ptr32, axis: int, margin: int) -> object:
    """Of a candidate that failed. An axis of -1 forgets it, for what goes with a gesture is no near miss."""
    state[_IDLE] = 0
    if axis < 0:
        state[_MARGIN] = _FAR
    elif margin > state[_MARGIN]:
        state[MISS_AXIS] = axis
        state[_MARGIN] = margin
        state[_BEST_MARGIN] = 0
        state[_BEST_REASON] = _TOO_FEW if margin > _CLOSE else -1
        for each in range(int(MEASURE_COUNT)):
            state[_INPUTS + each] = inputs[each]


@micropython.viper
def next_trial(state: ptr32, inputs: ptr32) -> bool:
    """Call it at each turn with no candidate. If true, the inputs are to be judged, and `conclude` told."""
    if state[_MARGIN] == _FAR:
        return False
    state[_IDLE] += 1
    fault = state[_IDLE] - _LULL
    if fault < 0:
        return False
    for each in range(int(MEASURE_COUNT)):
        inputs[each] = 0 if each >= state[fault] and each < state[fault + 1] else state[_INPUTS + each]
    return True


@micropython.viper
def conclude(state: ptr32, margin: int) -> object:
    fault = state[_IDLE] - _LULL
    if margin > state[_BEST_MARGIN]:
        state[_BEST_MARGIN] = margin
        is_too_wide = fault == 0 and state[_INPUTS + int(SIZE_MEASURE)] > 0
        state[_BEST_REASON] = _TOO_WIDE if is_too_wide else state[_REASONS + fault]
    if fault == _FAULTS - 1:
        state[REASON] = state[_BEST_REASON]
        state[_MARGIN] = _FAR
