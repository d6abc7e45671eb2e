"""The stage that finds drawn gestures in a stream. A gesture begins after a rest, and is judged at each pause."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.events import GESTURE
from kinekit_fw.layout import INDEX, PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.motion.orientation_stage import orientation_of
from kinekit_fw.recognition.hmms import Hmms
from kinekit_fw.recognition.trail import REST_FRAMES, Trail, path_length
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CAPACITY = const(256)
_NONE = const(_CAPACITY)  # as an age: too old to be in the trail
# In frames, beyond those that it takes to see a rest.
_REST_BEFORE = const(6)
_LONGEST_PAUSE = const(15)


class Spotter(Stage):
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        hmms: Hmms = __import__(model["module"]).hmms
        self._trail = Trail(orientation_of(rig, model["sensor"]), rig.rate_hz, _CAPACITY)
        self._needs: int = model["needs"]
        self._hmms = hmms
        self._number: int = model["number"]
        self._first_label: int = model["first_label"]
        self._events = rig.events
        self._shortest = min(gate[1] for gate in hmms.gates)
        self._index = -1
        self._rested = _REST_BEFORE
        self._age = self._older_age = _NONE  # the frames since the last two starts

    def step(self, sample: array[int]) -> bool:
        if sample[PRESENT] & self._needs != self._needs:
            return True  # which leaves a gap
        if (sample[INDEX] - self._index) & protocol.INDEX_MASK != 1:
            self._age = self._older_age = _NONE
        self._index = sample[INDEX]
        if self._trail.step():
            self._step_frame()
        return True

    def _step_frame(self) -> None:
        self._age = min(self._age + 1, _NONE)
        self._older_age = min(self._older_age + 1, _NONE)
        is_moving = self._events.busy[self._number] = not self._trail.is_resting()
        if is_moving:
            if self._rested >= _REST_BEFORE:
                self._older_age = self._age if self._rested < _LONGEST_PAUSE else _NONE
                self._age = REST_FRAMES
            self._rested = 0
            return
        if not self._rested and (self._judge(self._older_age) or self._judge(self._age)):
            self._age = self._older_age = _NONE
        self._rested = min(self._rested + 1, _LONGEST_PAUSE)

    def _judge(self, age: int) -> bool:
        trail, hmms = self._trail, self._hmms
        first = trail.newest - age & trail.mask
        length = path_length(trail.ring, first, age + 1, trail.mask) if age < _NONE else -1
        gesture = hmms.best(trail, first, age + 1) if length >= self._shortest else -1
        if gesture < 0 or hmms.cost > hmms.gates[gesture][0] or length < hmms.gates[gesture][1]:
            return False
        start = self._index - age * trail.samples_per_frame
        end = self._index - REST_FRAMES * trail.samples_per_frame
        self._events.tell(GESTURE, self._first_label + gesture, max(start, 0), max(end, 0), hmms.confidence(gesture))
        return True
