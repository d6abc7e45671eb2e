"""Which gesture an observation is nearest to, and whether to believe it."""

from array import array

from micropython import const

from kinekit_fw.motion.fixed import root
from kinekit_fw.recognition.gestures.model import Matcher

BELIEVED = const(50)  # the least confidence of an answer


class Contest:
    """Held an entry at a time, so that it can be spread over samples."""

    def __init__(self, matcher: Matcher, observed: array[int]) -> None:
        self._matcher = matcher
        self._observed = observed
        self.begin()

    def begin(self) -> None:
        self.winner = self._matcher.owners[0]
        self._entry = 0
        self._nearest = self._rival = self._matcher.far

    def advance(self) -> bool:
        """Measure one more entry. True if it was the last."""
        matcher = self._matcher
        distance = matcher.distance(self._observed, self._entry)
        if distance < self._rival:
            owner = matcher.owners[self._entry]
            if owner == self.winner:
                self._nearest = min(self._nearest, distance)
            elif distance < self._nearest:
                self.winner = owner
                self._rival = self._nearest
                self._nearest = distance
            else:
                self._rival = distance
        self._entry += 1
        return self._entry == len(matcher.owners)

    def confidence(self, reach: int) -> int:
        """Something unknown is far from every gesture, and about as far from two, so the limit weighs both."""
        if self._nearest == self._matcher.far:
            return 0
        limit = min(root(reach * self._rival), self._rival)
        return 100 * limit // max(limit + self._nearest, 1)
