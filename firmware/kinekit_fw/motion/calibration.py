"""Stages that take the offsets off samples, and turn them into the body's frame."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.layout import FIRST_READING, PRESENT, reading_at
from kinekit_fw.loop import Stage
from kinekit_fw.motion import gyro_offset
from kinekit_fw.motion.mounting import remount
from kinekit_fw.motion.stored_calibration import load_calibration
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NEVER_SATURATED = const(1 << 20)


class Calibration(Stage):
    """For a lone sensor. With no stored mounting it holds samples back until the offsets are known, because 20 °/s
    would look like a gesture."""

    def __init__(self, rig: Rig, mounting: list[int] | None = None) -> None:
        self._link = rig.link
        self._period_us = 1_000_000 // rig.rate_hz
        self._mounting = array("i", mounting) if mounting else None
        self._remount: Any = mounting and remount  # so that a board without a mounting can free it
        self.state = gyro_offset.new_state()
        self.remove = gyro_offset.remove  # a pointer replaces both
        rig.signals["calibration"] = self
        self.is_done = mounting is not None
        self._message = array("i", (0,))

    def step(self, sample: array[int]) -> bool:
        if self._mounting:
            self._remount(self._mounting, sample, FIRST_READING, _NEVER_SATURATED)
        status = self.remove(self.state, sample, FIRST_READING, self._period_us)
        return self.is_done or self._hold_back(status)

    def report(self) -> None:
        self._message[0] = self.is_done
        self._link.send(protocol.CALIBRATION, self._message, 1)

    def _hold_back(self, is_known: int) -> bool:
        if is_known:
            self.is_done = True
            self.report()
        return False


class GroupCalibration(Calibration):
    """For named sensors. It waits for those that answer."""

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        del rig.signals["calibration"]  # it uses neither `state` nor `remove`
        self._states = [gyro_offset.new_state() for _ in rig.settings["places"]]

    def step(self, sample: array[int]) -> bool:
        are_known = True
        for sensor in range(len(self._states)):
            if sample[PRESENT] >> sensor & 1:
                status = gyro_offset.remove(self._states[sensor], sample, reading_at(sensor), self._period_us)
                are_known = are_known and status != gyro_offset.UNKNOWN
        return self.is_done or self._hold_back(are_known)


def stored(rig: Rig) -> Calibration | None:
    """With what `kinekit calibrate` has left on the board, if it has."""
    mounting = load_calibration("head", rig.calibration_file).get("sensors", {}).get("head")
    return Calibration(rig, mounting) if mounting or rig.settings["sensor"]["calibrate_gyro"] else None
