"""Labelled recordings as uncut sets of an exercise."""

from collections.abc import Iterable
from dataclasses import dataclass

from kinekit.errors import DataError
from kinekit.learning.examples import choose_labels, labels_of, runs
from kinekit.learning.recipe import Recipe
from kinekit.project import Project
from kinekit.recordings.recording import Recording
from kinekit.rules.frames import Frames, framer

_SHORTEST_SET_S = 2


@dataclass(frozen=True)
class ExerciseSet:
    """`repetitions` is from the `rep` column, if there is one. Only scoring reads it."""

    person: str
    label: str
    frames: Frames
    repetitions: int | None


def make_sets(recordings: Iterable[tuple[str, Recording]], recipe: Recipe, project: Project) -> list[ExerciseSet]:
    sets = []
    found: set[str] = set()
    with framer(project) as maker:
        for person, recording in recordings:
            labels = labels_of(recording, recipe.label_column)
            found |= set(labels) - {""}
            if recipe.labels and set(recipe.labels).isdisjoint(labels):
                continue
            frames = maker.frames(recording)
            for run in runs(labels[frames.rows]):
                part = frames.part(run)
                if part.times_s[-1] - part.times_s[0] >= _SHORTEST_SET_S:
                    numbers = set(recording.texts["rep"][part.rows]) - {""} if "rep" in recording.texts else set()
                    sets.append(ExerciseSet(person, labels[part.rows[0]], part, len(numbers) or None))
    chosen = choose_labels(list(found), recipe.labels, recipe.label_column)
    if missing := set(chosen) - {each.label for each in sets}:
        raise DataError(f"No stretch of {min(missing)!r} lasts {_SHORTEST_SET_S} s. Label whole sets, uncut.")
    return [each for each in sets if each.label in chosen]
