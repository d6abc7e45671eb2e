"""The stage that calibrates a glove's samples, and gives later stages the hand's pose and orientation."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.layout import PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.motion.hand import Hand
from kinekit_fw.motion.stored_calibration import load_calibration
from kinekit_fw.rig import Rig


class Tracking(Stage):
    def __init__(self, rig: Rig) -> None:
        glove, calibration = rig.settings["glove"], load_calibration("glove", rig.calibration_file)
        self._hand = Hand(glove, calibration)
        self._track = self._hand.step
        self._sensors = rig.source
        self._calibrated = array("i", (all(name in calibration.get("sensors", ()) for name in glove["sensors"]),))
        self._link = rig.link
        self._pose = rig.signals["pose"] = self._hand.pose
        self.orientation = self._hand.orientation
        rig.oriented[0] = self

    def step(self, sample: array[int]) -> bool:
        self._track(sample, sample[PRESENT], self._sensors.dt_us)
        if self._link.topics & protocol.POSES:
            self._link.send(protocol.POSE, self._pose, len(self._pose))
        return True

    def report(self) -> None:
        self._link.send(protocol.MOUNTING, self._calibrated, 1)
