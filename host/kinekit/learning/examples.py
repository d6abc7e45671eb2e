"""Labelled recordings, as the integers that the board's stages would see."""

import itertools
import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit.errors import DataError, suggestion
from kinekit.files import PathLike
from kinekit.learning.stored_model import MAX_LABELS, label_problem
from kinekit.recordings.dataset import find_recordings
from kinekit.recordings.reading import read_recording
from kinekit.recordings.recording import Recording, Texts
from kinekit.recordings.resampling import resample
from kinekit.sensor import Integers, SensorSettings

UNLABELLED = -1

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Take:
    """One recording at the board's rate. `classes` numbers each sample's label, or is UNLABELLED."""

    person: str
    counts: Integers
    classes: Integers


@dataclass(frozen=True)
class Examples:
    labels: list[str]
    takes: list[Take]

    @property
    def people(self) -> list[str]:
        return list(dict.fromkeys(take.person for take in self.takes))


def load_examples(
    data: Iterable[PathLike], sensor: SensorSettings, labels: Sequence[str] | None, label_column: str
) -> Examples:
    return make_examples(read_people(data), sensor, labels, label_column)


def read_people(data: Iterable[PathLike]) -> Iterator[tuple[str, Recording]]:
    people = find_recordings(data)
    names = [folder.name for folder in people]
    return (
        (folder.name if names.count(folder.name) == 1 else str(folder), read_recording(path))
        for folder, paths in people.items()
        for path in paths
    )


def labels_of(recording: Recording, label_column: str) -> Texts:
    if label_column not in recording.texts:
        raise DataError(
            f"{recording.name} has no column {label_column!r} to learn from. "
            "Add one, or name another with --label-column."
        )
    return recording.texts[label_column]


def make_examples(
    recordings: Iterable[tuple[str, Recording]],
    sensor: SensorSettings,
    labels: Sequence[str] | None = None,
    label_column: str = "label",
) -> Examples:
    """From pairs of person and recording. Samples with a label outside `labels` count as unlabelled."""
    numbers = {"": UNLABELLED}  # in order of appearance
    takes = []
    for person, recording in recordings:
        classes = np.array([numbers.setdefault(text, len(numbers) - 1) for text in labels_of(recording, label_column)])
        resampled = resample(recording, recording.motion(), sensor.rate_hz)
        takes.append(Take(person, sensor.counts(resampled.values), classes[resampled.rows]))

    found = [label for label in numbers if label]
    chosen = choose_labels(found, labels, label_column)
    renumbered = np.array([*(chosen.index(label) if label in chosen else UNLABELLED for label in found), UNLABELLED])
    takes = [Take(take.person, take.counts, renumbered[take.classes]) for take in takes]
    return Examples(chosen, [take for take in takes if (take.classes != UNLABELLED).any()])


def runs(values: np.ndarray) -> Iterator[slice]:
    """The stretches of equal values."""
    return itertools.starmap(
        slice, itertools.pairwise([0, *np.flatnonzero(values[1:] != values[:-1]) + 1, len(values)])
    )


def level_to_neutral(examples: Examples, label: str, sensor: SensorSettings) -> Examples:
    """Turn each person's samples so that gravity is vertical in the first two seconds of their `label`, if any."""
    if label not in examples.labels:
        raise DataError(f"No sample has the neutral label {label!r}. {suggestion(label, examples.labels)}")
    turns: dict[str, Rotation] = {}
    for take in examples.takes:
        rest = take.counts[take.classes == examples.labels.index(label), :3][: sensor.samples(2)]
        if len(rest) and take.person not in turns:
            turns[take.person] = Rotation.align_vectors([[0, 0, 1]], [rest.mean(axis=0)])[0]
    if others := [person for person in examples.people if person not in turns]:
        _log.warning("These people have no %r, and are left as they are: %s.", label, ", ".join(others))

    def levelled(take: Take) -> Take:
        turned = turns.get(take.person, Rotation.identity()).apply(take.counts.reshape(-1, 3).astype(float))
        return Take(
            take.person, np.clip(np.rint(turned), -(1 << 18), 1 << 18).astype(np.int64).reshape(-1, 6), take.classes
        )

    return Examples(examples.labels, list(map(levelled, examples.takes)))


def choose_labels(found: list[str], wanted: Sequence[str] | None, label_column: str) -> list[str]:
    if not found:
        raise DataError(f"The column {label_column!r} is blank throughout. Label the samples to learn from.")
    for label in wanted or ():
        if label not in found:
            raise DataError(f"No sample has the label {label!r}. {suggestion(label, sorted(found)[:MAX_LABELS])}")
    chosen = sorted(set(wanted or found))
    if len(chosen) > MAX_LABELS:
        raise DataError(f"There are {len(chosen)} labels; the limit is {MAX_LABELS}. Choose some with --labels.")
    for problem in filter(None, map(label_problem, chosen)):
        raise DataError(f"In the column {label_column!r}, {problem}. Rename it.")
    return chosen
