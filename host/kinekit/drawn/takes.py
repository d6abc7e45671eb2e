"""Labelled recordings as single gestures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from kinekit.drawn import shape
from kinekit.drawn.cutting import repetitions
from kinekit.drawn.tracing import LONGEST_TAKE_S, trace
from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.learning.examples import choose_labels, labels_of, make_examples, read_people, runs
from kinekit.learning.recipe import Recipe
from kinekit.project import Project
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import resample
from kinekit.sensor import COUNTS_PER_UNIT, Integers

_LONGEST_UNCUT_S = 12
_SKELETON_HZ = 25
_COUNTS_PER_METRE = 8192


@dataclass(frozen=True)
class Take:
    """`path` is evenly spaced. A skeleton has no `frames`."""

    person: str
    label: str
    path: Integers
    frames: Integers | None

    @property
    def features(self) -> Integers:
        if self.frames is None:
            return shape.describe(self.path, self.path.shape[1])
        return shape.describe_rotation(self.path, shape.upward(self.frames))


def load_takes(data: Iterable[PathLike], recipe: Recipe, project: Project) -> list[Take]:
    return make_takes(read_people(data), recipe, project)


def make_takes(recordings: Iterable[tuple[str, Recording]], recipe: Recipe, project: Project) -> list[Take]:
    """Each labelled stretch is one gesture. A long one is cut at its rests, and a skeleton's by its `rep` column."""
    recordings = list(recordings)
    if all(recording.joint_columns for _, recording in recordings):
        takes = [take for person, recording in recordings for take in _skeleton_takes(person, recording, recipe)]
        chosen = choose_labels(list({take.label for take in takes}), recipe.labels, recipe.label_column)
        if len({take.path.shape for take in takes}) > 1:
            raise DataError("These skeletons have different joints. Give them all the same columns.")
        return [take for take in takes if take.label in chosen]
    sensor = project.settings.sensor
    examples = make_examples(recordings, sensor, recipe.labels, recipe.label_column)
    pieces = [
        (take.person, examples.labels[take.classes[run.start]], piece)
        for take in examples.takes
        for run in runs(take.classes)
        if take.classes[run.start] >= 0
        for piece in _cut(take.counts[run], sensor.rate_hz)
    ]
    if missing := set(examples.labels) - {label for _, label, _ in pieces}:
        raise DataError(
            f"No separate movement has the label {min(missing)!r}. "
            "Rest for a second between repetitions, or leave it out with --labels."
        )
    traces = trace([counts for *_, counts in pieces], project)
    return [
        Take(person, label, shape.rotation_path(frames), frames)
        for (person, label, _), frames in zip(pieces, traces, strict=True)
    ]


def _cut(counts: Integers, rate_hz: int) -> list[Integers]:
    if len(counts) <= _LONGEST_UNCUT_S * rate_hz:
        return [counts]
    pieces = (counts[piece] for piece in repetitions((counts / COUNTS_PER_UNIT)[:, 3:], rate_hz))
    return [piece for piece in pieces if len(piece) <= LONGEST_TAKE_S * rate_hz]


def _skeleton_takes(person: str, recording: Recording, recipe: Recipe) -> Iterator[Take]:
    joints = resample(recording, recording.columns(recording.joint_columns), _SKELETON_HZ)
    labels = labels_of(recording, recipe.label_column)[joints.rows]
    numbers = recording.texts["rep"][joints.rows] if "rep" in recording.texts else labels
    for run in runs(labels + "\n" + numbers):
        if labels[run.start] and run.stop - run.start > 1:
            points = np.rint(joints.values[run] * _COUNTS_PER_METRE).astype(np.int64)
            distances = np.linalg.norm(np.diff(points, axis=0), axis=1).astype(np.int64)
            yield Take(person, labels[run.start], shape.evenly_spaced(points, distances), None)
