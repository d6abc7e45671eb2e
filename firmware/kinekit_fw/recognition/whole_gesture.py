"""The stage that takes all of a file's signals as one gesture, for `replay --whole`. Its model is the only one."""

from array import array

from kinekit_fw.events import GESTURE
from kinekit_fw.loop import Stage
from kinekit_fw.recognition.gestures.namer import Namer
from kinekit_fw.rig import Rig
from kinekit_fw.signals import Channels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class WholeGesture(Stage):
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._channels = Channels(rig, model)
        self._namer = Namer(__import__(model["module"]).model, rig.rate_hz)
        self._none: int = model["none_label"]
        self._events = rig.events

    def step(self, sample: array[int]) -> bool:
        self._namer.step(self._channels.read(sample))
        return True

    def finish(self) -> None:
        label, confidence = self._namer.finish(), self._namer.confidence
        if label < 0:
            label, confidence = self._none, 100 - confidence
        self._events.tell(GESTURE, label, 0, 0, confidence)
