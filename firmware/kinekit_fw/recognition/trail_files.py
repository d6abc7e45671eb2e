"""Single gestures from a file in place of a live sensor, for training and for `replay --whole`."""

from array import array

from kinekit_fw.events import GESTURE
from kinekit_fw.layout import INDEX, LONE_SAMPLE_WORDS
from kinekit_fw.loop import Stage
from kinekit_fw.motion.orientation_stage import OrientationStage, orientation_of
from kinekit_fw.recognition.codebook_hmm import euler
from kinekit_fw.recognition.trail import Trail
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

CAPACITY = 1024


def _trails(path: str, rate_hz: int) -> "Iterator[Trail]":
    """A row of the file is a lone sensor's sample. Each take's indices begin at 0."""
    sample = array("i", [0] * LONE_SAMPLE_WORDS)
    with open(path, "rb") as source:
        has_more = source.readinto(sample)
        while has_more:
            stage = OrientationStage(rate_hz)
            trail = Trail(stage.orientation, rate_hz, CAPACITY)
            while has_more and (sample[INDEX] or trail.newest < 0):
                stage.step(sample)
                trail.step()
                has_more = source.readinto(sample)
            yield trail


def trace(source_path: str, target_path: str, rate_hz: int) -> None:
    """Writes nine words for each frame: its number in the take, the trail's five, then yaw, pitch and roll."""
    angles = array("i", (0, 0, 0))
    with open(target_path, "wb") as target:
        for trail in _trails(source_path, rate_hz):
            for frame in range(trail.newest + 1):
                euler(trail.ring, frame, angles)
                target.write(array("i", [frame] + list(trail.ring[5 * frame : 5 * frame + 5]) + list(angles)))


class WholeFile(Stage):
    """Takes all that it is given as one gesture. Its model is the only one."""

    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._hmms = __import__(model["module"]).hmms
        self._trail = Trail(orientation_of(rig, model["sensor"]), rig.rate_hz, CAPACITY)
        self._least_confidence: int = model["least_confidence"]
        self._events = rig.events

    def step(self, sample: array[int]) -> bool:
        self._trail.step()
        return True

    def finish(self) -> None:
        hmms = self._hmms
        best = hmms.best(self._trail, 0, self._trail.newest + 1) if self._trail.newest > 0 else -1
        confidence = hmms.confidence(best) if best >= 0 else 0
        if best >= 0 and confidence >= self._least_confidence:
            self._events.tell(GESTURE, best, 0, 0, confidence)
        elif self._least_confidence:
            self._events.tell(GESTURE, len(hmms.gates), 0, 0, 100 - confidence)
