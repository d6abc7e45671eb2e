"""The stage that labels each sample: features, the generated model, its bounds, then the vote."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.events import HELD
from kinekit_fw.layout import INDEX, PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.recognition import vote
from kinekit_fw.recognition.bounds import likeness
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SHAPE_COUNT = len(protocol.SHAPES)


class Classifier(Stage):
    """Its input has `features`, and a `step(sample)` that is true when it has renewed them."""

    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        module = __import__(model["module"])
        self.input = rig.make(model["input"], model)
        self._renew, self._features = self.input.step, self.input.features
        self._needs: int = model["needs"]
        self.predict = module.predict
        self._bounds = module.BOUNDS
        self._judge = self._bounds and likeness  # so that a model without bounds can free it
        self._number: int = model["number"]
        self._first_label: int = model["first_label"]
        self._none = self._ballot = model["none_label"] - self._first_label
        self._vote = vote.new_state(self._none + 1, model["vote_samples"])
        self._likeness = 100
        self._since_index = self._confidence = 0
        self._first_decision = _SHAPE_COUNT if "glove" in rig.settings else 0
        self.events = rig.events
        self._link = rig.link
        self.predict(self._features)  # a model that cannot run must fail while its version is still on trial

    def step(self, sample: array[int]) -> bool:
        if self._needs and sample[PRESENT] & self._needs != self._needs:
            self._ballot = self._none
        elif self._renew(sample):
            self._ballot = self.predict(self._features)
            if self._bounds:
                self._likeness = self._judge(self._bounds, self._features, self._ballot)
                if not self._likeness:
                    self._ballot = self._none
        if vote.cast(self._vote, self._ballot):
            self._take_over(sample[INDEX])
        return True

    def report(self) -> None:
        label = self.events.held[self._number]
        if label >= 0:
            self._link.send_numbers(protocol.CONFIDENCE, label, self._confidence)
            self._link.send_numbers(protocol.DECISION, self._since_index, self._first_decision + label)

    def _take_over(self, index: int) -> None:
        label = self.events.held[self._number] = self._first_label + self._ballot
        self._since_index = index
        self._confidence = vote.purity(self._vote) * (100 if self._ballot == self._none else self._likeness) // 100
        self.report()
        self.events.notify(HELD, label, index, index, self._confidence)
