"""Data sets: recordings or other tools' logs, laid out as DIR/PERSON/FILE or DIR/PERSON/LABEL/FILE."""

import functools
import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.recordings.folders import (
    SPLITS,
    as_sessions,
    guess_source,
    is_export,
    label_in_folder,
    label_in_name,
)
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.containers import CONTAINER_SUFFIXES, TEXT_SUFFIXES
from kinekit.recordings.logs.parts import is_log
from kinekit.recordings.reading import read_together
from kinekit.recordings.recording import Recording

_TABLES = (".csv", ".csv.gz", ".tsv")
_OTHER_LOGS = (*TEXT_SUFFIXES, *CONTAINER_SUFFIXES)  # which may as well be notes or models
_LABEL_COLUMN = re.compile(
    r"(act(ivity|ion)?|class|gesture|exercise|target|movement)[ _]?(name|label|id)?|labels", re.I
)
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
    """Down to PERSON/LABEL/FILE, where the file may be an app's export."""
    paths = [path for pattern in ("*", "*/*", "*/*/*") for path in folder.glob(pattern)]
    exports = [path for path in folder.glob("*/*/*/") if is_export(path)]
    paths = sorted([*paths, *(path for export in exports for path in export.iterdir())])
    shown = (path for path in paths if not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts))
    return [path for path in shown if (name := path.name.lower()).endswith(_TABLES) or _is_other_log(name, path)]


def _is_other_log(name: str, path: Path) -> bool:
    if not (name.removesuffix(".gz").endswith(_OTHER_LOGS) and path.is_file()):
        return False
    status = path.stat()
    return _was_log(path.resolve(), status.st_mtime_ns, status.st_size)


@functools.lru_cache(10_000)
def _was_log(path: Path, changed_ns: int, size: int) -> bool:
    """The studio asks again and again."""
    return is_log(path)


def read_sessions(
    data: Iterable[PathLike], label_column: str = "label", label_from: str = "column", hints: Hints | None = None
) -> list[Session]:
    """A label that comes from a file's name or folder is put in `label_column`."""
    places, recordings = read_logs(find_recordings(data), hints)
    if label_from == "auto":
        has_column = label_column != "label" or any(label_column in each.texts for each in recordings)
        label_from = "column" if has_column or _takes_other_column(recordings) else guess_source(places)
    if label_from != "column":
        for place, recording in zip(places, recordings, strict=True):
            if not (label := (label_in_name if label_from == "name" else label_in_folder)(place)):
                raise DataError(f"{place} has no column of labels, and none in its {label_from}. See --label-from.")
            recording.texts[label_column] = np.full(len(recording.times_s), label, object)
    folders = [persons_folder(place, label_from) for place in places]
    names = [folder.name for folder in set(folders)]
    people = [folder.name if names.count(folder.name) == 1 else str(folder) for folder in folders]
    return list(map(Session, people, recordings))


def read_logs(paths: Sequence[Path], hints: Hints | None) -> tuple[list[Path], list[Recording]]:
    """Each session's place, and its recording. What had to be inferred is said once for all that it holds for."""
    noted: dict[str, list[Path]] = defaultdict(list)
    sessions, places, recordings, strangers = as_sessions(paths), [], [], []
    for session, result in zip(sessions, read_together([each.paths for each in sessions], hints), strict=True):
        if isinstance(result, DataError):
            strangers.append(result)
        else:
            places.append(session.place)
            recordings.append(result[0])
            noted[result[1]].append(session.paths[0])
    if strangers and not recordings:
        raise strangers[0]
    if strangers:
        more = f", and {len(strangers) - 1} more like it" * (len(strangers) > 1)
        _log.warning("One file is passed over%s: %s", more, strangers[0])
    for notes, own in noted.items():
        if notes:
            _log.warning("%s%s: %s.", own[0], f" and {len(own) - 1} more" * (len(own) > 1), notes)
    return places, recordings


def _takes_other_column(recordings: list[Recording]) -> bool:
    """A column such as `activity` is the label if it changes within a file, which a file's name cannot."""
    for name in (name for name in recordings[0].texts if _LABEL_COLUMN.fullmatch(name)):
        if all(name in each.texts for each in recordings) and any(
            len(set(each.texts[name])) > 1 for each in recordings
        ):
            _log.info("The labels are in the column %r. See --label-column.", name)
            for each in recordings:
                each.texts["label"] = each.texts[name]
            return True
    return False


def is_mark(file: str) -> bool:
    """A marked mistake's name may have its label in front."""
    return bool(re.fullmatch(rf"(.*\.)?{MARK_STEM}[0-9]+\.csv(\.gz)?", Path(file).name))


def persons_folder(path: Path, label_from: str) -> Path:
    folder = path.parent.resolve()
    folder = folder.parent if label_from == "folder" else folder
    return folder.parent if label_from != "column" and folder.name in SPLITS else folder
