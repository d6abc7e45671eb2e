"""Spots a slow wake gesture: a few movements, each on a clean axis and at once after the last.

Each movement gathers evidence, in microseconds, while it lasts, and more at every turn-round. A pause wears evidence
away slowly and any other movement quickly. Someone who has been looking around has to show more of it, and much
more unless the judge has taken one of the movements for a gesture.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.control.activity import AXIS, BOUNCING, RATES, RESTLESSNESS, STILL
from kinekit_fw.protocol import BY_LABEL, BY_POSE

_LEAST_US = const(200_000)  # of each movement
_ENOUGH_US = const(800_000)  # of all together, from rest
_ENOUGH_ALONE_US = const(1_600_000)  # if there is only one
_RESTLESS_US = const(1_200_000)  # more, at the most
_MOST_US = const(2_800_000)  # shared among the movements
_STROKE_US = const(100_000)
_TURN_ROUND_US = const(400_000)
_US_PER_RESTLESSNESS = const(46)  # all of _RESTLESS_US from moving two fifths of the time
_UNJUDGED_FACTOR = const(4)  # of the evidence that restlessness adds
_LEAST_UNJUDGED_PATH = const(6 * 16_384)  # of the first movement: 6°, as rates times milliseconds
_PAUSE_WEAR = const(5)  # 32nds of the time that passes
_MOVEMENT_WEAR = const(3)  # times the time that passes

# The state array.
_STEP = const(0)
_SURCHARGE = const(1)  # for restlessness beforehand
_DIRECTION = const(2)
_STROKE = const(3)  # how long it has kept that direction
_LAST_DIRECTION = const(4)
_COUNT = const(5)
IS_VOUCHED = const(6)  # the caller sets it
_PATH = const(7)
_STEPS = const(8)
# A step's words. The first is its evidence.
_LABEL = const(1)
_TOLD = const(2)
_STEP_WORDS = const(3)


def new_state(steps: list[list[int]]) -> array[int]:
    """A step is a label and how it is told."""
    return array("i", [0] * _COUNT + [len(steps), 0, 0] + [value for step in steps for value in [0] + step])


def forget(state: array[int]) -> None:
    for step in range(state[_COUNT]):
        state[_STEPS + _STEP_WORDS * step] = 0
    state[_STEP] = 0
    state[_LAST_DIRECTION] = 0


@micropython.viper
def update(state: ptr32, activity: ptr32, label: int, dt_us: int) -> bool:
    """True when the gesture is complete. The caller then calls `forget`."""
    axis = activity[int(AXIS)]
    current = state[_STEP]
    doing = -1
    for step in range(state[_COUNT]):
        at = _STEPS + _STEP_WORDS * step
        told = state[at + _TOLD]
        named = label == state[at + _LABEL] and (told == int(BY_POSE) or (told == int(BY_LABEL) and axis != int(STILL)))
        is_next = step == current + 1 and state[at - _STEP_WORDS] >= _LEAST_US
        if (told == axis or named) and axis != int(BOUNCING) and (step == 0 or step == current or is_next):
            doing = step

    if doing < 0:
        loss = dt_us * _PAUSE_WEAR >> 5 if axis == int(STILL) else dt_us * _MOVEMENT_WEAR
        if axis == int(BOUNCING):
            loss = _MOST_US
        while loss > 0 and current >= 0:
            at = _STEPS + _STEP_WORDS * current
            state[at] -= loss
            loss = 0 - state[at]
            if loss >= 0:
                state[at] = 0
                state[_LAST_DIRECTION] = 0
                current -= 1
        state[_STEP] = current if current > 0 else 0
        state[_STROKE] = 0
        return False

    at = _STEPS + _STEP_WORDS * doing
    if doing != current:
        state[_STEP] = doing
        state[_LAST_DIRECTION] = 0
        state[_STROKE] = 0
    if not doing and not state[at]:
        restless = activity[int(RESTLESSNESS)] * _US_PER_RESTLESSNESS
        state[_SURCHARGE] = restless if restless < _RESTLESS_US else _RESTLESS_US
        state[IS_VOUCHED] = 0
        state[_PATH] = 0
    state[at] += dt_us
    if state[at + _TOLD] == axis:
        direction = 1 if activity[int(RATES) + axis] > 0 else -1
        if not doing and state[_PATH] < _LEAST_UNJUDGED_PATH:
            state[_PATH] += (direction * activity[int(RATES) + axis] >> 4) * (dt_us // 1000)
        state[_STROKE] = state[_STROKE] + dt_us if direction == state[_DIRECTION] else 0
        state[_DIRECTION] = direction
        if state[_STROKE] >= _STROKE_US:
            state[_STROKE] = _STROKE_US
            if state[_LAST_DIRECTION] == 0 - direction:
                state[at] += _TURN_ROUND_US
            state[_LAST_DIRECTION] = direction
    if state[at] > _MOST_US // state[_COUNT]:
        state[at] = _MOST_US // state[_COUNT]

    total = 0
    for step in range(state[_COUNT]):
        if step > doing:
            state[_STEPS + _STEP_WORDS * step] = 0
        total += state[_STEPS + _STEP_WORDS * step]
    if not state[IS_VOUCHED] and state[_PATH] < _LEAST_UNJUDGED_PATH:
        return False
    total -= state[_SURCHARGE] * (1 if state[IS_VOUCHED] else _UNJUDGED_FACTOR)
    needed = _ENOUGH_US if state[_COUNT] > 1 else _ENOUGH_ALONE_US
    return doing == state[_COUNT] - 1 and state[at] >= _LEAST_US and total >= needed
