"""The first sensor's orientation as a pose, while a host or a radio wants it."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.layout import FIRST_FINGER, INDEX, QUATERNION
from kinekit_fw.loop import Stage
from kinekit_fw.motion.orientation_stage import orientation_of
from kinekit_fw.rig import Rig


class PoseStream(Stage):
    def __init__(self, rig: Rig) -> None:
        self.topics = 0 if "slimevr" in rig.settings or "opentrack" in rig.settings else protocol.POSES
        self._orientation = orientation_of(rig, 0, self.topics)
        self._pose = rig.signals["pose"] = array("i", [0] * FIRST_FINGER)
        self._link = rig.link

    def step(self, sample: array[int]) -> bool:
        self._pose[INDEX] = sample[INDEX]
        self._orientation.write_quaternion(self._pose, QUATERNION)
        if self._link.topics & protocol.POSES:
            self._link.send(protocol.POSE, self._pose, FIRST_FINGER)
        return True
