"""Takes that are copies of others. A model that is scored on what it has learned seems better than it is."""

import logging
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kinekit.project.sensor import Integers
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import runs
from kinekit.recordings.overlaps import sample_numbers
from kinekit.recordings.recording import Recording, Texts

_WHOLE_SHARE = 0.95  # of a file's rows, since the ends of a match may be missed
_MOST_NOTES = 5
_NOBODY = -1

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Copy:
    """The `takes` of one recording that repeat the `original`. With `is_whole` it has no others."""

    name: str
    original: str
    takes: list[slice]
    is_whole: bool

    def __str__(self) -> str:
        if self.name == self.original:
            return f"{self.name} is given twice"
        if self.is_whole:
            return f"{self.name} repeats samples of {self.original}"
        return f"{self.name} has {len(self.takes)} take{'s' * (len(self.takes) > 1)} that {self.original} has too"


def without_copies(sessions: Sequence[Session], label_column: str | None) -> list[Session]:
    """With no `label_column`, each recording is one take."""
    copies = find_copies([each.recording for each in sessions], label_column)
    return leave_out(sessions, copies, label_column)


def leave_out(
    sessions: Sequence[Session], copies: Sequence[Copy | None], label_column: str | None, of_what: str = ""
) -> list[Session]:
    """And say so. `copies` has an entry for each session."""
    found = list(filter(None, copies))
    for copy in found[:_MOST_NOTES]:
        _log.warning("%s, so %s left out%s.", copy, "it is" if copy.is_whole else "that part is", of_what)
    if others := found[_MOST_NOTES:]:
        _log.warning("%d more copies are left out%s, such as %s.", len(others), of_what, others[-1].name)
    kept = []
    for (person, recording), repeated in zip(sessions, copies, strict=True):
        if repeated is None:
            kept.append(Session(person, recording))
        elif label_column and not repeated.is_whole:
            labels = recording.texts[label_column].copy()
            for take in repeated.takes:
                labels[take] = ""
            kept.append(Session(person, replace(recording, texts=recording.texts | {label_column: labels})))
    return kept


def find_copies(
    recordings: Sequence[Recording], label_column: str | None, originals: Container[int] = ()
) -> list[Copy | None]:
    """For each recording. Those whose numbers are among the `originals` are never copies."""
    numbers = sample_numbers(recordings)
    holders = np.bincount(np.concatenate([np.unique(own) for own in numbers]))
    sharing = [at for at, own in enumerate(numbers) if holders[own].max() > 1]
    labels = {at: _labels(recordings[at], label_column) for at in sharing}
    sharing.sort(key=lambda at: _rank(recordings[at], labels[at]))
    compiled = _compilations(sharing, numbers, len(holders))
    sharing.sort(key=lambda at: (at not in originals, at in compiled))

    copies: list[Copy | None] = [None] * len(recordings)
    seen_by, labelled_by = np.full((2, len(holders)), _NOBODY)
    for at in sharing:
        own, is_labelled = numbers[at], labels[at] != ""
        owners = (labelled_by if is_labelled.any() else seen_by)[own]
        takes = [run for run in runs(labels[at]) if is_labelled[run.start]] or [slice(0, len(own))]
        repeated = [take for take in takes if np.mean(owners[take] != _NOBODY) >= 0.5]
        if repeated and at not in originals:
            original = recordings[int(np.bincount(owners[owners != _NOBODY]).argmax())]
            copies[at] = Copy(recordings[at].name, original.name, repeated, repeated == takes)
            if repeated == takes:
                continue
        seen_by[own[seen_by[own] == _NOBODY]] = at
        labelled_by[own[is_labelled & (owners == _NOBODY)]] = at
    return copies


def _labels(recording: Recording, label_column: str | None) -> Texts:
    same: Texts = np.full(len(recording.times_s), "" if label_column else "all", object)
    return recording.texts.get(label_column or "", same)


def _rank(recording: Recording, labels: Texts) -> tuple[int, ...]:
    """The likeliest original first: it has more labelled rows, more columns and digits, and a shorter name."""
    value_count = sum(len(np.unique(column)) for column in recording.numbers.values())
    return -int(np.count_nonzero(labels != "")), -value_count, len(Path(recording.name).name)


def _compilations(ranked: list[int], numbers: list[Integers], count: int) -> set[int]:
    """Files that were joined together from shorter ones, which know their own person and session."""
    found, holder = set(), np.full(count, _NOBODY)
    for at in reversed(ranked):
        own = holder[numbers[at]]
        if len(np.unique(own[own != _NOBODY])) > 1 and np.mean(own != _NOBODY) >= _WHOLE_SHARE:
            found.add(at)
        else:
            holder[numbers[at]] = at
    return found
