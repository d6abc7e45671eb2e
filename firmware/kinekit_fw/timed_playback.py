"""A file of samples at the pace of a live loop, and a keyboard that tells the host, for `kinekit replay --hid`."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.drivers.hid_reports import REPORT_BYTES, fill
from kinekit_fw.loop import Loop
from kinekit_fw.playback import Playback
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LONGEST_END_MS = const(60_000)  # a script may never stop typing


class Clock:
    """The host puts it in the place of the module `time`, so that what waits does so in the file's time."""

    now_ms = 0

    def ticks_ms(self) -> int:
        return Clock.now_ms & protocol.INDEX_MASK

    def ticks_us(self) -> int:
        return Clock.now_ms * 1000 & protocol.INDEX_MASK


class TimedPlayback(Playback):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.rig = rig
        self.dt_us = 1_000_000 // rig.rate_hz
        self.period_ms: int = rig.settings["period_ms"]
        self._due_ms = 0

    def poll(self) -> int:
        dt_ms = self.dt_us // 1000
        count = min(self.remaining, (Clock.now_ms - self._due_ms) // dt_ms + 1)
        self.remaining -= count
        self._due_ms += count * dt_ms
        return count


class Transcript:
    """A keyboard whose computer takes every report."""

    is_open = True
    is_busy = has_failed = False

    def __init__(self, rig: Any) -> None:
        self._link = rig.link
        rig.keyboard = self

    def send(self, number: int, payload: int) -> bool:
        report = bytearray(REPORT_BYTES[number])
        fill(report, 0, number, payload)
        self._link.send(protocol.REPORT, array("i", [Clock.now_ms, number] + list(report)), 2 + len(report))
        return True


def play(loop: Loop, path: str, count: int, is_last: bool) -> None:
    """As kinekit_fw.playback's. After the last sample, what is under way is still sent."""
    source: Any = loop.source
    source.remaining = count
    with open(path, "rb") as source.file:
        while source.remaining:
            _pass(loop, source.period_ms)
    if is_last:
        for stage in loop.stages:
            stage.finish()
        end_ms = Clock.now_ms + _LONGEST_END_MS
        while source.rig.mouse.is_sending() and Clock.now_ms < end_ms:
            _pass(loop, source.period_ms)
        loop.link.drain()


def _pass(loop: Loop, period_ms: int) -> None:
    loop.link.subscribe(protocol.EVENTS)
    loop.run_once()
    loop.link.drain()
    Clock.now_ms += period_ms
