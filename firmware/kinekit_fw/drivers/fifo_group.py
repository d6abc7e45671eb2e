"""A few sensors, each through its FIFO, on the clock of the first."""

from array import array

import micropython

from kinekit_fw import protocol
from kinekit_fw.drivers.fifo_sensor import FifoSensor
from kinekit_fw.drivers.sensor import driver_for
from kinekit_fw.drivers.source import Source
from kinekit_fw.layout import FIRST_READING, LONE_SAMPLE_WORDS, PRESENT, READING_WORDS, sample_words
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class FifoGroup(Source):
    def __init__(self, rig: Rig) -> None:
        members = [
            FifoSensor(driver_for(rig.settings, number), rig.buses[bus], dict(rig.settings["sensor"], address=address))
            for number, (bus, _, address) in enumerate(rig.settings["places"])
        ]
        super().__init__([member.sensors[0] for member in members], sample_words(len(members)))
        self._members = members
        self._present = 0
        self._counts = [0] * len(members)
        self._loads = [(number, member.load, member.sample) for number, member in enumerate(members)]

    def poll(self) -> int:
        counts = self._counts
        self._present = 0
        for number in range(len(self._members)):
            member = self._members[number]
            is_due = not number or counts[0] or self.sensors[0].state != protocol.RUNNING
            count = counts[number] = member.poll() if is_due else 0
            if count > counts[0] > 0:
                chip: Any = member.sensors[0].chip
                if chip.form:  # its frames come at the right rate, but unevenly
                    counts[number] = chip.resampler.hold_back(counts[0])
            if member.changed or member.lost_samples:
                self.changed = self.changed or member.changed
                self.lost_samples += 0 if number else member.lost_samples
                member.changed = False
                member.lost_samples = 0
            self._present |= (self.sensors[number].state == protocol.RUNNING) << number
        return counts[0]

    def load(self, frame: int, sample: array[int]) -> None:
        """The clocks differ by a per cent or so. Now and then another sensor's frame is skipped, or serves twice."""
        counts = self._counts
        for number, load, reading in self._loads:
            if counts[number]:
                load(frame * counts[number] // counts[0], reading)
            _copy(reading, sample, READING_WORDS * number)
        sample[PRESENT] = self._present


@micropython.viper
def _copy(reading: ptr32, sample: ptr32, offset: int) -> object:
    for at in range(int(FIRST_READING), int(LONE_SAMPLE_WORDS)):
        sample[offset + at] = reading[at]
