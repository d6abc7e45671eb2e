"""Finding held poses in a stream. A pose is reported once, and must be left before it is reported again."""

from array import array

from micropython import const

from kinekit_fw.recognition.gestures.contest import BELIEVED, Contest
from kinekit_fw.recognition.gestures.frames import Frames
from kinekit_fw.recognition.gestures.model import Poses
from kinekit_fw.recognition.gestures.points import apart, take_pose

_LEEWAY = const(2)  # a hold may wander by the poses' radius over this

# Beside a label, what may be spent.
_NOTHING = const(-1)
_EVERYTHING = const(-2)


class Holds:
    """When `work` is true, `label` has been held for `held_ms`."""

    def __init__(self, poses: Poses, frames: Frames) -> None:
        self.label = -1
        self.confidence = self.held_ms = 0
        self.is_judging = False
        self._poses = poses
        self._frames = frames
        self._pose = array("i", [0] * poses.width)
        self._anchor = array("i", self._pose)  # where this hold began
        self._stop = array("i", self._pose)  # where the last movement ended
        self._spent_at = array("i", self._pose)
        self._spent = _NOTHING  # what is not reported until the pose has left `_spent_at`
        self._is_lost = False
        self._contest = Contest(poses.matcher, self._pose)

    def forget(self) -> None:
        """Whatever is held after a gap was not seen to be taken."""
        self.held_ms = 0
        self.is_judging = False
        self._is_lost = True

    def spend_stop(self) -> None:
        """The pose that a gesture ends in is a part of that gesture."""
        for at in range(self._poses.width):
            self._spent_at[at] = self._stop[at]
        self._spent = _EVERYTHING

    def step_frame(self) -> None:
        poses = self._poses
        frames = self._frames
        if not self.is_judging or frames.weight:
            self._take(self._pose)
        if self._is_lost:
            self._is_lost = False
            self._take(self._spent_at)
            self._spent = _EVERYTHING
        elif self._spent != _NOTHING and apart(self._pose, self._spent_at, 0, poses.width) > poses.radius:
            self._spent = _NOTHING
        if frames.weight:
            self._take(self._stop)
        if frames.weight or apart(self._pose, self._anchor, 0, poses.width) > poses.radius // _LEEWAY:
            self._take(self._anchor)
            self.held_ms = 0
            self.is_judging = False
        elif self.is_judging:
            self.held_ms += frames.period_ms
        elif self.held_ms < poses.hold_ms:
            self.held_ms += frames.period_ms
            self.is_judging = self.held_ms >= poses.hold_ms
            self._contest.begin()

    def work(self, budget_us: int) -> bool:
        if self.is_judging and self._contest.advance(max(budget_us // self._poses.matcher.entry_us, 1)):
            self.is_judging = False
            return self._decide()
        return False

    def _decide(self) -> bool:
        self.label = self._contest.winner
        self.confidence = self._contest.confidence(self._poses.reach)
        if self.confidence < BELIEVED or self._spent == _EVERYTHING or self._spent == self.label:
            return False
        self._take(self._spent_at)
        self._spent = self.label
        return True

    def _take(self, pose: array[int]) -> None:
        take_pose(pose, self._frames.levels, self._frames.kinds, self._frames.channels)
