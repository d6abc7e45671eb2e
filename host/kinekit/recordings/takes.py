"""A recording's takes, and changes to them. Only labels ever change, never a sample."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from kinekit.errors import DataError
from kinekit.project.sensor import Integers
from kinekit.recordings.labels import label_problem, runs
from kinekit.recordings.recording import Recording, Texts
from kinekit.recordings.resampling import GAP_S

_PARTING_S = 0.06  # longer than a sample at the board's lowest rate, so that resampling keeps two takes apart
_TAKE_COLUMN = re.compile(
    r"(rep(etition)?|take|trial|segment|sequence|sample|gesture|instance|example|record(ing)?)"
    r"[ _]?(id|no|num(ber)?|index)?",
    re.IGNORECASE,
)
_LEAST_TAKE_ROWS = 5
_LONGEST_TAKE_S = 12
_MOST_UNEVEN = 2.5  # between the quartiles of the takes' lengths. Pieces between random dropouts differ by 4.8


@dataclass(frozen=True)
class Take:
    """An unbroken stretch of one label. `start_s` and `end_s` are the times of its first and last rows."""

    label: str
    start: int
    stop: int
    start_s: float
    end_s: float


def labels_or_blanks(recording: Recording) -> Texts:
    return recording.texts.get("label", np.full(len(recording.times_s), "", object))


def take_numbers(recording: Recording) -> Integers:
    """For each row, a number that changes where the file itself parts two takes: by a column, or by regular pauses."""
    times_s = recording.times_s
    for cells in (cells for name, cells in recording.texts.items() if _TAKE_COLUMN.fullmatch(name)):
        changes = np.append(False, cells[1:] != cells[:-1])
        if 0 < changes.sum() <= len(cells) / _LEAST_TAKE_ROWS:
            return np.cumsum(changes)
    pauses = np.diff(times_s, prepend=times_s[:1]) > GAP_S
    if len(starts := np.flatnonzero(pauses)) > 1:
        low_s, usual_s, high_s = np.quantile(times_s[[*starts - 1, -1]] - times_s[[0, *starts]], [0.25, 0.5, 0.75])
        if usual_s <= _LONGEST_TAKE_S and high_s < _MOST_UNEVEN * low_s:
            return np.cumsum(pauses)
    return np.zeros(len(times_s), np.int64)


def takes_of(recording: Recording) -> list[Take]:
    labels, times_s = labels_or_blanks(recording), recording.times_s
    return [
        Take(labels[run.start], run.start, run.stop, float(times_s[run.start]), float(times_s[run.stop - 1]))
        for run in runs(labels, take_numbers(recording))
        if labels[run.start]
    ]


def relabelled(recording: Recording, take: Take, label: str) -> Texts:
    labels = discarded(recording, take)
    labels[take.start : take.stop] = checked_label(label)
    return labels


def discarded(recording: Recording, take: Take) -> Texts:
    """Its samples stay, with no label, and nothing learns from them."""
    if take not in takes_of(recording):
        raise DataError("That take has changed meanwhile. Choose it again.")
    labels = labels_or_blanks(recording).copy()
    labels[take.start : take.stop] = ""
    return labels


def trimmed(recording: Recording, take: Take, start_s: float, end_s: float) -> Texts:
    """It may grow too, into what has no label."""
    return _with_take(recording, discarded(recording, take), start_s, end_s, take.label)


def marked(recording: Recording, start_s: float, end_s: float, label: str) -> Texts:
    """With a new take."""
    return _with_take(recording, labels_or_blanks(recording).copy(), start_s, end_s, checked_label(label))


def split(recording: Recording, take: Take, at_s: float) -> Texts:
    labels = relabelled(recording, take, take.label)
    first, stop = np.searchsorted(recording.times_s, [at_s - _PARTING_S / 2, at_s + _PARTING_S / 2]).tolist()
    stop = max(stop, first + 1)
    if not take.start + 2 <= first < stop <= take.stop - 2:
        raise DataError(f"Split it well between {take.start_s:.2f} and {take.end_s:.2f} s, where it begins and ends.")
    labels[first:stop] = ""
    return labels


def checked_label(label: str) -> str:
    if problem := label_problem(label := unicodedata.normalize("NFC", label.strip())):
        raise DataError(f"Cannot label it so: {problem}.")
    return label


def _with_take(recording: Recording, labels: Texts, start_s: float, end_s: float, label: str) -> Texts:
    start, stop = recording.times_s.searchsorted(start_s - 1e-6), recording.times_s.searchsorted(end_s + 1e-6)
    if not (start_s < end_s and stop - start >= 2):
        raise DataError(f"There are not two samples from {start_s:g} to {end_s:g} s. Choose a longer stretch.")
    if (taken := np.flatnonzero(labels[start:stop] != "")).size:
        time_s = recording.times_s[row := start + taken[0]]
        raise DataError(f"That would cover a take of {labels[row]!r}, at {time_s:.2f} s. Trim or discard that first.")
    labels[start:stop] = label
    return labels
