"""Writing the recording format. docs/formats.md describes it."""

import csv
import gzip
import io
import re
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from kinekit.files import PathLike, write_atomically
from kinekit.recordings.recording import Recording

_ROWS_PER_BATCH = 5000
# A spreadsheet would run these as formulas, so they are written behind an apostrophe.
_NEEDS_GUARD = re.compile(r"'*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[+-]?[\d.]+([eE][+-]?\d+)?")


def write_recording(path: PathLike, recording: Recording) -> None:
    pieces = _pieces(recording)
    is_gzipped = str(path).endswith(".gz")
    write_atomically(Path(path), (gzip.compress(piece, 6, mtime=0) for piece in pieces) if is_gzipped else pieces)


def _pieces(recording: Recording) -> Iterator[bytes]:
    for start in range(0, max(len(recording.times_s), 1), _ROWS_PER_BATCH):
        rows = slice(start, start + _ROWS_PER_BATCH)
        columns = [
            [f"{time_s:.6f}".rstrip("0").rstrip(".") for time_s in recording.times_s[rows].tolist()],
            *([f"{x:.7g}" if x == x else "" for x in column[rows].tolist()] for column in recording.numbers.values()),
            *(list(map(guard, column[rows])) for column in recording.texts.values()),
        ]
        text = io.StringIO()
        writer = csv.writer(text)
        if not start:
            writer.writerow(["t", *map(guard, (*recording.numbers, *recording.texts))])
        writer.writerows(zip(*columns, strict=True))
        yield text.getvalue().encode()


def guard(text: str) -> str:
    return f"'{text}" if _NEEDS_GUARD.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unguard(cell: str) -> str:
    text = unicodedata.normalize("NFC", cell.strip())
    return sys.intern(text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text) else text)
