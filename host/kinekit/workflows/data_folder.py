"""A project's recordings, to look through and to correct. Every change can be undone, and no original is lost."""

import itertools
import threading
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.files.atomic import write_new
from kinekit.files.locks import locked
from kinekit.files.outputs import ORIGINALS, numbered
from kinekit.project import Project
from kinekit.recordings import dataset, takes
from kinekit.recordings.csv_format import write_new_recording
from kinekit.recordings.faults import Fault, Sketch, find_faults, sketch
from kinekit.recordings.folder_names import folder_for
from kinekit.recordings.folders import guess_source, label_in_folder, label_in_name
from kinekit.recordings.logs.units import Confirmed
from kinekit.recordings.reading import read_with_notes
from kinekit.recordings.recording import Recording, Texts
from kinekit.recordings.relabelling import Originals, recording_names, write_labels
from kinekit.recordings.takes import Take

_UNDO_STEPS = 100
_CACHED_VALUES = 60_000_000

_Stamp = tuple[int, int, int]


@dataclass(frozen=True)
class Entry:
    """One file. `name` is its path within the data folder. If it cannot be read, it has only a `problem`."""

    name: str
    person: str = ""
    row_count: int = 0
    span_s: tuple[float, float] = (0, 0)
    takes: list[Take] = field(default_factory=list)
    notes: str = ""  # what had to be inferred
    problem: str = ""
    has_labels: bool = False  # in a column of its own


