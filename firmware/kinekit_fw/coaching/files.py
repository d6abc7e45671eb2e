"""Works on a file of samples in place of live sensors, for training, replay and reports."""

from array import array

from kinekit_fw.coaching.coach import Coach
from kinekit_fw.coaching.follower import Follower
from kinekit_fw.layout import INDEX, sample_words
from kinekit_fw.link import Link
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def trace(follower: Follower, period_frames: int, source_path: str, target_path: str) -> None:
    """Writes every limb's signals for each frame."""
    sample = array("i", [0] * sample_words(len(follower.limbs)))
    with open(source_path, "rb") as source, open(target_path, "wb") as target:
        while source.readinto(sample):
            if follower.sense(sample, period_frames):
                for limb in follower.limbs:
                    target.write(limb.values)


def practise(settings: dict[str, Any], source_path: str, target_path: str) -> None:
    """Writes each decision: the fields of the host's `Decisions`, in order."""
    cue = [-1, -1]

    def note_cue(kind: int, motor: int) -> None:
        cue[:] = [kind, motor]

    rig = Rig(settings, Link(b"", 0))
    rig.on_cue.append(note_cue)
    coach = Coach(rig, settings["models"][0])
    now = coach.follower
    sample = array("i", [0] * sample_words(len(now.limbs)))
    with open(source_path, "rb") as source, open(target_path, "wb") as target:
        while source.readinto(sample):
            note_cue(-1, -1)
            coach.step(sample)
            if now.has_decided:
                words = [
                    sample[INDEX],
                    now.is_matched,
                    now.is_cycle_over,
                    now.label,
                    now.tempo,
                    now.range,
                    now.time_point,
                ]
                words += (
                    [now.late_ms, now.matcher.distance, now.confidence()] + cue + list(now.error) + list(now.values)
                )
                target.write(array("i", words))
