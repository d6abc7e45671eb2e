"""The first sensor's orientation, worked out only while a host or a radio wants it."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.loop import Stage
from kinekit_fw.motion.orientation import Orientation, steps_per_sample
from kinekit_fw.rig import Rig


class PoseStream(Stage):
    def __init__(self, rig: Rig) -> None:
        self._link = rig.link
        self._steps, self._step_us = steps_per_sample(rig.rate_hz)
        self._orientation = Orientation()
        self._pose = rig.signals["pose"] = array("i", [0] * 5)
        self._is_streamed = "slimevr" in rig.settings or "opentrack" in rig.settings
        self.topics = 0 if self._is_streamed else protocol.POSES

    def step(self, sample: array[int]) -> bool:
        is_asked = self._link.topics & protocol.POSES
        if is_asked or self._is_streamed:
            if sample[0] != self._pose[0] + 1:
                self._orientation.doubt()
            for _ in range(self._steps):
                self._orientation.step(sample, 1, self._step_us)
            self._pose[0] = sample[0]
            self._orientation.write_quaternion(self._pose, 1)
        if is_asked:
            self._link.send(protocol.POSE, self._pose, 5)
        return True
