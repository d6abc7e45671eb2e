"""Lemak et al.'s Madgwick filter: the flexion plane's normal is the second reference, in place of magnetic north.

Its rotation takes the phalanx to the finger's plane on the hand.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import atan2, root, rotate
from kinekit_fw.motion.rotation import turn

_ANGLE = const(0)
_CONFIDENCE = const(1)
_PUSH = const(2)
_CORRECTION = const(3)  # in 64ths of a count
_ROTATION = const(6)
_QUATERNION = const(15)
STATE_SIZE = const(22)

_BETA = const(3 * 131 << 6)  # the correction's rate: 3 °/s
_TRUSTED_SWING = const(410)  # 0.1 g halves beta
_LEAST_GRAVITY = const(1638)  # 0.4 g
_SMALLEST_GRADIENT = const(16)  # below 0.2° the step shrinks, so that it does not chatter

_rates = array("i", (0, 0, 0))


@micropython.viper
def step(state_array: object, seen_array: object, dt_us: int) -> object:
    state = ptr32(state_array)  # type: ignore[arg-type]
    seen = ptr32(seen_array)  # type: ignore[arg-type]
    rates = ptr32(_rates)
    matrix = ptr32(uint(state) + 4 * _ROTATION)
    trust = (int(root(seen[7] * seen[7] + seen[8] * seen[8])) - _LEAST_GRAVITY << 10) // (4096 - _LEAST_GRAVITY)
    trust = 0 if trust < 0 else 1024 if trust > 1024 else trust

    if state[_PUSH] or not state[_CONFIDENCE]:
        angle = state[_ANGLE] + state[_PUSH]
        if trust and not state[_CONFIDENCE]:
            angle = int(atan2(seen[7] * seen[5] - seen[8] * seen[4], seen[7] * seen[4] + seen[8] * seen[5]))
            dt_us = 0
        seen[15] = 32767
        seen[16] = 0
        rotate(seen_array, 15, 0 - angle >> 1)
        state[_QUATERNION] = seen[15] << 15
        state[_QUATERNION + 1] = seen[16] << 15
        state[_QUATERNION + 2] = 0
        state[_QUATERNION + 3] = 0
        turn(state_array, _ROTATION, _rates, 0)

    for axis in range(3):
        hand = (matrix[axis] >> 3) * (seen[12] >> 1) + (matrix[3 + axis] >> 3) * (seen[13] >> 1)
        hand += (matrix[6 + axis] >> 3) * (seen[14] >> 1)
        rates[axis] = (seen[9 + axis] << 6) - (hand >> 5) + state[_CORRECTION + axis]
    turn(state_array, _ROTATION, _rates, dt_us)

    # The gradient is the cross product of measured and expected, summed over gravity and the normal.
    x = matrix[0] * seen[6] + matrix[3] * seen[7] + matrix[6] * seen[8] + 0x4000 >> 15
    y = matrix[1] * seen[6] + matrix[4] * seen[7] + matrix[7] * seen[8] + 0x4000 >> 15
    z = matrix[2] * seen[6] + matrix[5] * seen[7] + matrix[8] * seen[8] + 0x4000 >> 15
    size = (x * x + y * y + z * z >> 12) + 1024  # squared; the addition keeps free fall harmless
    about_x = (seen[4] * z - seen[5] * y) // size * trust >> 10
    about_y = (seen[5] * x - seen[3] * z) // size - (matrix[2] >> 3)
    about_z = (seen[3] * y - seen[4] * x) // size + (matrix[1] >> 3)
    size = 2 * int(root((about_x >> 1) * (about_x >> 1) + (about_y * about_y + about_z * about_z >> 2)))
    if size < _SMALLEST_GRADIENT:
        size = _SMALLEST_GRADIENT
    beta = (
        _BETA
        * (_TRUSTED_SWING * _TRUSTED_SWING >> 8)
        // (_TRUSTED_SWING * _TRUSTED_SWING + (seen[1] >> 4) * (seen[1] >> 4) >> 8)
    )
    state[_CORRECTION] = about_x * beta // size
    state[_CORRECTION + 1] = about_y * beta // size
    state[_CORRECTION + 2] = about_z * beta // size

    state[_ANGLE] = 2 * int(atan2(0 - state[_QUATERNION + 1] >> 2, state[_QUATERNION] >> 2))
    state[_CONFIDENCE] = trust if trust else 1
    state[_PUSH] = 0
