"""Labelled recordings as single gestures."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinekit.apps.signals import feed_of, with_rates
from kinekit.errors import DataError
from kinekit.methods.gestures import shape
from kinekit.methods.gestures.cutting import repetitions
from kinekit.methods.gestures.pieces import cut
from kinekit.methods.gestures.tracing import LONGEST_TAKE_S, trace
from kinekit.methods.method import Example, labels_in
from kinekit.methods.recipe import Recipe
from kinekit.project import Project
from kinekit.project.sensor import COUNTS_PER_UNIT, Integers
from kinekit.recordings import signals
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE, choose_labels, labels_of, runs
from kinekit.recordings.resampling import resample, span_of

_LONGEST_UNCUT_S = 12
_SKELETON_HZ = 25
_COUNTS_PER_METRE = 8192


@dataclass(frozen=True)
class Place:
    """Where a take is in its session's [sample, signal]. `around` reaches half-way to the takes on either side."""

    signals: list[str]
    session: Integers
    rows: slice
    around: slice

    @property
    def counts(self) -> Integers:
        return self.session[self.rows]


@dataclass(frozen=True)
class Take(Example):
    """A skeleton's has only its evenly spaced `path`. A whole sensor's has that too, and its `frames`."""

    place: Place | None
    path: Integers | None = None
    frames: Integers | None = None

    @property
    def features(self) -> Integers:
        assert self.path is not None
        if self.frames is None:
            return shape.describe(self.path, self.path.shape[1])
        return shape.describe_rotation(self.path, shape.upward(self.frames))


def make_takes(sessions: Sequence[Session], recipe: Recipe, project: Project) -> list[Take]:
    """Each labelled stretch is one gesture. A long one is cut at its rests, and a skeleton's by its `rep` column."""
    found = set().union(*(labels_of(recording, recipe.label_column) for _, recording in sessions))
    labels = choose_labels(found, recipe.labels, recipe.label_column)
    if all(recording.joint_columns for _, recording in sessions):
        takes = [take for session in sessions for take in _skeleton_takes(session, recipe) if take.label in labels]
        if len({take.features.shape for take in takes}) > 1:
            raise DataError("These skeletons have different joints. Give them all the same columns.")
        return takes
    sessions = [each for each in sessions if not set(labels).isdisjoint(each.recording.texts[recipe.label_column])]
    names = signals.choose_signals([recording for _, recording in sessions], recipe.signals)
    if recipe.kind == "hmm-codebook" or recipe.input == "orientation":
        if not (sensors := signals.sensors_in(names)):
            raise DataError("Joint angles have no orientation. Use `--model gesture`.")
        sessions, names = [Session(person, with_rates(each)) for person, each in sessions], signals.six_of(sensors[0])
    is_traced = signals.is_one_whole_sensor(names) and (recipe.input != "signals" or recipe.kind == "hmm-codebook")
    is_drawn = is_traced and recipe.kind != "gesture"
    takes = [take for each in sessions for take in _sensed_takes(each, names, labels, is_drawn, recipe, project)]
    if missing := set(labels) - set(labels_in(takes)):
        raise DataError(
            f"No separate movement has the label {min(missing)!r}. "
            "Rest for a second between repetitions, or leave it out with --labels."
        )
    if not is_traced:
        return takes
    longest = LONGEST_TAKE_S * project.settings.sensor.rate_hz
    traces = trace([take.place.counts[:longest] for take in takes if take.place], project)
    return [
        replace(take, path=shape.rotation_path(frames), frames=frames)
        for take, frames in zip(takes, traces, strict=True)
    ]


def _sensed_takes(
    session: Session, names: list[str], labels: list[str], is_drawn: bool, recipe: Recipe, project: Project
) -> Iterator[Take]:
    feed, rate_hz = feed_of(session.recording, names, project), project.settings.sensor.rate_hz
    marks = session.recording.texts[recipe.label_column][feed.rows]
    pieces = []
    for run in (run for run in runs(marks) if marks[run.start] in labels):
        counts = feed.counts[run]
        own = _cut_drawn(counts, rate_hz) if is_drawn else cut(counts, names, rate_hz)
        own = own or [slice(0, len(counts))] * (marks[run.start] == NONE)
        pieces += [slice(run.start + piece.start, run.start + piece.stop) for piece in own]
    edges = [0, *((before.stop + after.start) // 2 for before, after in itertools.pairwise(pieces)), len(marks)]
    for rows, around in zip(pieces, itertools.pairwise(edges), strict=False):
        place = Place(names, feed.counts, rows, slice(*around))
        yield Take(session.person, feed.name, marks[rows.start], place, span_s=span_of(feed.times_s[rows]))


def _cut_drawn(counts: Integers, rate_hz: int) -> list[slice]:
    if len(counts) <= _LONGEST_UNCUT_S * rate_hz:
        return [slice(0, len(counts))]
    pieces = repetitions((counts / COUNTS_PER_UNIT)[:, 3:], rate_hz)
    return [piece for piece in pieces if piece.stop - piece.start <= LONGEST_TAKE_S * rate_hz]


def _skeleton_takes(session: Session, recipe: Recipe) -> Iterator[Take]:
    person, recording = session
    joints = resample(recording, recording.columns(recording.joint_columns), _SKELETON_HZ)
    labels = labels_of(recording, recipe.label_column)[joints.rows]
    numbers = recording.texts["rep"][joints.rows] if "rep" in recording.texts else labels
    for run in runs(labels + "\n" + numbers):
        if labels[run.start] and run.stop - run.start > 1:
            points = np.rint(joints.values[run] * _COUNTS_PER_METRE).astype(np.int64)
            distances = np.linalg.norm(np.diff(points, axis=0), axis=1).astype(np.int64)
            path = shape.evenly_spaced(points, distances)
            yield Take(person, recording.name, labels[run.start], None, path, span_s=span_of(joints.times_s[run]))
