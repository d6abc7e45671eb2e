"""The stage that finds gestures and held poses on any signals."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.events import GESTURE
from kinekit_fw.layout import INDEX, PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.recognition.gestures.finder import Finder
from kinekit_fw.rig import Rig
from kinekit_fw.signals import Channels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class GestureStage(Stage):
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._channels = Channels(rig, model)
        self._finder = Finder(__import__(model["module"]).model, rig.rate_hz, model["slice_us"])
        self._needs: int = model["needs"]
        self._longest_step = protocol.LONGEST_STEP_MS * rig.rate_hz // 1000
        self._index = -1
        self._number: int = model["number"]
        self._first_label: int = model["first_label"]
        self._events = rig.events

    def step(self, sample: array[int]) -> bool:
        if sample[PRESENT] & self._needs != self._needs:
            return True  # which leaves a gap
        finder, index = self._finder, sample[INDEX]
        if self._index >= 0 and (index - self._index) & protocol.INDEX_MASK > self._longest_step:
            finder.forget()
        self._index = index
        if finder.step(self._channels.read(sample)):
            start, end = max(index - finder.start_age, 0), max(index - finder.end_age, 0)
            self._events.tell(GESTURE, self._first_label + finder.label, start, end, finder.confidence)
        self._events.busy[self._number] = finder.is_busy
        return True
