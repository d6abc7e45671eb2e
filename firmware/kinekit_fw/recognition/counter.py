"""The stage that runs compiled rules, counts repetitions and sets, and confirms them by vibration."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.link import Link
from kinekit_fw.loop import Stage
from kinekit_fw.outputs.vibration import Vibration
from kinekit_fw.recognition.senses import Senses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_REPETITION_MS = [120]
_TARGET_MS = [400, 130, 400]


class Counter(Stage):
    def __init__(self, settings: dict[str, Any], pose: array[int], vibration: Vibration, link: Link) -> None:
        """`pose` is a glove's, for rules that read its joints."""
        model = settings["model"]
        self._joints: list[int] = model["joints"]
        self._senses = Senses(settings["sensor"]["rate_hz"], model["sensors"], len(self._joints))
        self._rules = __import__("kinekit_model").step
        self._found = bytearray(len(settings["labels"]))
        self._counts = [0] * len(self._found)
        self._sets = [0] * len(self._found)
        self._counted_at = [0] * len(self._found)
        self._span: int = model["span_samples"]
        self._rest: int = model["rest_samples"]
        self._target: int = model["target"]
        self._message = array("i", [0] * 5)
        self._pose = pose
        self._vibration = vibration
        self._link = link

    def step(self, sample: array[int]) -> bool:
        for _ in range(self._senses.step(sample)):
            inputs = self._senses.inputs
            at = len(inputs) - len(self._joints)
            for joint in self._joints:
                inputs[at] = self._pose[joint] << 10
                at += 1
            if self._rules(inputs, self._found):
                for label in range(len(self._found)):
                    if self._found[label]:
                        self._count(label, sample[0])
        return True

    def _count(self, label: int, index: int) -> None:
        elapsed = (index - self._counted_at[label]) & protocol.INDEX_MASK
        if elapsed > self._rest or not self._sets[label]:
            self._sets[label] += 1
            self._counts[label] = 0
        self._counts[label] += 1
        self._counted_at[label] = index
        message = self._message
        message[0] = (index - min(elapsed, self._span)) & protocol.INDEX_MASK
        message[1] = index
        message[2] = label
        message[3] = self._counts[label]
        message[4] = self._sets[label]
        self._link.send(protocol.GESTURE, message, 5)
        if self._vibration.motors:
            self._vibration.play(0, 100, _TARGET_MS if self._counts[label] == self._target else _REPETITION_MS)
