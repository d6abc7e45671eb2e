"""Is the band worn another way than its board believes? Each way is tried on the project's gesture models."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

from kinekit.apps.layout import Layout
from kinekit.apps.player import Player, player
from kinekit.board.events import Event
from kinekit.methods.stored_model import StoredModel
from kinekit.project import Project
from kinekit.project.sensor import AXES, Integers
from kinekit.project.wearing import SIGNS, Way, signs_between
from kinekit.workflows.project_models import recognisers_of

STEP_S = 10  # of new samples in each stretch
OVERLAP_S = 5  # with the stretch before, so that every gesture is whole in one of them
_UNFINISHED_S = 1  # a gesture that ends so near a stretch's end is left to the next
_MEMORY_S = 120
_CLEAR_CONFIDENCE = 0.15  # by which one way has to be surer of a movement than another, to win it
_LEAD_OVER_PRESENT, _LEAD_OVER_OTHERS = 4, 2  # in movements
_COST_OF_A_LOSS = 2  # in wins
_LEAST_LABELS = 3  # an everyday movement may pass for one gesture again and again, but hardly for several

Readings: TypeAlias = Mapping[Way, Sequence[Event]]


@dataclass
class _Movement:
    """`end` is a sample's number, and `events` has the surest of each way that found a gesture in it."""

    end: int
    events: dict[Way, Event]

    def confidence(self, way: Way) -> float:
        return (self.events[way].confidence or 1) if way in self.events else 0


class Evidence:
    """Ways are compared movement by movement, not by their counts of gestures: in a mirror a swipe left is a perfect
    swipe right, and so tells nothing."""

    def __init__(self, present: Way, label_count: int, rate_hz: int) -> None:
        self._present = present
        self._least_labels = min(_LEAST_LABELS, label_count)
        self._memory_samples = _MEMORY_S * rate_hz
        self._movements: deque[_Movement] = deque()

    def add(self, readings: Readings, first_sample: int) -> None:
        """The events' times count from that sample."""
        timed = sorted(((way, event) for way in readings for event in readings[way]), key=lambda pair: pair[1].start)
        for way, event in timed:
            if not self._movements or first_sample + (event.start + event.end) // 2 > self._movements[-1].end:
                self._movements.append(_Movement(first_sample + event.end, {}))
            if (event.confidence or 1) > self._movements[-1].confidence(way):
                self._movements[-1].events[way] = event
        while self._movements and self._movements[0].end < first_sample - self._memory_samples:
            self._movements.popleft()

    def better_way(self) -> Way | None:
        return next((way for way in SIGNS if way != self._present and self._is_clearly_best(way)), None)

    def _is_clearly_best(self, way: Way) -> bool:
        labels = {movement.events[way].label for movement in self._wins(way, self._present)}
        return len(labels) >= self._least_labels and all(
            len(self._wins(way, rival)) - _COST_OF_A_LOSS * len(self._wins(rival, way))
            >= (_LEAD_OVER_PRESENT if rival == self._present else _LEAD_OVER_OTHERS)
            for rival in SIGNS
            if rival != way
        )

    def _wins(self, way: Way, rival: Way) -> list[_Movement]:
        return [each for each in self._movements if each.confidence(way) - each.confidence(rival) >= _CLEAR_CONFIDENCE]


class WearingCheck:
    """It takes a stream in stretches that overlap, as the board sends it: put right for the `present` way."""

    def __init__(self, board: Player, present: Way, label_count: int, rate_hz: int) -> None:
        self._board = board
        self._present = present
        self._rate_hz = rate_hz
        self._evidence = Evidence(present, label_count, rate_hz)
        self._judged_samples = 0

    def add(self, counts: Integers, first_sample: int, is_last: bool = False) -> Way | None:
        """`counts` is [sample, axis]. Returns another way, if that is by now clearly the better."""
        ends = range(
            self._judged_samples - first_sample, len(counts) - (0 if is_last else _UNFINISHED_S * self._rate_hz)
        )
        self._judged_samples = first_sample + ends.stop
        played = {way: self._board.play(counts * signs_between(self._present, way)) for way in SIGNS}
        readings = {way: [each for each in played[way] if each.kind == "gesture" and each.end in ends] for way in SIGNS}
        self._evidence.add(readings, first_sample)
        return self._evidence.better_way()


@contextmanager
def wearing_check(models: Mapping[str, StoredModel], project: Project, present: Way) -> Iterator[WearingCheck]:
    """The models run on a virtual board of their own, at the project's rate."""
    recognisers = recognisers_of(models, project, Layout.of_signals(AXES))
    with player(project) as board:
        board.load(recognisers, AXES)
        label_count = sum(len(each.labels) for each in recognisers)
        yield WearingCheck(board, present, label_count, project.settings.sensor.rate_hz)
