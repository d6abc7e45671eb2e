"""What rules can see of a sensor, 25 times a second: the direction of gravity, and the mean rates in °/s. Q16."""

from array import array

import micropython

from kinekit_fw.layout import GYRO, LONE_SAMPLE_WORDS, reading_at
from kinekit_fw.motion.orientation import Orientation
from kinekit_fw.motion.orientation_stage import OrientationStage
from kinekit_fw.protocol import FRAME_HZ


@micropython.viper
def _accumulate(sums: ptr32, sample: ptr32, at: int) -> object:
    for axis in range(3):
        sums[axis] += sample[at + int(GYRO) + axis]
    sums[3] += 1


@micropython.viper
def _write(inputs: ptr32, at: int, rotation: ptr32, sums: ptr32) -> object:
    if sums[3]:  # below 25 Hz, a sample may have to serve two frames
        for axis in range(3):
            inputs[at + axis] = rotation[6 + axis] << 1
            inputs[at + 3 + axis] = sums[axis] // sums[3] * 500
            sums[axis] = 0
        sums[3] = 0


class Senses:
    def __init__(self, rate_hz: int, sensors: list[tuple[int, Orientation]], extra_inputs: int = 0) -> None:
        """`inputs` has six words for each sensor, given by its number and its orientation, and then room for others."""
        self.inputs = array("i", [0] * (6 * len(sensors) + extra_inputs))
        self._sensors = [(reading_at(sensor), each.rotation, array("i", [0] * 4)) for sensor, each in sensors]
        self._rate_hz = rate_hz
        self._due = 0

    def step(self, sample: array[int]) -> int:
        """Returns how many frames are due."""
        self._due += FRAME_HZ
        frames = self._due // self._rate_hz
        self._due %= self._rate_hz
        place = 0
        for at, rotation, sums in self._sensors:
            _accumulate(sums, sample, at)
            if frames:
                _write(self.inputs, place, rotation, sums)
            place += 6
        return frames


def trace(source_path: str, target_path: str, rate_hz: int) -> None:
    """From a file of one sensor's samples to a file of frames, for training and for the host's engine."""
    stage = OrientationStage(rate_hz)
    senses = Senses(rate_hz, [(0, stage.orientation)])
    sample = array("i", [0] * LONE_SAMPLE_WORDS)
    with open(source_path, "rb") as source, open(target_path, "wb") as target:
        while source.readinto(sample):
            stage.step(sample)
            for _ in range(senses.step(sample)):
                target.write(senses.inputs)
