"""Writing new labels into a recording's file, after a copy of the file has been put aside."""

import csv
import hashlib
import io
import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from kinekit.errors import DataError
from kinekit.files.atomic import write_atomically, write_new
from kinekit.files.outputs import KEPT_RECORDING, write_output
from kinekit.recordings.csv_format import guard, write_new_recording, write_recording_as
from kinekit.recordings.recording import Recording, Texts


class Originals:
    """Every content that a file had before kinekit wrote over it, under `folder`, by the same name and a number."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def copies(self, name: str) -> list[Path]:
        """Oldest first. Each has a folder of its own, because a log's name can say what is in it."""
        return list(itertools.takewhile(Path.exists, self._places(name)))

    def keep(self, name: str, content: bytes) -> Path:
        copies = self.copies(name)
        return copies[-1] if copies and copies[-1].read_bytes() == content else write_new(self._places(name), content)

    def keep_unless_ours(self, name: str, content: bytes) -> None:
        mark = self._mark(name)
        if not (self.copies(name) and mark.is_file() and mark.read_bytes() == _digest(content)):
            self.keep(name, content)

    def note_ours(self, name: str, content: bytes) -> None:
        write_atomically(self._mark(name), _digest(content))

    def _places(self, name: str) -> Iterator[Path]:
        path = Path(name)
        return (self._folder / path.parent / str(number) / path.name for number in itertools.count(1))

    def _mark(self, name: str) -> Path:
        return self._folder / f"{name}.sha256"


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def write_labels(folder: Path, name: str, recording: Recording, labels: Texts, originals: Originals) -> str:
    """Another tool's log becomes a recording, which may need another name. Returns the name."""
    path = folder / name
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}. Check the file.") from None
    originals.keep_unless_ours(name, content)
    if spliced := _spliced(content, recording, labels):
        write_output(path, spliced, KEPT_RECORDING)
    else:
        relabelled = replace(recording, texts=recording.texts | {"label": labels})
        if name.lower().endswith((".csv", ".csv.gz")):
            write_recording_as(KEPT_RECORDING, path, relabelled)
        else:
            log, path = path, write_new_recording(recording_names(path.parent, path.stem), relabelled)
            log.unlink()
        name, spliced = path.relative_to(folder).as_posix(), path.read_bytes()
    originals.note_ours(name, spliced)
    return name


def recording_names(folder: Path, stem: str) -> Iterator[Path]:
    return (folder / f"{stem}{f'-{number}' * (number > 1)}.csv" for number in itertools.count(1))


def _spliced(content: bytes, recording: Recording, labels: Texts) -> bytes | None:
    """Where each row is a line that ends in its label, only those ends change: quickly, and with every digit kept."""
    if "label" not in recording.texts or not content.startswith(b"t,"):
        return None
    header, *lines = content.splitlines(keepends=True)
    if not header.rstrip().endswith(b",label") or len(lines) != len(labels):
        return None
    commas = header.count(b",")
    for row in np.flatnonzero(labels != recording.texts["label"]).tolist():
        *cells, old = lines[row].split(b",", commas)
        if len(cells) < commas or any(b'"' in cell for cell in cells):
            return None
        lines[row] = b",".join([*cells, _cell(labels[row]) + old[len(old.rstrip(b"\r\n")) :]])
    return b"".join([header, *lines])


def _cell(label: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(["", guard(label)])
    return text.getvalue()[1:].encode()
