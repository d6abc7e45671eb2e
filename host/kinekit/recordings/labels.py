"""Labels: where they come from, and which are allowed."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from kinekit.errors import DataError, suggestion
from kinekit.recordings.recording import Recording, Texts

MAX_LABELS = 64
MAX_LABEL_CHARACTERS = 64
NONE = "none"  # the answer for a movement that is none of a model's labels
SOURCES = ("auto", "column", "name", "folder")


def label_problem(label: str) -> str | None:
    if 0 < len(label) <= MAX_LABEL_CHARACTERS and label.isprintable():
        return None
    return f"the label {label[:80]!r} is not 1 to {MAX_LABEL_CHARACTERS} printable characters"


def labels_of(recording: Recording, label_column: str) -> Texts:
    if label_column not in recording.texts:
        raise DataError(
            f"{recording.name} has no column {label_column!r} to learn from. "
            "Add one, name another with --label-column, or use --label-from name or folder."
        )
    return recording.texts[label_column]


def choose_labels(found: Iterable[str], wanted: Sequence[str] | None, label_column: str) -> list[str]:
    found = sorted(set(found) - {""})
    if not found:
        raise DataError(f"The column {label_column!r} is blank throughout. Label the samples to learn from.")
    for label in wanted or ():
        if label not in found:
            raise DataError(f"No sample has the label {label!r}. {suggestion(label, found[:MAX_LABELS])}")
    chosen = sorted(set(wanted or found))
    if len(chosen) > MAX_LABELS:
        raise DataError(f"There are {len(chosen)} labels; the limit is {MAX_LABELS}. Choose some with --labels.")
    for problem in filter(None, map(label_problem, chosen)):
        raise DataError(f"In the column {label_column!r}, {problem}. Rename it.")
    return chosen


def runs(values: np.ndarray) -> Iterator[slice]:
    """The stretches of equal values."""
    edges = (np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()
    return itertools.starmap(slice, itertools.pairwise([0, *edges, len(values)]))
