"""Samples in, 20 to 25 frames a second out: each channel's level, and how much the whole is moving.

A level is 1,024 a g, 16 a degree, or 4.096 a °/s. Activity is the mean speed of the channels that show movement.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root
from kinekit_fw.recognition.gestures.model import Sensing

# A channel's kind: the shift from counts to its level, and two flags.
_SHIFT = const(7)
IS_RATE = const(8)
_SHOWS_CHANGE = const(16)

_FRAME_HZ = const(25)  # or the nearest below that the sample rate divides into
_LARGEST_LEVEL = const(1 << 14)
_LARGEST_COUNT = const(1 << 19)
_PLAY = const(24)  # 0.023 g or 1.5°: a level that wanders less than this is not changing
_CHANGE_TO_RATE = const(2)  # a shift, from levels a second to the level of a rate
_LARGEST_ACTIVITY = const(0xFFFF)  # so that a weight is a byte

# The settings array.
_CHANNELS = const(0)
_SAMPLES = const(1)
_HZ = const(2)
_KNEE = const(3)
_DRIVERS = const(4)
_REST = const(5)


@micropython.viper
def _add(sums: ptr32, values: ptr32, channels: int) -> object:
    for channel in range(channels):
        value = values[channel]
        if value > _LARGEST_COUNT:
            value = _LARGEST_COUNT
        elif value < 0 - _LARGEST_COUNT:
            value = 0 - _LARGEST_COUNT
        sums[channel] += value


@micropython.viper
def _close(sums: ptr32, levels: ptr32, past: ptr32, kinds: ptr8, settings: ptr32, is_first: int) -> int:
    """Turns the sums into levels, and returns the frame's weight. `past` has each channel's follower and last level."""
    rates = 0
    changes = 0
    for channel in range(settings[_CHANNELS]):
        kind = kinds[channel]
        level = sums[channel] // settings[_SAMPLES] >> (kind & _SHIFT)
        sums[channel] = 0
        if level > _LARGEST_LEVEL:
            level = _LARGEST_LEVEL
        elif level < 0 - _LARGEST_LEVEL:
            level = 0 - _LARGEST_LEVEL
        if kind & IS_RATE:
            speed = level if level > 0 else 0 - level
            rates += speed
            level = level * settings[_KNEE] // (settings[_KNEE] + speed)  # a rate's peaks vary most from take to take
        elif kind & _SHOWS_CHANGE:
            follower = level if is_first else past[2 * channel]
            before = level if is_first else past[2 * channel + 1]
            if level - _PLAY > follower:
                changes += level - _PLAY - follower
                follower = level - _PLAY
            elif level + _PLAY < follower:
                changes += follower - level - _PLAY
                follower = level + _PLAY
            past[2 * channel] = follower
            past[2 * channel + 1] = level
            level = before + level >> 1  # a change lies between two frames
        levels[channel] = level
    activity = (rates + (changes * settings[_HZ] >> _CHANGE_TO_RATE)) // settings[_DRIVERS]
    if activity <= settings[_REST]:
        return 0
    return int(root(activity if activity < _LARGEST_ACTIVITY else _LARGEST_ACTIVITY))


class Frames:
    """`weight` is 0 at rest, and else the root of the activity: halfway between counting time and counting distance."""

    def __init__(self, sensing: Sensing, rate_hz: int) -> None:
        self.channels = len(sensing.kinds)
        self.samples = (rate_hz + _FRAME_HZ - 1) // _FRAME_HZ
        self.period_ms = 1000 * self.samples // rate_hz
        self.kinds = sensing.kinds
        self.weight = 0
        self.levels = array("i", [0] * self.channels)
        self._sums = array("i", self.levels)
        self._past = array("i", [0] * (2 * self.channels))
        self._settings = array(
            "i",
            (self.channels, self.samples, rate_hz // self.samples, sensing.knee, sensing.driver_count, sensing.rest),
        )
        self._missing = self.samples
        self._is_first = True

    def step(self, values: array[int]) -> bool:
        """True if it has made a frame."""
        _add(self._sums, values, self.channels)
        self._missing -= 1
        if self._missing:
            return False
        self.weight = _close(self._sums, self.levels, self._past, self.kinds, self._settings, self._is_first)
        self._missing = self.samples
        self._is_first = False
        return True

    def forget(self) -> None:
        for channel in range(self.channels):
            self._sums[channel] = 0
        self.weight = 0
        self._missing = self.samples
        self._is_first = True
