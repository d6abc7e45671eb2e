"""The stage that takes all of a file's signals as one gesture, for `replay --whole`."""

from array import array

from kinekit_fw.loop import Stage
from kinekit_fw.recognition.gestures.namer import Namer
from kinekit_fw.rig import Rig
from kinekit_fw.signals import Channels


class WholeGesture(Stage):
    def __init__(self, rig: Rig) -> None:
        self._channels = Channels(rig)
        self._namer = Namer(__import__("kinekit_model").model, rig.rate_hz)
        self._none = len(rig.settings["labels"])
        self._events = rig.events

    def step(self, sample: array[int]) -> bool:
        self._namer.step(self._channels.read(sample))
        return True

    def finish(self) -> None:
        label, confidence = self._namer.finish(), self._namer.confidence
        if label < 0:
            label, confidence = self._none, 100 - confidence
        self._events.tell(label, 0, 0, confidence)
