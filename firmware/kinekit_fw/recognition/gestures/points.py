"""Poses as points: the levels of all channels but the rates."""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root
from kinekit_fw.recognition.gestures.frames import IS_RATE
from kinekit_fw.recognition.gestures.model import Matcher

_LARGEST_GAP = const(2048)  # 2 g or 128°; the squares of 81 such stay below 2^30


@micropython.viper
def take_pose(pose: ptr32, levels: ptr32, kinds: ptr8, channels: int) -> object:
    is_rate = int(IS_RATE)
    at = 0
    for channel in range(channels):
        if not kinds[channel] & is_rate:
            pose[at] = levels[channel]
            at += 1


@micropython.viper
def apart(pose: ptr32, points: ptr32, first: int, width: int) -> int:
    """The distance from the pose to the point that begins at points[first]."""
    square = 0
    for at in range(width):
        gap = pose[at] - points[first + at]
        if gap > _LARGEST_GAP or gap < 0 - _LARGEST_GAP:
            gap = _LARGEST_GAP
        square += gap * gap
    return int(root(square))


class Points(Matcher):
    def distance(self, observed: array[int], entry: int) -> int:
        return apart(observed, self.table, entry * len(observed), len(observed))
