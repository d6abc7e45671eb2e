"""The stage that runs compiled rules, and counts repetitions and sets."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.layout import INDEX, PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.motion.orientation_stage import orientation_of
from kinekit_fw.recognition.senses import Senses
from kinekit_fw.rig import Rig
from kinekit_fw.signals import Channels

_CERTAIN = 100  # a rule holds or it does not
_JOINT_SHIFT = 10  # from 64ths of a degree to Q16


class Counter(Stage):
    def __init__(self, rig: Rig) -> None:
        model = rig.settings["model"]
        self._joints = Channels(rig)
        sensors = [(sensor, orientation_of(rig, sensor)) for sensor in model["sensors"]]
        self._senses = Senses(rig.rate_hz, sensors, len(self._joints.values))
        self._rules = __import__("kinekit_model").step
        self._found = bytearray(len(rig.settings["labels"]))
        self._counts = [0] * len(self._found)
        self._sets = [0] * len(self._found)
        self._counted_at = [0] * len(self._found)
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
        if self._rules(inputs, self._found):
            for label in range(len(self._found)):
                if self._found[label]:
                    self._count(label, sample[INDEX])

    def _count(self, label: int, index: int) -> None:
        elapsed = (index - self._counted_at[label]) & protocol.INDEX_MASK
        if elapsed > self._rest or not self._sets[label]:
            self._sets[label] += 1
            self._counts[label] = 0
        self._counts[label] += 1
        self._counted_at[label] = index
        start = (index - min(elapsed, self._span)) & protocol.INDEX_MASK
        self._events.tell(label, start, index, _CERTAIN, self._counts[label], self._sets[label])
