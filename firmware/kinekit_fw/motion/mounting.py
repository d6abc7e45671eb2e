"""From a sensor as it sits to the part of the body that it sits on."""

import micropython
from micropython import const

from kinekit_fw.layout import GYRO

IDENTITY = [4096, 0, 0, 0, 4096, 0, 0, 0, 4096]
STRAIGHT = [0] * 6 + IDENTITY

_FULL_SCALE = const(1 << 18)


@micropython.viper
def remount(mounting: ptr32, frame: ptr32, at: int, saturation: int) -> bool:
    """Take off the six offsets, and turn by the Q12 matrix that follows them. True if the gyroscope saturated."""
    values = ptr32(uint(frame) + 4 * (at + int(GYRO)))
    x = values[0]
    y = values[1]
    z = values[2]
    saturated = x > saturation or y > saturation or z > saturation
    saturated = saturated or 0 - x > saturation or 0 - y > saturation or 0 - z > saturation
    for part in range(0, 6, 3):
        values = ptr32(uint(frame) + 4 * (at + part))
        x = values[0] - mounting[part]
        y = values[1] - mounting[part + 1]
        z = values[2] - mounting[part + 2]
        row = ptr32(uint(mounting) + 24)
        for axis in range(3):
            value = row[0] * x + row[1] * y + row[2] * z + 0x800 >> 12
            if value + _FULL_SCALE >> 19:
                value = _FULL_SCALE if value > 0 else 0 - _FULL_SCALE
            values[axis] = value
            row = ptr32(uint(row) + 12)
    return saturated
