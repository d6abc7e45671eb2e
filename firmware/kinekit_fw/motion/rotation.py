"""A rotation that is integrated from rates.

Its array holds the matrix by rows (Q15), the quaternion w x y z (Q30), and what rounding has left over.
"""

from array import array

import micropython
from micropython import const

QUATERNION = const(9)
_LEFT_OVER = const(13)

_FASTEST = const(1 << 24)  # 2,000 °/s
# 64 counts for a microsecond, this many times over, turn the half angle by 2^-16 radians.
_PER_STEP = const(3581)


def new_rotation() -> array[int]:
    return array("i", (32768, 0, 0, 0, 32768, 0, 0, 0, 32768, 1 << 30, 0, 0, 0, 0, 0, 0))


@micropython.viper
def turn(rotation: ptr32, at: int, rates: ptr32, dt_us: int) -> object:
    """Turn rotation[at:] about the body's axes, at rates in 64ths of a count, for up to 20 ms."""
    rotation = ptr32(uint(rotation) + 4 * at)
    # Each step is rounded to Q16, but the remainder is carried on, so the error never grows.
    x = 0
    y = 0
    z = 0
    for axis in range(3):
        rate = rates[axis]
        if rate > _FASTEST:
            rate = _FASTEST
        elif rate < 0 - _FASTEST:
            rate = 0 - _FASTEST
        due = rotation[_LEFT_OVER + axis] + (rate >> 12) * dt_us + ((rate & 4095) * dt_us + 2048 >> 12)
        x = y
        y = z
        z = (due + _PER_STEP // 2) // _PER_STEP
        rotation[_LEFT_OVER + axis] = due - z * _PER_STEP
    # Normalising q * (1, h) turns by atan|h|, so h is stretched to tan|h|.
    stretch = ((x * x + y * y + z * z) >> 16) * 21845 >> 16
    x += x * stretch + 0x8000 >> 16
    y += y * stretch + 0x8000 >> 16
    z += z * stretch + 0x8000 >> 16

    q_w = rotation[QUATERNION] + 0x4000 >> 15
    q_x = rotation[QUATERNION + 1] + 0x4000 >> 15
    q_y = rotation[QUATERNION + 2] + 0x4000 >> 15
    q_z = rotation[QUATERNION + 3] + 0x4000 >> 15
    rotation[QUATERNION] -= q_x * x + q_y * y + q_z * z >> 1
    rotation[QUATERNION + 1] += q_w * x + q_y * z - q_z * y >> 1
    rotation[QUATERNION + 2] += q_w * y + q_z * x - q_x * z >> 1
    rotation[QUATERNION + 3] += q_w * z + q_x * y - q_y * x >> 1

    # Newton's steps to unit length. Only a fast turn needs more than one.
    while True:
        q_w = rotation[QUATERNION] + 0x4000 >> 15
        q_x = rotation[QUATERNION + 1] + 0x4000 >> 15
        q_y = rotation[QUATERNION + 2] + 0x4000 >> 15
        q_z = rotation[QUATERNION + 3] + 0x4000 >> 15
        excess = (q_w * q_w + q_x * q_x + q_y * q_y + q_z * q_z + 0x8000 >> 16) - 0x4000
        if excess >= -2 and excess <= 2:
            break
        rotation[QUATERNION] -= q_w * excess
        rotation[QUATERNION + 1] -= q_x * excess
        rotation[QUATERNION + 2] -= q_y * excess
        rotation[QUATERNION + 3] -= q_z * excess

    rotation[0] = 32768 - (q_y * q_y + q_z * q_z >> 14)
    rotation[1] = q_x * q_y - q_w * q_z >> 14
    rotation[2] = q_x * q_z + q_w * q_y >> 14
    rotation[3] = q_x * q_y + q_w * q_z >> 14
    rotation[4] = 32768 - (q_x * q_x + q_z * q_z >> 14)
    rotation[5] = q_y * q_z - q_w * q_x >> 14
    rotation[6] = q_x * q_z - q_w * q_y >> 14
    rotation[7] = q_y * q_z + q_w * q_x >> 14
    rotation[8] = 32768 - (q_x * q_x + q_y * q_y >> 14)
