"""A dwell is an aim, and then a head that holds steady. Angles are as in `movement`."""

from array import array

import micropython
from micropython import const

from kinekit_fw.control.pointing import movement

_DEGREE = const(16_384)
_LEAST_AIM = const(3 * _DEGREE // 2)
_WIDE_AIM = const(3 * _DEGREE)  # may end where it began, as a twitch does
_FURTHEST = const(360 * _DEGREE)
_AIM_MEMORY_BITS = const(11)  # 2 s, so that creeping along a line of text is no aim

# The state array.
_AIMED = const(0)  # lately
_MOVED = const(2)  # since the head last held steady
_WANDERED = const(4)  # since it began to hold steady now
_WIDEST_AIM = const(6)
_STEADY_MS = const(7)
_DWELL_MS = const(8)  # `halt` keeps all from here on
_RADIUS = const(9)


def new_state(dwell_ms: int, radius: int) -> array[int]:
    return array("i", [0] * _DWELL_MS + [dwell_ms, radius])


@micropython.viper
def halt(state: ptr32) -> object:
    for word in range(_DWELL_MS):
        state[word] = 0


@micropython.viper
def update(state_array: object, moved: ptr32, dt_ms: int) -> bool:
    """After `movement.update`, whose state is `moved`. True as a dwell is completed."""
    state = ptr32(state_array)  # type: ignore[arg-type]
    for axis in range(2):
        aim = moved[int(movement.AIM) + axis]
        state[_AIMED + axis] += aim - (state[_AIMED + axis] * dt_ms >> _AIM_MEMORY_BITS)
        if int(movement.length(state[_MOVED + axis] + aim, 0)) < _FURTHEST:
            state[_MOVED + axis] += aim
        state[_WANDERED + axis] += moved[int(movement.TURN) + axis]
    aim = int(movement.length(state[_AIMED], state[_AIMED + 1]))
    widest = state[_WIDEST_AIM] = aim if aim > state[_WIDEST_AIM] else state[_WIDEST_AIM]
    state[_STEADY_MS] += dt_ms
    if int(movement.length(state[_WANDERED], state[_WANDERED + 1])) > state[_RADIUS]:
        state[_WANDERED] = 0
        state[_WANDERED + 1] = 0
        state[_STEADY_MS] = 0
    if state[_STEADY_MS] < state[_DWELL_MS]:
        return False
    is_elsewhere = int(movement.length(state[_MOVED], state[_MOVED + 1])) > _LEAST_AIM
    has_aimed = widest > (_LEAST_AIM if is_elsewhere else _WIDE_AIM)
    if has_aimed or not moved[int(movement.IS_FREE)]:  # a slow aim may be steady enough before it has gone far
        halt(state_array)
    return has_aimed
