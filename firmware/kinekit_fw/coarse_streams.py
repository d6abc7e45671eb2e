"""Samples in the sensors' own steps, which are a third shorter, for a board whose console is a UART."""

from array import array

import micropython

from kinekit_fw import protocol
from kinekit_fw.layout import FIRST_READING, GYRO, READING_WORDS
from kinekit_fw.rig import Rig
from kinekit_fw.streams import Samples


@micropython.viper
def coarsen(coarse: ptr32, sample: ptr32, count: int, shifts: int) -> object:
    """`shifts` is as a `Sensor`'s. The first word and the last are no readings."""
    coarse[0] = sample[0]
    coarse[count - 1] = sample[count - 1]
    first = int(FIRST_READING)
    while first < count - 1:
        for at in range(first, first + int(READING_WORDS)):
            shift = shifts & 3 if at < first + int(GYRO) else shifts >> 2
            coarse[at] = sample[at] + (1 << shift >> 1) >> shift
        first += int(READING_WORDS)


class CoarseSamples(Samples):
    def __init__(self, rig: Rig, topic: int = protocol.SAMPLES | protocol.WATCHED_SAMPLES) -> None:
        super().__init__(rig, topic)
        self._coarse = array("i", rig.source.sample)
        self._shifts = rig.source.sensors[0].shifts

    def step(self, sample: array[int]) -> bool:
        topics = self._link.topics
        if topics & self.topics and topics & protocol.COARSE:
            coarsen(self._coarse, sample, len(sample), self._shifts)
            self._link.send(protocol.COARSE_SAMPLE, self._coarse, len(sample))
        elif topics & self.topics:
            self._link.send(protocol.SAMPLE, sample, len(sample))
        return True


def raw_samples(rig: Rig) -> CoarseSamples:
    return CoarseSamples(rig, protocol.RAW_SAMPLES)
