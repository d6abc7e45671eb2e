"""Labels: where they come from, and which are allowed."""

import itertools
import logging
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from kinekit.errors import DataError, suggestion
from kinekit.recordings.recording import Recording, Texts

MAX_LABELS = 64
MAX_LABEL_CHARACTERS = 64
NONE = "none"  # the answer for a movement that is none of a model's labels
SOURCES = ("auto", "column", "name", "folder")

_log = logging.getLogger(__name__)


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


def label_in_name(path: Path) -> str:
    """Up to its first dot, as Edge Impulse has it, and without a take's number or date at its end."""
    return _tidy(re.sub(r"[\W_\d]*\d[\W_]*$", "", path.name.partition(".")[0]))


def label_in_folder(path: Path) -> str:
    return _tidy(path.resolve().parent.name)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def guess_source(paths: Sequence[Path], is_said: bool = True) -> str:
    """For files with no column of labels: their names, unless those are one label or nearly one to a file."""
    names, folders = (set(map(read, paths)) for read in (label_in_name, label_in_folder))
    are_unique = len(names) == len(paths) > len(folders)
    source = "folder" if len(folders) > 1 and ("" in names or len(names) == 1 or are_unique) else "name"
    shown = ", ".join(sorted(names if source == "name" else folders)[:8])
    if is_said:
        _log.info("There is no column of labels, so each file's %s is its label: %s. See --label-from.", source, shown)
    return source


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