class DataFolder:
    """Safe to use from several threads."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.path = project.folder / "data"
        self._originals = Originals(self.path / ORIGINALS)
        self._lock = threading.RLock()
        self._entries: dict[str, tuple[_Stamp, Entry]] = {}
        self._sketches: dict[tuple[_Stamp, tuple[Take, ...]], list[Sketch]] = {}
        self._recordings: OrderedDict[str, tuple[_Stamp, Recording]] = OrderedDict()
        self._confirmed: Confirmed = {}
        self._undoes: deque[tuple[str, Callable[[], str | None]]] = deque(maxlen=_UNDO_STEPS)

    def entries(self) -> list[Entry]:
        with self._lock:
            paths = dataset.recordings_under(self.path) if self.path.is_dir() else []
            names = list(map(self.name_of, paths))
            fresh = {name for name in names if name not in self._entries}
            for name in [name for name in names if self._entry(name).problem and name in fresh and len(fresh) > 1]:
                self._entries.pop(name, None)  # a file at rest cannot show its units, but a later one may have
            entries = list(map(self._entry, names))
        if not entries or any(each.has_labels for each in entries):
            return entries
        source = guess_source(paths, is_said=False)
        return [each if each.problem else self._labelled_by(source, each) for each in entries]

    def name_of(self, path: PathLike) -> str:
        return Path(path).relative_to(self.path).as_posix()

    def counts(self) -> Counter[tuple[str, str]]:
        """Of takes, by label and person."""
        return Counter((take.label, entry.person) for entry in self.entries() for take in entry.takes)

    def labelled_files(self) -> list[Path]:
        """Those to train on. One that cannot be read is refused, and not passed over."""
        entries = self.entries()
        for problem in (each.problem for each in entries if each.problem):
            raise DataError(problem)
        return [self.path / each.name for each in entries if each.takes]

    def faults(self) -> dict[tuple[str, Take], list[Fault]]:
        """Of the takes that have any."""
        with self._lock:
            entries = [each for each in self.entries() if each.takes]
            keys = [(self._stamp(each.name), tuple(each.takes)) for each in entries]
            self._sketches = {
                key: self._sketches.get(key) or sketch(self.open(each.name), each.takes, self._project.settings.sensor)
                for each, key in zip(entries, keys, strict=True)
            }
            found = find_faults([each for key in keys for each in self._sketches[key]])
        places = [(entry.name, take) for entry in entries for take in entry.takes]
        return {place: faults for place, faults in zip(places, found, strict=True) if faults}

    def open(self, name: str) -> Recording:
        with self._lock:
            if name not in self._recordings or self._recordings[name][0] != self._stamp(name):
                self._read(name)
            self._recordings.move_to_end(name)
            return self._recordings[name][1]

    def edit(self, name: str, description: str, change: Callable[[Recording], Texts]) -> str:
        """`change` gives the new labels, as those of `takes` do. Returns the file's name, which can change."""
        with self._lock, locked(self.path):  # another studio may be changing the same file
            if any(each.takes and not each.has_labels and each.name != name for each in self.entries()):
                raise DataError(
                    "These files take their labels from their names, so one of them cannot have labels of its own. "
                    "Move them out of the data folder, and add them as logs."
                )
            before = takes.labels_or_blanks(recording := self.open(name))
            name = self._write(name, after := change(recording))

            def undo() -> str:
                if not np.array_equal(takes.labels_or_blanks(self.open(name)), after):
                    raise DataError(f"{name} has been changed by another program, so that cannot be undone.")
                return self._write(name, before)

            self._undoes.append((description, undo))
            return name

    def has_original(self, name: str) -> bool:
        return bool(self._originals.copies(name))

    def restore(self, name: str) -> str:
        """Its labels, as they were before any change."""
        copies = self._originals.copies(name)
        original = read_with_notes(copies[-1:], None, self._confirmed)[0] if copies else None
        if not original or len(original.times_s) != len(self.open(name).times_s):
            raise DataError(f"No earlier labels of {name} are kept. Look in {self.path / ORIGINALS}.")
        return self.edit(name, f"restoring {name}", lambda _: takes.labels_or_blanks(original))

    def remove(self, name: str) -> None:
        with self._lock:
            kept = self._set_aside(name)

            def undo() -> str:
                path = self._path(name)
                others = itertools.islice(numbered(path, "{stem}-{number}{suffix}"), 1, None)
                return self.name_of(write_new(itertools.chain([path], others), kept.read_bytes()))

            self._undoes.append((f"removing {name}", undo))

    def add(self, recording: Recording, logs: Sequence[Path], person: str, label: str = "") -> str:
        """A recording that was read from these logs, which are kept too. A `label` covers all of it."""
        if label:
            marks = np.full(len(recording.times_s), takes.checked_label(label), object)
            recording = replace(recording, texts=recording.texts | {"label": marks})
        recording = replace(recording, texts=recording.texts | {"label": takes.labels_or_blanks(recording)})
        with self._lock:
            stem = logs[0].name.lstrip(".").removesuffix(".gz").rsplit(".", 1)[0] or "log"
            folder = self._project.own(folder_for(self.path, person))
            for log in logs:
                self._originals.keep(f"{folder.name}/logs/{log.name}", log.read_bytes())
            name = self.name_of(write_new_recording(recording_names(folder, stem), recording))

            def undo() -> None:
                self._set_aside(name)

            self._undoes.append((f"adding {name}", undo))
            return name

    @property
    def undoable(self) -> str | None:
        return self._undoes[-1][0] if self._undoes else None

    def undo(self) -> str | None:
        """Returns the name of the file that is as it was, unless it has gone."""
        with self._lock:
            if not self._undoes:
                raise DataError("There is nothing to undo.")
            return self._undoes.pop()[1]()

    def _path(self, name: str) -> Path:
        self._project.own(self.path / ORIGINALS)
        path = self._project.own(self.path / name)
        if Path(name).is_absolute() or any(part.startswith(".") for part in Path(name).parts):
            raise DataError(f"{name!r} is not one of the project's recordings.")
        return path

    def _stamp(self, name: str) -> _Stamp:
        try:
            status = self._path(name).stat()
        except OSError as error:
            raise DataError(f"Cannot read {name}: {error.strerror}.") from None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def _entry(self, name: str) -> Entry:
        stamp = None
        try:
            stamp = self._stamp(name)
            if name not in self._entries or self._entries[name][0] != stamp:
                self._read(name)
        except DataError as error:
            self._entries[name] = stamp or (0, 0, 0), Entry(name, problem=str(error))
        return self._entries[name][1]

    def _read(self, name: str) -> None:
        stamp = self._stamp(name)
        self._remember(name, stamp, *read_with_notes([self._path(name)], None, self._confirmed))

    def _remember(self, name: str, stamp: _Stamp, recording: Recording, notes: str) -> None:
        span_s = float(recording.times_s[0]), float(recording.times_s[-1])
        person = dataset.persons_folder(self.path / name, "column").name
        found, has_labels = takes.takes_of(recording), "label" in recording.texts
        entry = Entry(name, person, len(recording.times_s), span_s, found, notes, has_labels=has_labels)
        self._entries[name], self._recordings[name] = (stamp, entry), (stamp, recording)
        self._recordings.move_to_end(name)
        sizes = [len(each.times_s) * (1 + len(each.numbers)) for _, each in self._recordings.values()]
        for _ in range(np.count_nonzero(np.cumsum(sizes[::-1])[1:] > _CACHED_VALUES)):
            self._recordings.popitem(last=False)

    def _labelled_by(self, source: str, entry: Entry) -> Entry:
        label = (label_in_name if source == "name" else label_in_folder)(path := self.path / entry.name)
        whole = Take(label, 0, entry.row_count, *entry.span_s)
        return replace(entry, person=dataset.persons_folder(path, source).name, takes=[whole] * bool(label))

    def _write(self, name: str, labels: Texts) -> str:
        recording = self.open(name)
        name = write_labels(self.path, name, recording, labels, self._originals)
        self._remember(name, self._stamp(name), replace(recording, texts=recording.texts | {"label": labels}), "")
        return name

    def _set_aside(self, name: str) -> Path:
        self._stamp(name)  # it is there
        kept = self._originals.keep(f"removed/{name}", self._path(name).read_bytes())
        self._path(name).unlink()
        return kept
