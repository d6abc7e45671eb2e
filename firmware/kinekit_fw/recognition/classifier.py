"""The stage that labels each sample: features, the generated model, then the vote."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.link import Link
from kinekit_fw.loop import Recogniser
from kinekit_fw.recognition import features, vote, window_features

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Classifier(Recogniser):
    def __init__(self, settings: dict[str, Any], predict: Callable[[array[int]], int], link: Link) -> None:
        model = settings["model"]
        self.label = -1
        self.motion = features.new_state(model["window_samples"], settings["sensor"]["rate_hz"])
        self._is_raw = model["input"] == "raw"
        self._window = window_features.new_state(*model["window"]) if model["window"] else None
        self._features = array("i", [0] * window_features.COUNT)
        self._ballot = 0
        self._predict = predict
        self._vote = vote.new_state(len(settings["labels"]), model["vote_samples"])
        self._since_index = 0
        self._link = link
        predict(self._features)  # a model that cannot run must fail while its version is still on trial

    def step(self, sample: array[int]) -> bool:
        features.motion(self.motion, sample, self._features)
        if self._is_raw:
            features.raw(sample, self._features)
        if not self._window:
            self._ballot = self._predict(self._features)
        elif window_features.push(self._window, sample):
            window_features.compute(self._window, self._features)
            self._ballot = self._predict(self._features)
        if vote.cast(self._vote, self._ballot):
            self.label = self._vote[vote.WINNER]
            self._since_index = sample[0]
            self.report()
        return True

    def report(self) -> None:
        if self.label >= 0:
            self._link.send_numbers(protocol.DECISION, self._since_index, self.label)
