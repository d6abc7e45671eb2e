"""The stage of a model that has held poses beside its movements."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.events import GESTURE
from kinekit_fw.recognition.gestures.finder import Finder
from kinekit_fw.recognition.network.stage import NetworkStage
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SETTLING_MS = const(600)  # a hold that begins so soon after a gesture is only where that gesture ended


class NetworkWithPoses(NetworkStage):
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._finder = Finder(__import__(model["module"]).model, rig.rate_hz, model["slice_us"])
        self._pose_labels = [model["first_label"] + label for label in model["pose_labels"]]
        self._settling = _SETTLING_MS * rig.rate_hz // 1000
        self._since_gesture = protocol.INDEX_MASK
        super().__init__(rig, model)

    def take(self, values: array[int]) -> None:
        super().take(values)
        if self._since_gesture < protocol.INDEX_MASK:
            self._since_gesture += 1
        finder = self._finder
        if finder.step(values) and self._since_gesture - finder.start_age > self._settling:
            start = max(self.index - finder.start_age, 0)
            self.events.tell(GESTURE, self._pose_labels[finder.label], start, self.index, finder.confidence)

    def tell(self, gesture: int, confidence: int) -> None:
        self._since_gesture = (self.index - self.step_index) & protocol.INDEX_MASK
        super().tell(gesture, confidence)

    def forget(self) -> None:
        super().forget()
        self._finder.forget()
