"""From a sensor as it sits to the part of the body that it sits on."""

import micropython
from micropython import const

IDENTITY = [4096, 0, 0, 0, 4096, 0, 0, 0, 4096]
STRAIGHT = [0] * 6 + IDENTITY

_FULL_SCALE = const(1 << 18)


@micropython.viper
def remount(mounting: ptr32, frame: ptr32, at: int, saturation: int) -> bool:
    """Take off the six offsets, and turn by the Q12 matrix that follows them. True if the gyroscope saturated."""
    saturated = False
    for part in range(0, 6, 3):
        x = frame[at + part]
        y = frame[at + part + 1]
        z = frame[at + part + 2]
        if part and (x > saturation or y > saturation or z > saturation):
            saturated = True
        if part and (0 - x > saturation or 0 - y > saturation or 0 - z > saturation):
            saturated = True
        x -= mounting[part]
        y -= mounting[part + 1]
        z -= mounting[part + 2]
        for axis in range(3):
            row = 6 + 3 * axis
            value = mounting[row] * x + mounting[row + 1] * y + mounting[row + 2] * z + 0x800 >> 12
            if value > _FULL_SCALE:
                value = _FULL_SCALE
            elif value < 0 - _FULL_SCALE:
                value = 0 - _FULL_SCALE
            frame[at + part + axis] = value
    return saturated
