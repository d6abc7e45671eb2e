"""The latest frames of movement. Frames at rest are never added, so rests and pauses drop out of every match.

A row is half words: the frame's weight, then its levels projected to a few features, plus ZERO.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.recognition.gestures.frames import Frames
from kinekit_fw.recognition.gestures.model import View

ZERO = const(4096)
_WEIGHT_BITS = const(8)  # of the projection
_HALF_DEGREE_BITS = const(6)  # activity times milliseconds is 2^12 a degree; two shifts keep the product small
_POSITIONS = const((1 << 28) - 1)  # a mask that keeps them small integers


@micropython.viper
def _project(weights: ptr32, levels: ptr32, channels: int, ring: ptr16, at: int, features: int) -> object:
    """Each feature has a weight for each channel, and then an offset."""
    for feature in range(features):
        total = 0
        for channel in range(channels):
            total += weights[channel] * levels[channel]
        value = (total >> _WEIGHT_BITS) + weights[channels] + ZERO
        ring[at + feature] = 0 if value < 0 else value if value < 2 * ZERO else 2 * ZERO - 1
        weights = ptr32(uint(weights) + 4 * (channels + 1))


@micropython.viper
def _weigh(ring: ptr16, first: int, count: int, mask: int, stride: int, is_squared: int) -> int:
    total = 0
    for frame in range(count):
        weight = ring[(first + frame & mask) * stride]
        total += weight * weight if is_squared else weight
    return total


class Track:
    """A position counts the frames added before it. `end` is the next one."""

    def __init__(self, view: View, frames: Frames, longest: int) -> None:
        capacity = 1
        while capacity < longest:
            capacity *= 2
        self.mask = capacity - 1
        self.stride = 1 + view.features
        self.ring = array("H", bytearray(2 * capacity * self.stride))
        self.end = 0
        self._view = view
        self._frames = frames

    def add(self) -> None:
        frames = self._frames
        view = self._view
        at = (self.end & self.mask) * self.stride
        self.ring[at] = frames.weight
        _project(view.projection, frames.levels, frames.channels, self.ring, at + 1, view.features)
        self.end = self.end + 1 & _POSITIONS

    def since(self, position: int) -> int:
        return self.end - position & _POSITIONS

    def weight(self, first: int, count: int) -> int:
        return _weigh(self.ring, first, count, self.mask, self.stride, False)

    def degrees(self, first: int, count: int) -> int:
        """The length of these frames' path."""
        activity = _weigh(self.ring, first, count, self.mask, self.stride, True)
        return (activity >> _HALF_DEGREE_BITS) * self._frames.period_ms >> _HALF_DEGREE_BITS
