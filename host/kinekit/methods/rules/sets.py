"""Labelled recordings as uncut sets of an exercise."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from kinekit.apps.signals import values_of
from kinekit.errors import DataError
from kinekit.methods.method import Example
from kinekit.methods.recipe import Recipe
from kinekit.methods.rules.frames import Frames, framer
from kinekit.project import Project
from kinekit.recordings import signals
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE, choose_labels, labels_of, or_leave_out, runs
from kinekit.recordings.recording import Recording

_SHORTEST_SET_S = 2

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ExerciseSet(Example):
    """`repetitions` is from the `rep` column, if there is one. Only scoring reads it."""

    frames: Frames
    repetitions: int | None
    is_whole: bool = True

    def split(self, share: float) -> tuple[Self, Self]:
        cut = round(share * len(self.frames.rows))
        first, second = (
            replace(self, frames=self.frames.part(rows), repetitions=None, is_whole=False)
            for rows in (slice(cut), slice(cut, None))
        )
        return first, second


def _narrowed(recording: Recording, chosen: list[str], project: Project) -> Recording:
    if not all(map(signals.is_joint, chosen)):
        return signals.only(recording, chosen)
    return replace(recording, numbers=dict(zip(chosen, values_of(recording, chosen, project).T, strict=True)))


def make_sets(sessions: Sequence[Session], recipe: Recipe, project: Project) -> list[ExerciseSet]:
    if recipe.signals:
        wanted = signals.choose_signals([recording for _, recording in sessions], recipe.signals)
        sessions = [Session(person, _narrowed(recording, wanted, project)) for person, recording in sessions]
    for name in signals.sensors_in(signals.measured(sessions[0].recording)):
        if name and not name.isidentifier():
            raise DataError(f"Rules cannot name the sensor {name!r}. Give it a name of letters and digits.")
    counts = [(len(signals.measured(recording)), recording.name) for _, recording in sessions]
    if min(counts)[0] < max(counts)[0]:
        _log.warning("%s lacks some of the signals that other recordings have.", min(counts)[1])
    found = set().union(*(labels_of(recording, recipe.label_column) for _, recording in sessions))
    chosen, sets = choose_labels(found, recipe.labels, recipe.label_column), []
    with framer(project) as maker:
        for person, recording in sessions:
            labels = labels_of(recording, recipe.label_column)
            if set(chosen).isdisjoint(labels):
                continue
            frames = maker.frames(recording)
            for run in runs(labels[frames.rows]):
                part = frames.part(run)
                if part.times_s[-1] - part.times_s[0] >= _SHORTEST_SET_S:
                    numbers = set(recording.texts["rep"][part.rows]) - {""} if "rep" in recording.texts else set()
                    sets.append(ExerciseSet(person, recording.name, labels[part.rows[0]], part, len(numbers) or None))
    if missing := set(chosen) - {NONE, *(each.label for each in sets)}:
        raise DataError(
            f"No stretch of {min(missing)!r} lasts {_SHORTEST_SET_S} s. "
            f"Label whole sets, uncut{or_leave_out(missing, chosen)}."
        )
    if not any(each.label in chosen for each in sets):
        raise DataError(f"There is only a little of {NONE!r}, which is what to ignore. Record an exercise too.")
    return [each for each in sets if each.label in chosen]
