"""Judging the frames at the end of the track as one movement, a slice of time at a time."""

from micropython import const

from kinekit_fw.recognition.gestures.contest import BELIEVED, Contest
from kinekit_fw.recognition.gestures.frames import Frames
from kinekit_fw.recognition.gestures.model import Movements
from kinekit_fw.recognition.gestures.outline import Outline
from kinekit_fw.recognition.gestures.track import Track

# A part of the outline in viper on a Pico, and what each frame adds to one that resamples.
_PART_US = const(120)
_FRAME_US = const(1)


class Judge:
    """Once `work` is done, `label` is the gesture or -1.

    For a stream it also says whether that `is_too_brief` to be meant, and the `wait_ms` of more rest that must follow.
    """

    def __init__(self, movements: Movements, frames: Frames) -> None:
        self._longest = movements.longest_ms // frames.period_ms
        self.track = Track(movements.view, frames, self._longest)
        self.label = -1
        self.confidence = self.wait_ms = 0
        self.is_too_brief = False
        self._movements = movements
        self._period_ms = frames.period_ms
        self._outline = Outline(movements.view, self.track)
        self._contest = Contest(movements.matcher, self._outline.values)
        self._first = self._count = self._weight = self._part = 0

    def begin(self, first: int) -> bool:
        """Take up the frames from this position on. False if there are none, or too many for a gesture."""
        self.label = -1
        self.confidence = self._part = 0
        self._first = first
        self._count = self.track.since(first)
        if not 0 < self._count <= self._longest:
            return False
        self._weight = self.track.weight(first, self._count)
        self._contest.begin()
        return True

    def work(self, budget_us: int) -> bool:
        """Do as many parts as fit the time, and at least one. True when done."""
        outline = self._outline
        least = 1
        if self._part < outline.parts:
            part_us = _PART_US + _FRAME_US * self._count
            count = min(max(budget_us // part_us, 1), outline.parts - self._part)
            outline.make(self._part, count, self._first, self._weight)
            self._part += count
            if self._part < outline.parts:
                return False
            budget_us -= count * part_us
            least = 0
        if not self._contest.advance(max(budget_us // self._movements.matcher.entry_us, least)):
            return False
        self._decide()
        return True

    def _decide(self) -> None:
        label, reach, least, most, least_ms, self.wait_ms = self._movements.gates[self._contest.winner]
        track = self.track
        is_intact = track.since(self._first) <= track.mask + 1  # newer movement has not overwritten it
        self.is_too_brief = self._count * self._period_ms < least_ms
        if is_intact and least <= track.degrees(self._first, self._count) <= most:
            self.confidence = self._contest.confidence(reach)
        if self.confidence >= BELIEVED:
            self.label = label
