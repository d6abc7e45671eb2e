"""Stages that send samples to a host that asks for them."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig


class Samples(Stage):
    """As the recognisers see them."""

    def __init__(self, rig: Rig, topic: int = protocol.SAMPLES | protocol.WATCHED_SAMPLES) -> None:
        self._link = rig.link
        self.topics = topic

    def step(self, sample: array[int]) -> bool:
        if self._link.topics & self.topics:
            self._link.send(protocol.SAMPLE, sample, len(sample))
        return True


def raw_samples(rig: Rig) -> Samples:
    """Before calibration."""
    return Samples(rig, protocol.RAW_SAMPLES)
