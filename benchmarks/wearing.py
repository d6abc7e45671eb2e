"""A band that is worn another way, on real wrists."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from benchmarks.common import data_set, fitted, table
from kinekit import Hints, Project, Recipe, read_recording
from kinekit.apps.signals import feed_of
from kinekit.methods.stored_model import StoredModel
from kinekit.project import Settings
from kinekit.project.profiles import load_profile
from kinekit.project.sensor import AXES, Integers, SensorSettings
from kinekit.project.wearing import SIGNS, USUAL, Way
from kinekit.workflows.wearing_check import OVERLAP_S, STEP_S, wearing_check

RATE_HZ = 50
WRIST = Project(Path(), Settings(version=1, app="wrist", sensor=SensorSettings(rate_hz=50)), load_profile())
_UNITS = Hints(gyro_unit="deg/s")
_TAUGHT_TAKES = 5
_GLIDE_S, _REST_S = 1, 1
_VOCABULARIES = {"all ten": None, "four swipes": ["swipe_down", "swipe_left", "swipe_right", "swipe_up"]}


def counts_in(path: Path) -> Integers:
    return feed_of(read_recording(path, hints=_UNITS), AXES, WRIST).counts


def takes_of(person: str, labels: Sequence[str] | None = None) -> tuple[list[Path], list[Path]]:
    """The first takes of each gesture, and the later ones."""
    by_label = defaultdict(list)
    for path in sorted((data_set("wrist_commands") / person).iterdir()):
        by_label[path.name.rpartition("_")[0]].append(path)
    chosen = [paths for label, paths in by_label.items() if not labels or label in labels]
    return [path for paths in chosen for path in paths[:_TAUGHT_TAKES]], [
        path for paths in chosen for path in paths[_TAUGHT_TAKES:]
    ]


def joined(takes: Sequence[Integers]) -> tuple[Integers, list[int]]:
    """One stream, in which the arm glides from each take's last pose to the next one's first; and each take's end."""
    poses = np.repeat([1, 0], 3)
    pieces, last = [], takes[0][0] * poses
    for take in takes:
        glide = np.linspace(last, take[0] * poses, _GLIDE_S * RATE_HZ).astype(np.int64)
        pieces.append(np.vstack([glide, np.tile(glide[-1], (_REST_S * RATE_HZ, 1)), take]))
        last = take[-1] * poses
    return np.vstack(pieces), np.cumsum(list(map(len, pieces))).tolist()


def first_notice(models: Mapping[str, StoredModel], counts: Integers) -> tuple[Way, int] | None:
    """The way that `monitor` would name, and the sample at which it would."""
    with wearing_check(models, WRIST, USUAL) as check:
        for start in range(0, len(counts), STEP_S * RATE_HZ):
            first, end = max(start - OVERLAP_S * RATE_HZ, 0), start + STEP_S * RATE_HZ
            if way := check.add(counts[first:end], first, end >= len(counts)):
                return way, end
    return None


def noticed(people: Sequence[str] = ()) -> str:
    """Each person's model hears their later takes in a random order, and one other person's everyday life."""
    lives = sorted(data_set("wrist_everyday").iterdir())
    everyone = sorted(path.name for path in data_set("wrist_commands").iterdir())
    rows = []
    for name, labels in _VOCABULARIES.items():
        needed_gestures, misnamed, false_notices, everyday_notices, everyday_h, tried = [], 0, 0, 0, 0.0, 0
        for person in people or everyone[1::2]:  # the check's constants were chosen on the others
            taught, later = takes_of(person, labels)
            if not later:
                continue
            tried += 1
            sessions = [(person, read_recording(path, hints=_UNITS)) for path in taught]
            models = {"model": fitted(sessions, Recipe("gesture"), WRIST).model}
            stream, ends = joined([counts_in(later[n]) for n in np.random.default_rng(0).permutation(len(later))])
            for way, signs in SIGNS.items():
                if not (notice := first_notice(models, stream * signs)):
                    continue
                if way == USUAL:
                    false_notices += 1
                elif notice[0] == way:
                    needed_gestures.append(np.searchsorted(ends, notice[1]))
                else:
                    misnamed += 1
            life = np.vstack([counts_in(path) for path in sorted(lives[everyone.index(person)].iterdir())])
            everyday_notices += first_notice(models, life) is not None
            everyday_h += len(life) / RATE_HZ / 3600
        after = f"{np.median(needed_gestures):.0f}" if needed_gestures else ""
        named = f"{len(needed_gestures)} of {tried * (len(SIGNS) - 1)}"
        rows.append(
            [name, named, after, misnamed, f"{false_notices} of {tried}", f"{everyday_notices} in {everyday_h:.1f} h"]
        )
    header = ["Gestures", "Wrong ways named", "After gestures (median)", "Misnamed", "Worn rightly", "Everyday life"]
    return table(header, rows)
