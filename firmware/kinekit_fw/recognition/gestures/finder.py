"""Finding gestures and held poses in a stream."""

from array import array

from micropython import const

from kinekit_fw.recognition.gestures.frames import Frames
from kinekit_fw.recognition.gestures.holds import Holds
from kinekit_fw.recognition.gestures.model import Model
from kinekit_fw.recognition.gestures.strokes import Strokes

_LONGEST_SLICE_US = const(1 << 29)  # arithmetic on a larger integer would allocate


class Finder:
    """When `step` is true, `label` was made from `start_age` to `end_age` samples ago, with `confidence` of 50 to 100.

    `is_busy` says that a movement is under way or being judged.
    """

    def __init__(self, model: Model, rate_hz: int, slice_us: int) -> None:
        """`slice_us` is the time on a Pico that one step may spend on matching."""
        self.label = -1
        self.start_age = self.end_age = self.confidence = 0
        self.is_busy = False
        self._slice_us = min(slice_us, _LONGEST_SLICE_US)
        self._frames = Frames(model.sensing, rate_hz)
        self._strokes = Strokes(model.movements, self._frames) if model.movements else None
        self._holds = Holds(model.poses, self._frames) if model.poses else None
        self._frame_age = 0

    def step(self, values: array[int]) -> bool:
        """Take one sample of the model's channels."""
        strokes = self._strokes
        holds = self._holds
        self._frame_age += 1
        if self._frames.step(values):
            self._frame_age = 0
            if strokes:
                strokes.step_frame()
            if holds:
                holds.step_frame()
        elif not self.is_busy:
            return False
        is_found = False
        if strokes and strokes.is_busy():
            if is_found := strokes.work(self._slice_us):
                self._report(strokes.judge.label, strokes.judge.confidence, strokes.start_ms, strokes.end_ms)
                if holds:
                    holds.spend_stop()
        elif holds and (is_found := holds.work(self._slice_us)):
            self._report(holds.label, holds.confidence, holds.held_ms, 0)
        is_moving = strokes.is_busy() if strokes else self._frames.weight > 0
        self.is_busy = is_moving or (holds is not None and holds.is_judging)
        return is_found

    def forget(self) -> None:
        """Samples were lost. Nothing from before counts, and the next gesture must begin from a rest."""
        self.is_busy = False
        self._frames.forget()
        if self._strokes:
            self._strokes.forget()
        if self._holds:
            self._holds.forget()

    def _report(self, label: int, confidence: int, start_ms: int, end_ms: int) -> None:
        frames = self._frames
        self.label = label
        self.confidence = confidence
        self.start_age = start_ms // frames.period_ms * frames.samples + self._frame_age - 1
        self.end_age = end_ms // frames.period_ms * frames.samples + self._frame_age
