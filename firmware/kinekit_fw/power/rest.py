"""While the controller sleeps and nothing moves, passes are few, and the radios slow down."""

import time
from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.layout import FIRST_READING, GYRO, READING_WORDS
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig

_STILL_MS = const(5000)
_ACCEL_TOLERANCE = const(490)  # 0.03 g
_GYRO_TOLERANCE = const(393)  # 3 °/s


@micropython.viper
def _has_moved(anchor: ptr32, sample: ptr32, count: int) -> bool:
    """Whether any of `count` values has left the anchor, which then moves too."""
    values = ptr32(uint(sample) + 4 * int(FIRST_READING))
    for at in range(count):
        change = values[at] - anchor[at]
        tolerance = _ACCEL_TOLERANCE if at % int(READING_WORDS) < int(GYRO) else _GYRO_TOLERANCE
        if change > tolerance or change < 0 - tolerance:
            for each in range(count):
                anchor[each] = values[each]
            return True
    return False


class Rest(Stage):
    """The sensor's FIFO bridges the long passes, so the first sample of a movement is still seen."""

    def __init__(self, rig: Rig) -> None:
        settings = rig.settings["rest"]
        self._can_rest: bool = settings["can_rest"]
        self._skips: bool = settings["skips_stages"]
        self._periods_ms = rig.settings["period_ms"], settings["period_ms"]
        self._count = READING_WORDS * len(rig.source.sensors)
        self._anchor = array("i", [0] * self._count)
        self._needed = _STILL_MS * rig.rate_hz // 1000
        self._still = 0
        self._rig = rig
        self._counted_ms = time.ticks_ms()
        self._awake_per_mille = -1  # not yet known

    def step(self, sample: array[int]) -> bool:
        if not self._can_rest:
            return True
        rig = self._rig
        self._still = 0 if _has_moved(self._anchor, sample, self._count) else min(self._still + 1, self._needed)
        is_wanted = rig.link.must_not_wait or rig.link.topics & ~protocol.EVENTS or rig.controller.is_awake
        if rig.is_resting != (is_resting := self._still == self._needed and not is_wanted):
            rig.is_resting = is_resting
            if rig.loop:
                rig.loop.period_ms = self._periods_ms[is_resting]
        return not (is_resting and self._skips)

    def report(self) -> None:
        """The share is since the last report, so a host's first is of the time before it came."""
        loop = self._rig.loop
        now_ms = time.ticks_ms()
        if loop and not 0 <= (elapsed_ms := time.ticks_diff(now_ms, self._counted_ms)) < 1000:
            shift = 10 if elapsed_ms > 1_000_000 else 0  # to stay a small integer
            idle_per_mille = (loop.idle_ms >> shift) * 1000 // (abs(elapsed_ms) >> shift)
            self._awake_per_mille = min(max(1000 - idle_per_mille, 0), 1000)
            self._counted_ms = now_ms
            loop.idle_ms = 0
        self._rig.link.send_numbers(protocol.POWER, self._awake_per_mille, int(self._rig.is_resting))
