"""Test gestures cut from real recordings and joined end to end."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit import read_recording
from kinekit.project.sensor import Floats
from kinekit.recordings.resampling import resample

RATE_HZ = 100
# Those who made both a shake and a nod.
PEOPLE = ("head_iisc/p1", "head_iisc/p2", "head_iisc/p3", "head_st/p1")
_STILL_FILES = {"head_iisc/p3": "head_iisc/p5/still", "head_st/p1": "head_st/p1/stationary"}


def motion_of(path: Path) -> Floats:
    recording = read_recording(path)
    return resample(recording, recording.motion(), RATE_HZ).values


def splices(data: Path, person: str, script: Sequence[tuple[str, float]], count: int) -> Iterator[Floats]:
    """Pieces from random places, as they are, except that a rest borrowed from someone else is turned to fit."""
    sources = {name: motion_of(data / person / f"{name}.csv.gz") for name in ("nod", "shake")}
    sources["still"] = still = motion_of(data / f"{_STILL_FILES.get(person, person + '/still')}.csv.gz")
    if not _STILL_FILES.get(person, person).startswith(person):
        turn = Rotation.align_vectors([sources["shake"][:, :3].mean(axis=0)], [still[:, :3].mean(axis=0)])[0]
        sources["still"] = turn.apply(still.reshape(-1, 3)).reshape(-1, 6)
    random = np.random.default_rng(0)
    for _ in range(count):
        pieces = []
        for name, seconds in script:
            start = random.integers(len(sources[name]) - round(seconds * RATE_HZ))
            pieces.append(sources[name][start : start + round(seconds * RATE_HZ)])
        yield np.vstack(pieces)
