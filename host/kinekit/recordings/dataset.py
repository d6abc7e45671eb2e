"""Data sets: DIR/PERSON/FILE."""

from collections.abc import Iterable
from pathlib import Path

from kinekit.errors import DataError
from kinekit.files import PathLike

_SUFFIXES = (".csv", ".csv.gz", ".tsv")


def find_recordings(sources: Iterable[PathLike]) -> dict[Path, list[Path]]:
    """The recordings in the given files and folders, each once, by the folder of the person who made them."""
    people: dict[Path, list[Path]] = {}
    for source in map(Path, sources):
        if not source.exists():
            raise DataError(f"{source} does not exist. Give a recording, or a folder laid out as PERSON/FILE.csv.")
        paths = _recordings_under(source) if source.is_dir() else [source]
        if not paths:
            raise DataError(f"There are no .csv or .csv.gz files in {source}. Make some with `kinekit record`.")
        for path in paths:
            known = people.setdefault(path.parent.resolve(), [])
            if all(path.name != other.name for other in known):
                known.append(path)
    if not people:
        raise DataError("No data were given. Name a recording, or a folder laid out as PERSON/FILE.csv.")
    return people


def _recordings_under(folder: Path) -> list[Path]:
    return sorted(
        path
        for pattern in ("*", "*/*", "*/*/*")
        for path in folder.glob(pattern)
        if path.name.lower().endswith(_SUFFIXES)
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
