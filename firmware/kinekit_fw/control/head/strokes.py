"""Cuts the turning about each axis into strokes. A turn-round is a stroke and the one that undoes it.

Rates are 16.384 to the °/s, and angles 1,024 to the degree.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.control.head.body import CONTEXT_WORDS, POSTURE, RATES

_ROLL = const(0)

_SLOWEST = const(82)  # 5 °/s
_WIDEST = const(360 << 10)
_LONGEST_MS = const(3000)
_LONGEST_RUN = const(100)
_WOBBLE = const(1536)  # 1.5°: going back less than this does not end a wide stroke
_LEANING = const(6 << 10)
_STEADYING_MS = const(60)
_HESITATION_MS = const(100)  # besides twice its width, a stroke may stop for so long and go on,
HOLD_MS = const(1200)  # or for so long and be undone

# The state array.
PATIENCE = const(0)  # per cent: this wearer's pauses, against the usual
_AWAY = const(1)  # the side to which the head was left tilted, or 0
AXES = const(2)
# A stroke's words. An axis has those of its present stroke, those of the last, and the first few of the one before.
SIZE = const(0)
WIDTH_MS = const(1)  # its size over its peak: unlike its duration, this ignores a slow start
DIRECTION = const(2)  # 0 if there is no stroke
PEAK = const(3)
MS = const(4)
PAUSE_BEFORE_MS = const(5)
IS_RETURN = const(6)  # to upright
POSTURE_BEFORE = const(7)
TURN = const(8)  # about each of the three axes
PATH = const(11)  # the same, whichever way it went
REGAINED = const(14)  # the speed that it lost and then gathered again, as a gaze that stops on the way does
_LOST = const(15)
_STEADY_SPEED = const(16)
# A run is strokes of like size, each straight after the last. Once a stroke is over, these words are its run's.
RUN = const(17)  # the turn-rounds in it
START = const(18)  # a sample's index
CONTEXT_BEFORE = const(19)
LAST = const(23)
EARLIER = const(46)
# The rest of an axis's words.
QUIET_MS = const(48)
_BACK = const(49)
AXIS_WORDS = const(50)


def new_state(patience_per_cent: int) -> array[int]:
    return array("i", [patience_per_cent] + [0] * (AXES - 1 + 3 * AXIS_WORDS))


@micropython.viper
def forget(state: ptr32, axis: int) -> object:
    at = AXES + axis * AXIS_WORDS
    for word in range(QUIET_MS):
        state[at + word] = 0


@micropython.viper
def first_direction(state: ptr32, axis: int) -> int:
    """Of the run that the present turn-round is part of."""
    last = AXES + axis * AXIS_WORDS + LAST
    return 0 - state[last + DIRECTION] if state[last + RUN] & 1 else state[last + DIRECTION]


@micropython.viper
def follow(state: ptr32, body: ptr32, index: int, dt_ms: int) -> object:
    for axis in range(3):
        at = AXES + axis * AXIS_WORDS
        direction = 1 if body[int(RATES) + axis] > 0 else -1
        speed = direction * body[int(RATES) + axis]
        is_moving = speed > _SLOWEST and speed > state[at + PEAK] >> 3
        if not (is_moving or state[at + DIRECTION]):
            continue
        size = state[at + SIZE]
        is_back = is_moving and direction == 0 - state[at + DIRECTION]
        if is_back:
            state[at + _BACK] += speed * dt_ms >> 4
            if state[at + _BACK] < _WOBBLE and state[at + _BACK] < size >> 3:
                continue
        if not is_moving:
            state[at + QUIET_MS] += dt_ms
        patience_ms = 2 * state[at + WIDTH_MS] + (_HESITATION_MS if is_moving else HOLD_MS)
        has_stopped = 100 * state[at + QUIET_MS] > patience_ms * state[PATIENCE]
        if not (is_moving or has_stopped):
            continue

        if is_back or has_stopped or not state[at + DIRECTION]:  # one stroke is over, and another may begin
            last = at + LAST
            if axis == _ROLL and size >= _LEANING:  # coming upright is no tilt to the other side
                state[at + IS_RETURN] = int(state[at + DIRECTION] == 0 - state[_AWAY])
                others = state[at + PATH + 1] + state[at + PATH + 2] + 2 * state[last + SIZE]
                state[_AWAY] = 0
                if size > others and not (is_back or state[at + IS_RETURN]):
                    state[_AWAY] = state[at + DIRECTION]
            is_prompt = 100 * state[at + PAUSE_BEFORE_MS] < (state[at + WIDTH_MS] + _HESITATION_MS) * state[PATIENCE]
            if is_prompt and size < state[last + SIZE] << 2 and state[last + SIZE] < size << 2:
                for word in range(RUN, LAST):
                    state[at + word] = state[last + word]
                state[at + RUN] += int(state[at + RUN] < _LONGEST_RUN)
            word = QUIET_MS
            while word:  # each stroke's words move up by one stroke
                word -= 1
                state[at + word] = state[at + word - LAST] if is_back and word >= LAST else 0
            if not is_moving:
                continue
            state[at + DIRECTION] = direction
            state[at + START] = index
            state[at + POSTURE_BEFORE] = direction * body[int(POSTURE) + axis]
            for word in range(int(CONTEXT_WORDS)):
                state[at + CONTEXT_BEFORE + word] = body[word]
            state[at + PAUSE_BEFORE_MS] = state[at + QUIET_MS] if is_back else HOLD_MS
            state[at + SIZE] = state[at + _BACK] - (speed * dt_ms >> 4) if is_back else 0
        state[at + QUIET_MS] = 0
        state[at + _BACK] = 0
        if state[at + SIZE] < _WIDEST:
            state[at + SIZE] += speed * dt_ms >> 4
            state[at + MS] += dt_ms
            for other in range(3):
                step = body[int(RATES) + other] * dt_ms >> 4
                state[at + TURN + other] += step
                state[at + PATH + other] += step if step > 0 else 0 - step
            step = (speed - state[at + _STEADY_SPEED]) * dt_ms // (dt_ms + _STEADYING_MS)
            state[at + _STEADY_SPEED] += step
            step = step if step < state[at + _LOST] else state[at + _LOST]
            state[at + _LOST] -= step
            if step > 0:
                state[at + REGAINED] += step
        if speed > state[at + PEAK]:
            state[at + PEAK] = speed
        width_ms = (state[at + SIZE] << 4) // state[at + PEAK]
        state[at + WIDTH_MS] = width_ms if width_ms < _LONGEST_MS else _LONGEST_MS
