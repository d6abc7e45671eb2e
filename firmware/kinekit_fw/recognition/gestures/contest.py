"""Which gesture an observation is nearest to, and whether to believe it."""

from array import array

from micropython import const

from kinekit_fw.motion.fixed import root
from kinekit_fw.recognition.gestures.model import Matcher

BELIEVED = const(50)  # the least confidence of an answer


class Contest:
    """Held a few entries at a time, so that it can be spread over samples."""

    def __init__(self, matcher: Matcher, observed: array[int]) -> None:
        self._matcher = matcher
        self._measure = matcher.distance
        self._observed = observed
        self.begin()

    def begin(self) -> None:
        self.winner = self._matcher.owners[0]
        self._entry = 0
        self._nearest = self._rival = self._matcher.far

    def advance(self, count: int) -> bool:
        """Measure up to so many more entries. True once there are no more."""
        measure = self._measure
        observed = self._observed
        owners = self._matcher.owners
        end = min(self._entry + count, len(owners))
        for entry in range(self._entry, end):
            distance = measure(observed, entry)
            if distance < self._rival:
                self._rank(owners[entry], distance)
        self._entry = end
        return end == len(owners)

    def _rank(self, owner: int, distance: int) -> None:
        if owner == self.winner:
            self._nearest = min(self._nearest, distance)
        elif distance < self._nearest:
            self.winner = owner
            self._rival = self._nearest
            self._nearest = distance
        else:
            self._rival = distance

    def confidence(self, reach: int) -> int:
        """Something unknown is far from every gesture, and about as far from two, so the limit weighs both."""
        if self._nearest == self._matcher.far:
            return 0
        limit = min(root(reach * self._rival), self._rival)
        return 100 * limit // max(limit + self._nearest, 1)
