"""From each step's scores to single gestures."""

from array import array

import micropython
from micropython import const

_LONGEST_RISE = const(2)  # steps that a score may go on rising before its gesture is told anyway
_SURE_MARGIN = const(512)  # above its threshold, where confidence reaches 100
_LONG_AGO = const(255)  # steps


@micropython.viper
def _best(scores: ptr32, thresholds: ptr32, waits: ptr8, count: int, waited: int) -> int:
    """Of the gestures that have waited long enough, the one furthest above its threshold; or -1."""
    best = -1
    highest = 0
    for label in range(count):
        if scores[label] - thresholds[label] > highest and waited > waits[label]:
            highest = scores[label] - thresholds[label]
            best = label
    return best


class Peaks:
    """When `step` is true, the gesture `label` has just ended. It has to fall below its threshold to count again.

    Gestures do not overlap, so each is deaf for its `waits` steps after any is told.
    """

    def __init__(self, thresholds: array[int], waits: bytes) -> None:
        self.label = 0
        self._thresholds = thresholds
        self._waits = waits
        self._margin = self._risen = 0
        self.forget()

    def forget(self) -> None:
        self._is_rising = self._is_spent = False
        self._waited = _LONG_AGO

    def confidence(self) -> int:
        return 50 + 50 * min(self._margin, _SURE_MARGIN) // _SURE_MARGIN

    def step(self, scores: array[int]) -> bool:
        if self._waited < _LONG_AGO:
            self._waited += 1
        if self._is_spent and scores[self.label] <= self._thresholds[self.label]:
            self._is_spent = False
        label = _best(scores, self._thresholds, self._waits, len(scores), self._waited)
        margin = scores[label] - self._thresholds[label] if label >= 0 else 0
        if self._is_rising:
            return self._rise(label, margin)
        if margin and not (self._is_spent and label == self.label):
            self._is_rising = True
            self._is_spent = False
            self.label = label
            self._margin = margin
            self._risen = 0
        return False

    def _rise(self, label: int, margin: int) -> bool:
        if margin > self._margin:
            self.label = label
            self._margin = margin
            self._risen += 1
            if self._risen < _LONGEST_RISE:
                return False
        self._is_rising = False
        self._is_spent = True
        self._waited = 0
        return True
