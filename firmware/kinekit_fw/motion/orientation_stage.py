"""A sensor's orientation as a signal: one stage works it out, however many parts read it."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.layout import INDEX, LONE_SAMPLE_WORDS, PRESENT, reading_at
from kinekit_fw.loop import Stage
from kinekit_fw.motion.orientation import Orientation, steps_per_sample
from kinekit_fw.rig import Rig


class OrientationStage(Stage):
    def __init__(self, rate_hz: int, sensor: int = 0, has_presence: bool = False) -> None:
        self.orientation = Orientation()
        self._at = reading_at(sensor)
        self._needs = has_presence << sensor
        self._steps, self._step_us = steps_per_sample(rate_hz)
        self._next_index = 0

    def step(self, sample: array[int]) -> bool:
        if self._needs and not sample[PRESENT] & self._needs:
            return True  # which leaves a gap
        if sample[INDEX] != self._next_index:
            self.orientation.doubt()
        self._next_index = (sample[INDEX] + 1) & protocol.INDEX_MASK
        for _ in range(self._steps):
            self.orientation.step(sample, self._at, self._step_us)
        return True


def orientation_of(rig: Rig, sensor: int, topics: int = 0) -> Orientation:
    """It is renewed before the stage that is being made. A reader that needs it only for some topics names them."""
    if sensor not in rig.oriented:
        stage = rig.oriented[sensor] = OrientationStage(rig.rate_hz, sensor, len(rig.source.sample) > LONE_SAMPLE_WORDS)
        stage.topics = topics
        rig.stages.append(stage)
    elif not topics:
        rig.oriented[sensor].topics = 0
    return rig.oriented[sensor].orientation
