"""The stage that runs compiled rules, and counts repetitions and sets."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.events import CERTAIN, REPETITION, SET_END
from kinekit_fw.layout import INDEX, PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.motion.orientation_stage import orientation_of
from kinekit_fw.recognition.senses import Senses
from kinekit_fw.rig import Rig
from kinekit_fw.signals import Channels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_JOINT_SHIFT = 10  # from 64ths of a degree to Q16


class Counter(Stage):
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._joints = Channels(rig, model)
        sensors = [(sensor, orientation_of(rig, sensor)) for sensor in model["sensors"]]
        self._senses = Senses(rig.rate_hz, sensors, len(self._joints.values))
        self._rules = __import__(model["module"]).step
        self._first_label: int = model["first_label"]
        self._first_set_end: int = model.get("first_set_end", 0)  # only if something waits for a set's end
        self._found = bytearray(model["none_label"] - self._first_label)
        self._counts = [0] * len(self._found)
        self._sets = [0] * len(self._found)
        self._counted_at = [0] * len(self._found)
        self._begun_at = [0] * len(self._found)
        self._open_sets = 0
        self._span: int = model["span_samples"]
        self._rest: int = model["rest_samples"]
        self._needs: int = model["needs"]
        self._events = rig.events

    def step(self, sample: array[int]) -> bool:
        if sample[PRESENT] & self._needs != self._needs:
            return True
        for _ in range(self._senses.step(sample)):
            self._step_frame(sample)
        return True

    def _step_frame(self, sample: array[int]) -> None:
        inputs = self._senses.inputs
        at = len(inputs) - len(self._joints.values)
        for angle in self._joints.read(sample):
            inputs[at] = angle << _JOINT_SHIFT
            at += 1
        if self._open_sets:
            self._end_sets(sample[INDEX])
        if self._rules(inputs, self._found):
            for label in range(len(self._found)):
                if self._found[label]:
                    self._count(label, sample[INDEX])

    def _count(self, label: int, index: int) -> None:
        elapsed = (index - self._counted_at[label]) & protocol.INDEX_MASK
        start = (index - min(elapsed, self._span)) & protocol.INDEX_MASK
        if elapsed > self._rest or not self._counts[label]:
            self._sets[label] += 1
            self._counts[label] = 0
            self._begun_at[label] = start
            self._open_sets += bool(self._first_set_end)
        self._counts[label] += 1
        self._counted_at[label] = index
        self._tell(REPETITION, self._first_label, label, start)

    def _end_sets(self, index: int) -> None:
        for label in range(len(self._counts)):
            if self._counts[label] and (index - self._counted_at[label]) & protocol.INDEX_MASK > self._rest:
                self._tell(SET_END, self._first_set_end, label, self._begun_at[label])
                self._counts[label] = 0
                self._open_sets -= 1

    def _tell(self, kind: int, first_label: int, label: int, start: int) -> None:
        """A rule holds or it does not, so it is always certain."""
        end, count = self._counted_at[label], self._counts[label]
        self._events.tell(kind, first_label + label, start, end, CERTAIN, count, self._sets[label])
