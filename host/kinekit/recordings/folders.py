"""What the names of files and folders say of labels, people and sessions."""

import logging
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from kinekit.recordings.logs.names import sensor_named

SPLITS = ("training", "testing", "train", "test")  # Edge Impulse's folders, which are not people

_SENSOR_IN_NAME = re.compile(
    r"[\W_]*(acc(el+(eromet(er|re)|eration)?)?|gyr(o(scope)?)?|gravity|mag(n(et(ometer)?)?)?|\d[\d.]* ?hz)(?![a-z])",
    re.I,
)
_NOTES_OF_AN_EXPORT = ("meta", "Metadata.csv")  # phyphox's and Sensor Logger's

_log = logging.getLogger(__name__)


class Files(NamedTuple):
    """Those of one session. Its label and its person are told from `place`, which need not exist."""

    place: Path
    paths: list[Path]


def label_in_name(path: Path) -> str:
    """Up to its first dot, as Edge Impulse has it, and without a take's number or date at its end."""
    return _tidy(re.sub(r"[\W_\d]*\d[\W_]*$", "", path.name.partition(".")[0]))


def label_in_folder(path: Path) -> str:
    return _tidy(path.resolve().parent.name)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def guess_source(paths: Sequence[Path], is_said: bool = True) -> str:
    """For files with no column of labels: their names, unless those are one label, or only follow the folders."""
    pairs = [(label_in_name(path), label_in_folder(path)) for path in paths]
    names, folders = map(set, zip(*pairs, strict=True))
    are_unique = (
        len(names) > 0.8 * len(paths) and len(paths) > len(folders) and (len(names) == len(paths) or len(paths) > 20)
    )
    are_repeated = 2 * sum(name.casefold() == folder.casefold() for name, folder in pairs) >= len(paths)
    places: dict[str, set[str]] = defaultdict(set)
    for name, folder in pairs:
        places[name].add(folder)
    # The same folders under several people, whose files' names seldom recur in another of those folders.
    is_nested = len({path.resolve().parent for path in paths}) > len(folders) and folders.isdisjoint(SPLITS)
    is_nested = is_nested and 2 * sum(len(each) == 1 for each in places.values()) > len(places)
    says_little = "" in names or len(names) == 1 or are_unique or are_repeated or is_nested
    source = "folder" if len(folders) > 1 and says_little else "name"
    shown = ", ".join(sorted(names if source == "name" else folders)[:8])
    if is_said:
        _log.info("There is no column of labels, so each file's %s is its label: %s. See --label-from.", source, shown)
    return source


def is_export(folder: Path) -> bool:
    """Whether it is what an app writes for one session: a file for each sensor, named for nothing else."""
    names = [path.name for path in folder.glob("*") if path.is_file()]
    bare = {sensor_named(name) for name in names if not _SENSOR_IN_NAME.sub("", name.partition(".")[0])}
    has_notes = any((folder / each).exists() for each in _NOTES_OF_AN_EXPORT)
    return "accel" in bare and (has_notes or (len(bare) > 1 and all(map(sensor_named, names))))


def as_sessions(paths: Sequence[Path]) -> list[Files]:
    """Files whose paths differ only in the sensor that they name are one session, and so is an app's export."""
    exports = {folder for folder in {path.parent for path in paths} if is_export(folder)}
    groups: dict[Path, list[Path]] = defaultdict(list)
    for path in paths:
        export = next((folder for folder in path.parents[:2] if folder in exports), None)
        has_sensor = sensor_named(path.name) or sensor_named(path.parent.name)
        groups[export or (_without_sensor(path) if has_sensor else path)].append(path)
    sessions = []
    for place, own in groups.items():
        kinds = {sensor_named(path.name) or sensor_named(path.parent.name): path for path in own}
        if place in exports and len(own) > 1:
            sessions.append(Files(place.resolve(), [place]))
        elif len(kinds) == len(own) > 1 and "accel" in kinds:
            sessions.append(Files(place, [kinds[each] for each in ("accel", "gyro", "gravity") if each in kinds]))
        else:
            sessions += [Files(path, [path]) for path in own]
    return sessions


def _without_sensor(path: Path) -> Path:
    folder = path.parent if _SENSOR_IN_NAME.sub("", path.parent.name) else path.parent.parent
    return folder / (_SENSOR_IN_NAME.sub("", path.name).lstrip("_- ") or "log")
