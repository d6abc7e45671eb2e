"""Labelled recordings as single gestures."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinekit.apps.signals import feed_of, with_rates
from kinekit.errors import DataError
from kinekit.methods.gestures import shape
from kinekit.methods.gestures.cutting import repetitions
from kinekit.methods.gestures.pieces import Piece, cut, equal_pieces
from kinekit.methods.gestures.tracing import LONGEST_TAKE_S, trace
from kinekit.methods.method import Example, labels_in
from kinekit.methods.recipe import Recipe
from kinekit.project import Project
from kinekit.project.sensor import COUNTS_PER_UNIT, Integers
from kinekit.recordings import signals
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE, choose_labels, labels_of, or_leave_out, runs
from kinekit.recordings.resampling import resample, span_of
from kinekit.recordings.takes import take_numbers

_LONGEST_UNCUT_S = 12
_SINGLY_MARKED = 3  # stretches of one label in one recording show that each is one gesture
_NONE_PIECE_S = 4
_SKELETON_HZ = 25
_COUNTS_PER_METRE = 8192


@dataclass(frozen=True)
class Place:
    """Where a take is in its session's [sample, signal].

    `run` is more than `rows` where the take is a piece of a long hold or an unbroken movement. `around` reaches
    half-way to the takes on either side. `is_blank` is true for each of the session's samples that has no label.
    """

    signals: list[str]
    session: Integers
    is_blank: NDArray[np.bool_]
    rows: slice
    run: slice
    around: slice

    @property
    def counts(self) -> Integers:
        return self.session[self.rows]

    @property
    def share(self) -> slice:
        """Of its run, which its pieces divide among them."""
        return slice(max(self.run.start, self.around.start), min(self.run.stop, self.around.stop))

    @property
    def unlabelled(self) -> Integers:
        return self.session[self.around][self.is_blank[self.around]]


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
    """Each labelled stretch is one gesture. It ends where its file parts two takes, and a long one at its rests."""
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
            raise DataError("Joint angles have no orientation. Use `--model gesture --input signals`.")
        sessions, names = [Session(person, with_rates(each)) for person, each in sessions], signals.six_of(sensors[0])
    may_trace = recipe.input not in ("signals", "strokes") or recipe.kind == "hmm-codebook"
    is_traced = may_trace and signals.is_one_whole_sensor(names)
    is_drawn = is_traced and recipe.kind != "gesture"
    takes = [take for each in sessions for take in _sensed_takes(each, names, labels, is_drawn, recipe, project)]
    if missing := set(labels) - set(labels_in(takes)):
        raise DataError(
            f"No separate movement has the label {min(missing)!r}. "
            f"Rest for a second between repetitions{or_leave_out(missing, labels)}."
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
    stretches = [run for run in runs(marks, take_numbers(session.recording)[feed.rows]) if marks[run.start] in labels]
    repeats, pieces = Counter(marks[run.start] for run in stretches), []
    for run in stretches:
        counts, label = feed.counts[run], marks[run.start]
        is_marked_singly = is_drawn or repeats[label] >= _SINGLY_MARKED
        if label == NONE:  # all of it is to be ignored, and not only its largest movements
            own = equal_pieces(slice(0, len(counts)), min(len(counts), _NONE_PIECE_S * rate_hz))
        elif is_marked_singly and len(counts) <= _LONGEST_UNCUT_S * rate_hz:
            own = [Piece(whole := slice(0, len(counts)), whole)]
        else:
            own = _cut_drawn(counts, rate_hz) if is_drawn else cut(counts, names, rate_hz)
        pieces += [Piece(*(slice(run.start + each.start, run.start + each.stop) for each in piece)) for piece in own]
    middles = ((before.rows.stop + after.rows.start) // 2 for before, after in itertools.pairwise(pieces))
    is_blank = marks == ""
    for piece, around in zip(pieces, itertools.pairwise([0, *middles, len(marks)]), strict=False):
        place = Place(names, feed.counts, is_blank, *piece, slice(*around))
        yield Take(session.person, feed.name, marks[piece.rows.start], place, span_s=span_of(feed.times_s[piece.rows]))


def _cut_drawn(counts: Integers, rate_hz: int) -> list[Piece]:
    found = repetitions((counts / COUNTS_PER_UNIT)[:, 3:], rate_hz)
    return [Piece(rows, rows) for rows in found if rows.stop - rows.start <= LONGEST_TAKE_S * rate_hz]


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
