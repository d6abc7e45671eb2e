"""Works on a file of single gestures in place of a live sensor, for training and for `replay --whole`.

A row of the file is seven 32-bit words: the samples that are left of its take after it, then ax ay az gx gy gz.
"""

from array import array

from kinekit_fw.recognition.codebook_hmm import euler
from kinekit_fw.recognition.hmms import Hmms
from kinekit_fw.recognition.trail import Trail

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

CAPACITY = 1024


def _trails(path: str, rate_hz: int) -> "Iterator[Trail]":
    sample = array("i", [0] * 7)
    trail = Trail(rate_hz, CAPACITY)
    with open(path, "rb") as source:
        while source.readinto(sample):
            trail.step(sample)
            if not sample[0]:
                yield trail
                trail = Trail(rate_hz, CAPACITY)


def trace(source_path: str, target_path: str, rate_hz: int) -> None:
    """Writes nine words for each frame: its number in the take, the trail's five, then yaw, pitch and roll."""
    angles = array("i", (0, 0, 0))
    with open(target_path, "wb") as target:
        for trail in _trails(source_path, rate_hz):
            for frame in range(trail.newest + 1):
                euler(trail.ring, frame, angles)
                target.write(array("i", [frame] + list(trail.ring[5 * frame : 5 * frame + 5]) + list(angles)))


def name(source_path: str, rate_hz: int, hmms: Hmms) -> list[int]:
    return [hmms.best(trail, 0, trail.newest + 1) for trail in _trails(source_path, rate_hz)]
