"""A gesture counts once. Its echo lasts for as long as the head goes on with it."""

from array import array

import micropython
from micropython import const

from kinekit_fw.control.head.body import CLIMB, CONTEXT_WORDS, FORCE, JOLTS, RATES, SPEEDS, USUAL_FORCE
from kinekit_fw.control.head.strokes import (
    AXES,
    AXIS_WORDS,
    CONTEXT_BEFORE,
    DIRECTION,
    LAST,
    PEAK,
    QUIET_MS,
    RUN,
    WIDTH_MS,
)

NOTHING = const(-1)

_LEAST_QUIET_MS = const(400)
_LEAST_STALE_MS = const(1000)
_BRISK_WIDTH_MS = const(350)
_SLOW_WIDTH_MS = const(750)
_BRISK = const(655)  # 40 °/s

# The state array.
_AXIS = const(0)
TURN_ROUNDS = const(1)  # the gesture's, if they are brisk
_PEAK = const(2)
_WIDTH_MS = const(3)
_QUIET_MS = const(4)
_STALE_MS = const(5)  # since its last turn-round
_DIRECTION = const(6)  # of the stroke on which it last counted, while that goes on
IS_EXPECTING = const(7)  # the caller sets it, for one sample
_CONTEXT = const(8)  # the body's, before it


def new_state() -> array[int]:
    return array("i", [NOTHING] + [0] * (_CONTEXT - 1 + CONTEXT_WORDS))


@micropython.viper
def renew(state: ptr32, strokes: ptr32, axis: int, is_judged: int) -> object:
    """At a gesture's turn-round. One that the judge has not counted is taken to be slow, until it shows its pace."""
    present = int(AXES) + axis * int(AXIS_WORDS)
    stroke = present + int(LAST) if is_judged else present
    if axis != state[_AXIS]:
        state[_AXIS] = axis
        state[TURN_ROUNDS] = 0
        state[_PEAK] = strokes[stroke + int(PEAK)]
        state[_QUIET_MS] = 0
        for word in range(int(CONTEXT_WORDS)):
            state[_CONTEXT + word] = strokes[stroke + int(CONTEXT_BEFORE) + word] if is_judged else 0
    state[_STALE_MS] = 0
    state[_WIDTH_MS] = strokes[stroke + int(WIDTH_MS)] if is_judged else _SLOW_WIDTH_MS
    state[_DIRECTION] = strokes[present + int(DIRECTION)]
    if state[_WIDTH_MS] > _BRISK_WIDTH_MS:
        state[TURN_ROUNDS] = 0
    elif state[TURN_ROUNDS] <= strokes[stroke + int(RUN)]:
        state[TURN_ROUNDS] = strokes[stroke + int(RUN)] + 1
    if strokes[present + int(WIDTH_MS)] > state[_WIDTH_MS]:
        state[_WIDTH_MS] = strokes[present + int(WIDTH_MS)]


@micropython.viper
def has_faded(state: ptr32, strokes: ptr32, body: ptr32, dt_ms: int) -> bool:
    """Call it during an echo. Once it is true, the caller forgets that axis's strokes."""
    axis = state[_AXIS]
    speed = body[int(RATES) + axis]
    speed = speed if speed > 0 else 0 - speed
    if speed > state[_PEAK]:
        state[_PEAK] = speed
    state[_QUIET_MS] += dt_ms
    state[_STALE_MS] += dt_ms
    stroke = int(AXES) + axis * int(AXIS_WORDS)
    if strokes[stroke + int(DIRECTION)] != state[_DIRECTION] or strokes[stroke + int(QUIET_MS)]:
        state[_DIRECTION] = 0
    if speed > state[_PEAK] >> 2 or speed > _BRISK or state[_DIRECTION]:
        state[_QUIET_MS] = 0
        width_ms = strokes[stroke + int(WIDTH_MS)]
        if width_ms > state[_WIDTH_MS]:
            state[_WIDTH_MS] = width_ms
    is_over = state[_QUIET_MS] >= _LEAST_QUIET_MS and state[_QUIET_MS] >= 2 * state[_WIDTH_MS]

    # A gesture is no restlessness, so another may follow. Its jolts may be those of a run, and so are put down to it
    # only once the head has stopped, or while the next gesture of a sequence is expected.
    is_excused = is_over or state[IS_EXPECTING] != 0
    state[IS_EXPECTING] = 0
    for word in range(int(CONTEXT_WORDS) if is_excused else int(JOLTS)):
        if body[word] > state[_CONTEXT + word]:
            body[word] = state[_CONTEXT + word]
    if is_over:
        body[int(SPEEDS) + axis] = 0
        body[int(USUAL_FORCE)] = body[int(FORCE)]  # else the end of a vigorous gesture would feel like a fall
        body[int(CLIMB)] = 0
    elif state[_STALE_MS] < _LEAST_STALE_MS + 6 * state[_WIDTH_MS]:  # else it has become something else
        return False
    state[_AXIS] = NOTHING
    return True
