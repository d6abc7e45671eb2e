"""The features of a whole data set, worked out once for all of its folds and candidates."""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from kinekit.apps.signals import feed_of
from kinekit.errors import DataError, suggestion
from kinekit.methods.classifier.inputs import Input, parse_input
from kinekit.methods.method import Example, labels_in, people_in
from kinekit.methods.recipe import Recipe
from kinekit.project import Project
from kinekit.project.sensor import SensorSettings
from kinekit.recordings import signals
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import as_spelled, choose_labels, labels_of, runs
from kinekit.recordings.resampling import span_of

UNLABELLED = -1
# A few sped-up copies of the moving gestures keep a tree from telling them apart by speed alone.
ROWS_PER_FAST_COPY = 8
_FAST_GAINS = np.array([1, 1, 1, 3, 3, 3])
_FULL_SCALE = 1 << 18
_NEUTRAL_S = 2

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FeatureTable:
    """All takes end to end, in few large arrays, which joblib's workers can share."""

    features: NDArray[np.int32]
    hop: int
    starts: list[int]  # of each take, and the end of the last
    faster: NDArray[np.int32] | None  # every eighth row, at three times the speed

    def rows(self, span: "Span") -> slice:
        first, end = (self.starts[span.take] - (-sample // self.hop) for sample in (span.start, span.stop))
        return slice(first, end)

    def classes(self, spans: Sequence["Span"], labels: list[str], settling_rows: int = 0) -> NDArray[np.int8]:
        """Each row's label, as far as these spans say. Up to half of a span may be left out at its start."""
        classes = np.full(len(self.features), UNLABELLED, np.int8)
        for span in spans:
            rows = self.rows(span)
            first = rows.start + min(settling_rows, (rows.stop - rows.start) // 2)
            classes[first : rows.stop] = labels.index(span.label)
        return classes


class Corpus:
    """`has_choice` says that it has a glove's sensors and its joints, and that nobody has said which to use."""

    def __init__(
        self, takes: list[NDArray[np.int32]], names: list[str], sensor: SensorSettings, has_choice: bool
    ) -> None:
        self.counts = np.vstack(takes)
        self.starts = np.cumsum([0, *map(len, takes)]).tolist()
        self.signals = names
        self.has_choice = has_choice
        self._sensor = sensor
        self._tables: dict[Input, FeatureTable] = {}

    def input(self, name: str, recipe: Recipe) -> Input:
        names = self.signals
        if self.has_choice:
            names = [each for each in names if signals.is_joint(each) == (recipe.signals == ("joints",))]
        try:
            return parse_input(name, names)
        except ValueError as error:
            raise DataError(f"Cannot train: {error}.") from None

    def table(self, source: Input) -> FeatureTable:
        """Motion is the first columns of posture."""
        source = replace(source, name="posture") if source.name == "motion" else source
        if source not in self._tables:
            takes = self._features(source, 1)
            faster = (
                np.vstack(self._features(source, _FAST_GAINS))[::ROWS_PER_FAST_COPY].copy() if source.widths else None
            )
            starts = np.cumsum([0, *map(len, takes)]).tolist()
            self._tables[source] = FeatureTable(np.vstack(takes), source.hop(self._sensor), starts, faster)
        return self._tables[source]

    def _features(self, source: Input, gains: np.ndarray | int) -> list[NDArray[np.int32]]:
        columns = list(map(self.signals.index, source.signals))
        takes = (self.counts[start:stop, columns].astype(np.int64) for start, stop in itertools.pairwise(self.starts))
        return [source.extract(counts * gains, self._sensor).astype(np.int32) for counts in takes]


@dataclass(frozen=True)
class Span(Example):
    """A stretch of one label, in samples from the start of its take."""

    corpus: Corpus
    take: int
    start: int
    stop: int

    @property
    def counts(self) -> NDArray[np.int32]:
        first = self.corpus.starts[self.take]
        return self.corpus.counts[first + self.start : first + self.stop]

    def split(self, share: float) -> tuple[Self, Self] | None:
        cut = self.start + round(share * (self.stop - self.start))
        if not self.start < cut < self.stop:
            return None
        start_s, end_s = self.span_s
        cut_s = start_s + share * (end_s - start_s)
        return replace(self, stop=cut, span_s=(start_s, cut_s)), replace(self, start=cut, span_s=(cut_s, end_s))


def make_spans(sessions: Sequence[Session], recipe: Recipe, project: Project) -> list[Span]:
    marks = [labels_of(recording, recipe.label_column) for _, recording in sessions]
    labels = choose_labels(set().union(*map(set, marks)), recipe.labels, recipe.label_column)
    used = [(*session, own) for session, own in zip(sessions, marks, strict=True) if not set(labels).isdisjoint(own)]
    recordings = [recording for _, recording, _ in used]
    names = signals.choose_signals(recordings, recipe.signals)
    joints = [] if recipe.signals or signals.is_joint(names[0]) else signals.tracked(recordings[0])
    joints = joints if all(signals.tracked(each) == joints for each in recordings) else []
    takes, found = [], []
    for take, (person, recording, own) in enumerate(used):
        feed = feed_of(recording, names + joints, project)
        takes.append(feed.counts.astype(np.int32))
        own = own[feed.rows]
        found += [(person, feed, own[run.start], take, run) for run in runs(own)]
    corpus = Corpus(takes, names + joints, project.settings.sensor, bool(joints))
    spans = [
        Span(person, feed.name, label, corpus, take, run.start, run.stop, span_s=span_of(feed.times_s[run]))
        for person, feed, label, take, run in found
        if label in labels
    ]
    if recipe.neutral:
        _level_to_neutral(spans, as_spelled(recipe.neutral, labels), project.settings.sensor)
    return spans


def _level_to_neutral(spans: list[Span], label: str, sensor: SensorSettings) -> None:
    """Turn each person's sensors so that gravity is vertical in the first two seconds of their `label`, if any."""
    if label not in labels_in(spans):
        raise DataError(f"No sample has the neutral label {label!r}. {suggestion(label, labels_in(spans))}")
    corpus, others = spans[0].corpus, []
    for person in people_in(spans):
        own = [span for span in spans if span.person == person]
        if not (rests := [span for span in own if span.label == label]):
            others.append(person)
            continue
        rest = np.vstack([span.counts for span in rests if span.take == rests[0].take])[: sensor.samples(_NEUTRAL_S)]
        for name in signals.sensors_in(corpus.signals):
            columns = [corpus.signals.index(each) for each in signals.six_of(name) if each in corpus.signals]
            if signals.signal_name(name, "ax") in corpus.signals:
                turn = Rotation.align_vectors([[0, 0, 1]], [rest[:, columns[:3]].mean(axis=0)])[0]
                for take in {span.take for span in own}:
                    counts = corpus.counts[corpus.starts[take] : corpus.starts[take + 1]]
                    turned = turn.apply(counts[:, columns].reshape(-1, 3).astype(float)).reshape(len(counts), -1)
                    counts[:, columns] = np.clip(np.rint(turned), -_FULL_SCALE, _FULL_SCALE)
    if others:
        _log.warning("These people have no %r, and are left as they are: %s.", label, ", ".join(others))
