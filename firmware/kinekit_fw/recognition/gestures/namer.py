"""Naming a whole take. `Gestures.name` in kinekit_codegen.gestures is its twin."""

from array import array

from micropython import const

from kinekit_fw.recognition.gestures.contest import BELIEVED, Contest
from kinekit_fw.recognition.gestures.frames import Frames
from kinekit_fw.recognition.gestures.judge import Judge
from kinekit_fw.recognition.gestures.model import Model, Poses
from kinekit_fw.recognition.gestures.points import take_pose

_ALL_THE_TIME_US = const(1 << 29)


class Namer:
    """The take's movement is judged first. If that is no gesture and the take is mostly still, its last pose is."""

    def __init__(self, model: Model, rate_hz: int) -> None:
        self.confidence = 0
        self._poses = model.poses
        self._frames = Frames(model.sensing, rate_hz)
        self._judge = Judge(model.movements, self._frames) if model.movements else None
        self._pose = array("i", [0] * (model.poses.width if model.poses else 0))
        self._moving = self._still = 0  # frames

    def step(self, values: array[int]) -> bool:
        frames = self._frames
        if not frames.step(values):
            return False
        if frames.weight:
            self._moving += 1
            if self._judge:
                self._judge.track.add()
        else:
            self._still += 1
            if self._poses:
                take_pose(self._pose, frames.levels, frames.kinds, frames.channels)
        return False

    def finish(self) -> int:
        """The label of all that it has seen, or -1. Sets `confidence`."""
        judge = self._judge
        self.confidence = 0
        if judge and judge.begin(0):
            judge.work(_ALL_THE_TIME_US)
            self.confidence = judge.confidence
            if judge.label >= 0:
                return judge.label
        return self._name_pose(self._poses) if self._poses and self._still > self._moving else -1

    def _name_pose(self, poses: Poses) -> int:
        contest = Contest(poses.matcher, self._pose)
        contest.advance(len(poses.matcher.owners))
        self.confidence = max(self.confidence, contest.confidence(poses.reach))
        return contest.winner if self.confidence >= BELIEVED else -1
