"""Finding movements in a stream. A stroke begins after a rest; a gesture is the last one, two or three strokes.

Judging starts with the first still frame, so it is mostly over by the time that the stillness has proved a rest.
"""

from micropython import const

from kinekit_fw.recognition.gestures.frames import Frames
from kinekit_fw.recognition.gestures.judge import Judge
from kinekit_fw.recognition.gestures.model import Movements

_REST_AFTER_MS = const(200)
_REST_BEFORE_MS = const(320)
_LONG_AGO_MS = const(1 << 20)  # where times stop counting
_KEPT = const(3)  # strokes

_IDLE = const(0)
_JUDGING = const(1)
_WAITING = const(2)  # for the rest that confirms a gesture


class Strokes:
    """When `work` is true, the gesture is in `judge`. It began `start_ms` and ended `end_ms` before the last frame."""

    def __init__(self, movements: Movements, frames: Frames) -> None:
        self.judge = Judge(movements, frames)
        self.start_ms = self.end_ms = 0
        self._frames = frames
        self._pause_ms = movements.pause_ms
        self._starts = [0] * _KEPT  # positions in the track, newest first
        self._ages_ms = [0] * _KEPT
        self._stroke = 0  # the earliest that is being judged
        self._rest_after_ms = 0  # that followed them
        self._count = 0
        self._still_ms = _LONG_AGO_MS
        self._state = _IDLE
        self._is_unjudged = False  # there is movement that no judging has begun on

    def forget(self) -> None:
        self._count = self._still_ms = 0
        self._state = _IDLE
        self._is_unjudged = False

    def is_busy(self) -> bool:
        return self._state != _IDLE or self._still_ms < _REST_AFTER_MS

    def step_frame(self) -> None:
        period_ms = self._frames.period_ms
        if self._frames.weight:
            self._move()
        elif self._still_ms < _LONG_AGO_MS:
            self._still_ms += period_ms
        for stroke in range(self._count):
            if self._ages_ms[stroke] < _LONG_AGO_MS:
                self._ages_ms[stroke] += period_ms
        if self._state != _IDLE:
            self.start_ms += period_ms
            self.end_ms += period_ms
            if not self._is_unjudged:
                self._rest_after_ms = self._still_ms
        elif self._is_unjudged and self._still_ms:
            self._is_unjudged = False
            self.end_ms = self._rest_after_ms = self._still_ms
            self._judge_at_most(self._count)

    def work(self, budget_us: int) -> bool:
        judge = self.judge
        if self._state == _JUDGING and judge.work(budget_us):
            if judge.label >= 0 and not judge.is_too_brief:
                self._state = _WAITING
            else:
                self._judge_at_most(0 if self._is_unjudged else self._stroke)
        if self._state != _WAITING:
            return False
        if self._rest_after_ms < _REST_AFTER_MS + judge.wait_ms:
            if self._is_unjudged:
                self._state = _IDLE  # it was the beginning of something longer
            return False
        self._state = _IDLE
        self._count = 1 if self._count and self._ages_ms[0] < self.end_ms else 0  # keep a stroke that came after
        return True

    def _move(self) -> None:
        if self._still_ms >= _REST_BEFORE_MS:
            self._count = 1 if self._still_ms > self._pause_ms else min(self._count + 1, _KEPT)
            for stroke in range(_KEPT - 1, 0, -1):
                self._starts[stroke] = self._starts[stroke - 1]
                self._ages_ms[stroke] = self._ages_ms[stroke - 1]
            self._starts[0] = self.judge.track.end
            self._ages_ms[0] = 0
        if self._rest_after_ms < _REST_AFTER_MS:
            self._state = _IDLE
        self._still_ms = 0
        self._is_unjudged = True
        self.judge.track.add()

    def _judge_at_most(self, limit: int) -> None:
        """The most strokes go first, so that a gesture's last stroke cannot pass for another gesture."""
        self._state = _IDLE
        for stroke in range(limit - 1, -1, -1):
            if self.judge.begin(self._starts[stroke]):
                self._state = _JUDGING
                self._stroke = stroke
                self.start_ms = self._ages_ms[stroke]
                return
