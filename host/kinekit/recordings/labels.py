"""Labels: where they come from, and which are allowed."""

import itertools
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from kinekit.errors import DataError, suggestion
from kinekit.recordings.recording import Recording, Texts
from kinekit.words import as_argument

MAX_LABELS = 64
MAX_LABEL_CHARACTERS = 64
NONE = "none"  # the answer for a movement that is none of a model's labels
SOURCES = ("auto", "column", "name", "folder")


def label_problem(label: str) -> str | None:
    if 0 < len(label) <= MAX_LABEL_CHARACTERS and label.isprintable():
        return None
    return f"the label {label[:80]!r} is not 1 to {MAX_LABEL_CHARACTERS} printable characters"


def folded(name: str) -> str:
    """What is left of it without its case, its Unicode form and any space around it."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name.strip()).casefold())


def as_spelled(label: str, found: Iterable[str]) -> str:
    """A label that someone has typed, as the recordings spell it."""
    alike = [each for each in set(found) if folded(each) == folded(label)]
    return alike[0] if len(alike) == 1 else label


def labels_of(recording: Recording, label_column: str) -> Texts:
    if label_column not in recording.texts:
        others = "".join(f"name another as in `--label-column {as_argument(x)}`, " for x in list(recording.texts)[:1])
        raise DataError(
            f"{recording.name} has no column {label_column!r} to learn from. "
            f"Add one, {others}or take each file's label from its name or folder, as in `--label-from name`."
        )
    return recording.texts[label_column]


def choose_labels(found: Iterable[str], wanted: Sequence[str] | None, label_column: str) -> list[str]:
    found = sorted(set(found) - {""})
    if not found:
        raise DataError(f"The column {label_column!r} is blank throughout. Label the samples to learn from.")
    wanted = [as_spelled(label, found) for label in wanted or ()]
    for label in wanted:
        if label not in found:
            raise DataError(f"No sample has the label {label!r}. {suggestion(label, found[:MAX_LABELS])}")
    chosen = sorted(set(wanted or found))
    if len(chosen) > MAX_LABELS:
        raise DataError(f"There are {len(chosen)} labels; the limit is {MAX_LABELS}. Choose some with --labels.")
    for problem in filter(None, map(label_problem, chosen)):
        raise DataError(f"In the column {label_column!r}, {problem}. Rename it.")
    return chosen


def or_leave_out(unusable: Iterable[str], labels: Iterable[str], least: int = 1) -> str:
    """The end of a remedy, if that many labels would be left."""
    others = sorted(set(labels) - set(unusable))
    if len(others) < least or others == [NONE]:
        return ""
    return f", or train on the rest with `--labels {as_argument(','.join(others))}`"


def runs(values: np.ndarray, *others: np.ndarray) -> Iterator[slice]:
    """The stretches of equal values, in all of these columns."""
    edges = (np.flatnonzero(np.any([each[1:] != each[:-1] for each in (values, *others)], axis=0)) + 1).tolist()
    return itertools.starmap(slice, itertools.pairwise([0, *edges, len(values)]))
