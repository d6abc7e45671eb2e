"""The last seconds of a sensor's orientation, at 20 to 25 frames a second.

A frame is five half words: the quaternion w x y z (Q14, plus 32,768), and its distance from the frame before.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root
from kinekit_fw.motion.orientation import Orientation

REST_FRAMES = const(5)
_REST_DISTANCE = const(172)  # 1.2°
_QUATERNION = const(9)  # in a rotation's array


@micropython.viper
def _write(ring: ptr16, at: int, before: int, rotation: ptr32) -> object:
    square = 0
    for part in range(4):
        ring[at + part] = (rotation[_QUATERNION + part] + 0x8000 >> 16) + 32768
        step = ring[at + part] - ring[before + part]
        square += step * step
    ring[at + 4] = int(root(square))


@micropython.viper
def _is_resting(ring: ptr16, newest: int, mask: int) -> bool:
    for age in range(1, REST_FRAMES + 1):
        square = 0
        for part in range(4):
            step = ring[5 * newest + part] - ring[5 * (newest - age & mask) + part]
            square += step * step
        if square > _REST_DISTANCE * _REST_DISTANCE:
            return False
    return True


@micropython.viper
def path_length(ring: ptr16, first: int, count: int, mask: int) -> int:
    """Over `count` frames from `first`. A degree of turning is 143."""
    length = 0
    for frame in range(1, count):
        length += ring[5 * (first + frame & mask) + 4]
    return length


class Trail:
    def __init__(self, orientation: Orientation, rate_hz: int, capacity: int) -> None:
        """`capacity` is in frames, and a power of two."""
        self.ring = array("H", bytearray(10 * capacity))
        self.mask = capacity - 1
        self.newest = -1
        self.samples_per_frame = (rate_hz + 12) // 25
        self._rotation = orientation.rotation
        self._countdown = 0

    def step(self) -> bool:
        """Called once a sample, when the orientation has taken it. True if it has added a frame."""
        if self._countdown:
            self._countdown -= 1
            return False
        self._countdown = self.samples_per_frame - 1
        self._add_frame()
        return True

    def is_resting(self) -> bool:
        return _is_resting(self.ring, self.newest, self.mask)

    def _add_frame(self) -> None:
        if self.newest < 0:  # the first frame stands in for those before it
            for frame in range(self.mask + 1 - REST_FRAMES, self.mask + 1):
                _write(self.ring, 5 * frame, 5 * frame, self._rotation)
        before = self.newest & self.mask
        self.newest = self.newest + 1 & self.mask
        _write(self.ring, 5 * self.newest, 5 * before, self._rotation)
