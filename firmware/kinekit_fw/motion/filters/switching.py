"""Lemak et al.'s switching filter: gravity or integration, whichever has the smaller estimated error."""

import micropython
from micropython import const

from kinekit_fw.motion.fixed import atan2, root

_ANGLE = const(0)
_CONFIDENCE = const(1)
_PUSH = const(2)
_ERROR = const(3)  # the running estimate of the angle's error
STATE_SIZE = const(4)

_ACCEL_ERROR = const(655)  # 0.01 g
_LEAST_GRAVITY = const(1638)  # 0.4 g
_UNKNOWN = const(90 << 16)


@micropython.viper
def step(state: ptr32, seen: ptr32, dt_us: int) -> object:
    turned = seen[0]
    angle = state[_ANGLE] + turned + state[_PUSH]
    # Their equation 8, with an offset of 0.5 °/s and a scale error of 1/64.
    error = state[_ERROR] + (dt_us * 2147 >> 16) + ((turned if turned > 0 else 0 - turned) >> 6)
    if not state[_CONFIDENCE] or error > _UNKNOWN:
        error = _UNKNOWN

    y = seen[4]
    z = seen[5]
    hand_y = seen[7]
    hand_z = seen[8]
    gravity = int(root(hand_y * hand_y + hand_z * hand_z))
    if gravity > _LEAST_GRAVITY:
        gravity_error = ((seen[1] + _ACCEL_ERROR) * 7334 // gravity) << 5  # their equation 7
        if gravity_error < error:
            error = gravity_error
            angle = int(atan2(hand_y * z - hand_z * y, hand_y * y + hand_z * z))

    state[_ANGLE] = angle
    state[_CONFIDENCE] = 1024 if error < 1 << 16 else (1 << 26) // error
    state[_PUSH] = 0
    state[_ERROR] = error
