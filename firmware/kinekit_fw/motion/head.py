"""Stages for a sensor on the head."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.link import Link
from kinekit_fw.loop import Stage
from kinekit_fw.motion import gyro_offset
from kinekit_fw.motion.mounting import remount
from kinekit_fw.motion.orientation import Orientation, steps_per_sample

_NEVER_SATURATED = const(1 << 20)


class Calibration(Stage):
    """Turns samples into the head's frame, and takes off the gyroscope's offsets.

    With no stored `mounting` it holds samples back until the offsets are known: 20 °/s would look like a gesture.
    """

    def __init__(self, mounting: list[int] | None, rate_hz: int, link: Link) -> None:
        self._link = link
        self._period_us = 1_000_000 // rate_hz
        self._mounting = array("i", mounting) if mounting else None
        self._state = gyro_offset.new_state()
        self._known = array("i", (mounting is not None,))

    @property
    def is_done(self) -> bool:
        return self._known[0] != 0

    def step(self, sample: array[int]) -> bool:
        if self._mounting:
            remount(self._mounting, sample, 1, _NEVER_SATURATED)
        status = gyro_offset.remove(self._state, sample, 1, self._period_us)
        if self._known[0]:
            return True
        if status:
            self._known[0] = 1
            self.report()
        return False

    def report(self) -> None:
        self._link.send(protocol.CALIBRATION, self._known, 1)


class PoseStream(Stage):
    """The head's orientation, worked out only while a host asks for it."""

    def __init__(self, rate_hz: int, link: Link) -> None:
        self._link = link
        self._steps, self._step_us = steps_per_sample(rate_hz)
        self._orientation = Orientation()
        self._pose = array("i", [0] * 5)

    def step(self, sample: array[int]) -> bool:
        if self._link.topics & protocol.POSES:
            if sample[0] != self._pose[0] + 1:
                self._orientation.doubt()
            for _ in range(self._steps):
                self._orientation.step(sample, 1, self._step_us)
            self._pose[0] = sample[0]
            self._orientation.write_quaternion(self._pose, 1)
            self._link.send(protocol.POSE, self._pose, 5)
        return True
