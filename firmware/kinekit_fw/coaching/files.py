"""Works on a file of samples in place of live sensors, for training, replay and reports."""

from array import array

from kinekit_fw.coaching.coach import Coach
from kinekit_fw.coaching.follower import Follower

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _Log:
    """Stands in for the motors and the link."""

    def __init__(self) -> None:
        self.words = [-1, -1]

    def play(self, *_: object) -> None:
        pass

    send = play

    def send_numbers(self, _kind: int, _index: int, cue: int, motor: int) -> None:
        self.words = [cue, motor]


def trace(follower: Follower, period_frames: int, source_path: str, target_path: str) -> None:
    """Writes every limb's signals for each frame."""
    sample = array("i", [0] * (2 + 6 * len(follower.limbs)))
    with open(source_path, "rb") as source, open(target_path, "wb") as target:
        while source.readinto(sample):
            if follower.sense(sample, period_frames):
                for limb in follower.limbs:
                    target.write(limb.values)


def practise(settings: dict[str, Any], patterns: bytes, source_path: str, target_path: str) -> None:
    """Writes each decision: the fields of kinekit.coach.running.Decisions, in order."""
    log: Any = _Log()
    coach = Coach(settings, patterns, log, log)
    now = coach.follower
    sample = array("i", [0] * (2 + 6 * len(now.limbs)))
    with open(source_path, "rb") as source, open(target_path, "wb") as target:
        while source.readinto(sample):
            log.words = [-1, -1]
            coach.step(sample)
            if now.has_decided:
                words = [sample[0], now.is_matched, now.is_cycle_over, now.label, now.tempo, now.range, now.time_point]
                words += [now.late_ms, now.matcher.distance] + log.words + list(now.error) + list(now.values)
                target.write(array("i", words))
