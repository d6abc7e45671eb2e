"""The stage that waits for the gyroscope's offsets, and then takes them off."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.link import Link
from kinekit_fw.loop import Stage
from kinekit_fw.motion import gyro_offset


class GyroCalibration(Stage):
    """Holds samples back until the offsets are known: 20 °/s of offset would look like a gesture."""

    def __init__(self, rate_hz: int, link: Link) -> None:
        self._link = link
        self._period_us = 1_000_000 // rate_hz
        self._state = gyro_offset.new_state()
        self._known = array("i", (0,))

    @property
    def is_done(self) -> bool:
        return self._known[0] != 0

    def step(self, sample: array[int]) -> bool:
        status = gyro_offset.remove(self._state, sample, 1, self._period_us)
        if self._known[0]:
            return True
        if status:
            self._known[0] = 1
            self.report()
        return False

    def report(self) -> None:
        self._link.send(protocol.CALIBRATION, self._known, 1)
