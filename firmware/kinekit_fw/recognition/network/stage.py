"""The network as a stage. Where sensors have no FIFO, a step is worked off in slices, one with each sample."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.events import GESTURE
from kinekit_fw.layout import INDEX, PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.recognition.network.features import Features
from kinekit_fw.recognition.network.layers import Layer
from kinekit_fw.recognition.network.peaks import Peaks
from kinekit_fw.rig import Rig
from kinekit_fw.signals import Channels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LONGEST_GAP_MS = const(200)  # a few lost samples only make a gesture a little quicker
_USUAL_DELAY_MS = const(80)  # from a gesture's end until it is told
_PAUSE_STEPS = const(5)  # a gesture may slow or turn for so long, and the controller should still wait for it
_HANDING_ON_WEIGHTS = const(1500)  # that take as long as going from one layer to the next
_ALL_WEIGHTS = const(1 << 24)


class NetworkStage(Stage):
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        module = __import__(model["module"])
        self.channels = Channels(rig, model)
        self.events = rig.events
        self.labels = [model["first_label"] + label for label in model["labels"]]
        self.index = 0
        self.step_index = 0  # of the sample with which the latest step began
        self.scores: array[int] = module.LAYERS[-1].values
        self._features = Features(module.KINDS, rig.rate_hz)
        self._layers: list[Layer] = module.LAYERS
        self._layers_left = self._busy_steps = 0
        self._slice_weights: int = model["slice_weights"] or _ALL_WEIGHTS
        self._peaks = Peaks(array("i", model["thresholds"]), module.WAITS)
        self._lengths: list[int] = model["length_samples"]
        self._delay = _USUAL_DELAY_MS * rig.rate_hz // 1000
        self._needs: int = model["needs"]
        self._number: int = model["number"]
        self._longest_step = _LONGEST_GAP_MS * rig.rate_hz // 1000
        self._is_due = False

    def step(self, sample: array[int]) -> bool:
        if sample[PRESENT] & self._needs != self._needs:
            self._work(self._slice_weights)
            return True  # which leaves a gap
        if (sample[INDEX] - self.index) & protocol.INDEX_MASK > self._longest_step:
            self.forget()
        self.index = sample[INDEX]
        self.take(self.channels.read(sample))
        return True

    def finish(self) -> None:
        self._work(_ALL_WEIGHTS)

    def take(self, values: array[int]) -> None:
        self._features.add(values)
        while self._features.renew():
            self._is_due = not self._is_due
            if self._is_due:
                self._begin_step()
            else:
                self._layers[0].remember(self._features.values)
        if self._layers_left:
            self._work(self._slice_weights)

    def tell(self, gesture: int, confidence: int) -> None:
        """The network sees only that a gesture has ended, so its start is put at its usual length before."""
        end = max(self.step_index - self._delay, 0)
        self.events.tell(GESTURE, self.labels[gesture], max(end - self._lengths[gesture], 0), end, confidence)

    def forget(self) -> None:
        self.finish()
        self._is_due = False
        self._features.forget()
        self._peaks.forget()
        for layer in self._layers:
            layer.forget()

    def _begin_step(self) -> None:
        if self._layers_left:
            self.finish()
        if self._features.is_moving:
            self._busy_steps = _PAUSE_STEPS
        elif self._busy_steps:
            self._busy_steps -= 1
        self.events.busy[self._number] = self._busy_steps > 0
        self.step_index = self.index
        self._layers[0].begin(self._features.values)
        self._layers_left = len(self._layers)

    def _work(self, allowance: int) -> None:
        while self._layers_left and allowance > 0:
            allowance = self._layers[-self._layers_left].work(allowance)
            if allowance >= 0:
                self._hand_on(self._layers[-self._layers_left].values)
                allowance -= _HANDING_ON_WEIGHTS

    def _hand_on(self, values: array[int]) -> None:
        self._layers_left -= 1
        if self._layers_left:
            self._layers[-self._layers_left].begin(values)
        elif self._peaks.step(values):
            self.tell(self._peaks.label, self._peaks.confidence())
