"""Data sets: recordings or other tools' logs, laid out as DIR/PERSON/FILE or DIR/PERSON/LABEL/FILE."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.recordings.folders import guess_source, label_in_folder, label_in_name
from kinekit.recordings.hints import Hints
from kinekit.recordings.reading import Confirmed, read_with_notes
from kinekit.recordings.recording import Recording
from kinekit.recordings.tables import is_log

_TABLES = (".csv", ".csv.gz", ".tsv")
_OTHER_LOGS = (".json", ".txt", ".log")  # which may as well be notes or models
_SPLITS = ("training", "testing", "train", "test")  # Edge Impulse's folders, which are not people
_FOLDER_NAME = re.compile(r'[^\x00-\x1f./\\:*?"<>|][^\x00-\x1f/\\:*?"<>|]{0,63}')
MARK_STEM = "mark-"

_log = logging.getLogger(__name__)


class Session(NamedTuple):
    person: str
    recording: Recording


def find_recordings(sources: Iterable[PathLike]) -> list[Path]:
    """Those in the given files and folders, each once, and a folder's together."""
    folders: dict[Path, dict[str, Path]] = {}
    for source in map(Path, sources):
        if not source.exists():
            raise DataError(f"{source} does not exist. Give a recording, or a folder laid out as PERSON/FILE.csv.")
        paths = recordings_under(source) if source.is_dir() else [source]
        if not paths:
            raise DataError(
                f"There are no .csv or .csv.gz files in {source}, nor other logs. Make some with `kinekit record`."
            )
        for path in paths:
            folders.setdefault(path.parent.resolve(), {}).setdefault(path.name, path)
    if not folders:
        raise DataError("No data were given. Name a recording, or a folder laid out as PERSON/FILE.csv.")
    return [path for paths in folders.values() for path in paths.values()]


def recordings_under(folder: Path) -> list[Path]:
    paths = sorted(
        path
        for pattern in ("*", "*/*", "*/*/*")
        for path in folder.glob(pattern)
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
    return [path for path in paths if (name := path.name.lower()).endswith(_TABLES) or _is_other_log(name, path)]


def _is_other_log(name: str, path: Path) -> bool:
    return name.endswith(_OTHER_LOGS) and is_log(path)


def read_sessions(
    data: Iterable[PathLike], label_column: str = "label", label_from: str = "column", hints: Hints | None = None
) -> list[Session]:
    """A label that comes from a file's name or folder is put in `label_column`."""
    paths = find_recordings(data)
    recordings = list(_read_all(paths, hints))
    if label_from == "auto":
        has_column = label_column != "label" or any(label_column in each.texts for each in recordings)
        label_from = "column" if has_column else guess_source(paths)
    if label_from != "column":
        for path, recording in zip(paths, recordings, strict=True):
            if not (label := (label_in_name if label_from == "name" else label_in_folder)(path)):
                raise DataError(f"{path} has no column of labels, and none in its {label_from}. See --label-from.")
            recording.texts[label_column] = np.full(len(recording.times_s), label, object)
    folders = [persons_folder(path, label_from) for path in paths]
    names = [folder.name for folder in set(folders)]
    people = [folder.name if names.count(folder.name) == 1 else str(folder) for folder in folders]
    return list(map(Session, people, recordings))


def is_mark(file: str) -> bool:
    """A marked mistake's name may have its label in front."""
    return bool(re.fullmatch(rf"(.*\.)?{MARK_STEM}[0-9]+\.csv(\.gz)?", Path(file).name))


def folder_for(data: Path, person: str) -> Path:
    if not _FOLDER_NAME.fullmatch(person):
        raise DataError(f"The name {person!r} cannot be a folder's. Use up to 64 letters, digits and spaces.")
    return data / person


def persons_folder(path: Path, label_from: str) -> Path:
    folder = path.parent.resolve()
    folder = folder.parent if label_from == "folder" else folder
    return folder.parent if label_from != "column" and folder.name in _SPLITS else folder


def _read_all(paths: list[Path], hints: Hints | None) -> Iterator[Recording]:
    """What had to be inferred is said once for all the files that it holds for."""
    noted: dict[str, list[Path]] = {}
    confirmed: Confirmed = {}
    results = {}
    for path in paths:
        with suppress(DataError):  # a file at rest cannot show its units, but a later one of its layout may
            results[path] = read_with_notes([path], hints, confirmed)
    for path in paths:
        recording, notes = results.get(path) or read_with_notes([path], hints, confirmed)
        if notes:
            noted.setdefault(notes, []).append(path)
        yield recording
    for notes, own in noted.items():
        _log.warning("%s%s: %s.", own[0], f" and {len(own) - 1} more" * (len(own) > 1), notes)
