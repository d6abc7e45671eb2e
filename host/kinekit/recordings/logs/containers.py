"""A file of any kind, or the folder that an app exports, as sheets. Its content tells its kind, not its name."""

import codecs
import functools
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, TypeAlias

from kinekit import text_files
from kinekit.errors import DataError
from kinekit.recordings.logs import json_logs, limits
from kinekit.recordings.logs.binary import refusal_of
from kinekit.recordings.logs.delimited import text_sheet
from kinekit.recordings.logs.doubts import NoSensorError
from kinekit.recordings.logs.matlab import matlab_sheets
from kinekit.recordings.logs.sheets import Sheet
from kinekit.recordings.logs.workbooks import xls_sheets, xlsx_sheets

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".log", ".json", ".jsonl", ".ndjson", ".dat", ".gcsv")
CONTAINER_SUFFIXES = (".xlsx", ".xls", ".mat", ".zip")

_Opener: TypeAlias = Callable[[], AbstractContextManager[IO[bytes]]]

_START_BYTES = 4096
_CHUNK_BYTES = 1 << 20
_JSON = re.compile(r"\s*(\{\s*(\"|\}|$)|\[\s*(\{|\[|$))")
_METADATA = "metadata"  # Sensor Logger's


def sheets_of(path: Path) -> list[Sheet]:
    if path.is_dir():
        files = [each for each in sorted(path.iterdir()) if _is_text(each.name) and each.is_file()]
        limits.require_few_parts(str(path), len(files))
        return _signed(_members(path, {each.stem: functools.partial(text_files.open_bytes, each) for each in files}))
    with text_files.open_bytes(path) as stream:
        if (size := path.stat().st_size) > limits.MAX_FILE_BYTES:
            raise DataError(f"{path} is larger than the limit of {limits.MAX_FILE_BYTES:,} bytes. Split it.")
        start, is_gzipped = stream.read(_START_BYTES), not isinstance(stream, io.BufferedReader)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_gzipped:
        return _signed(_zipped(path, size))
    if start.startswith(b"MATLAB 5.0"):
        return matlab_sheets(path, _whole(path, size))
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return xls_sheets(path, _whole(path, size))
    expansion = limits.Expansion(str(path), size) if is_gzipped else None
    sheets = _text(path, "", functools.partial(text_files.open_bytes, path), expansion)
    if (metadata := path.with_name("Metadata.csv")) != path and metadata.is_file():
        with suppress(DataError):
            sheets = _signed([*sheets, replace(sheets_of(metadata)[0], part=_METADATA)])[:-1]
    return _signed(sheets)


def _is_text(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return name.lower().endswith(TEXT_SUFFIXES) and not any(part.startswith((".", "__MACOSX")) for part in parts)


def _whole(path: Path, size: int) -> bytes:
    expansion, chunks = limits.Expansion(str(path), size, limits.MAX_DOCUMENT_BYTES), []
    with text_files.open_bytes(path) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            expansion.add(len(chunk))
            chunks.append(chunk)
    return b"".join(chunks)


@contextmanager
def _open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError) as error:
        raise DataError(
            f"{path} is a damaged or locked zip file ({str(error)[:80]}). Copy or export it again."
        ) from None


@contextmanager
def _open_member(path: Path, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with _open_zip(path) as archive, archive.open(member) as stream:
        yield stream


def _zipped(path: Path, size: int) -> list[Sheet]:
    with _open_zip(path) as archive:
        members = archive.infolist()
    limits.require_few_parts(str(path), len(members))
    # Python expands the other methods with no bound, whatever size a member states.
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members):
        raise DataError(f"{path} is a zip file with an unusual compression. Unpack it, and give its folder.")
    names = {each.filename for each in members}
    if "xl/workbook.xml" in names:
        limits.Expansion(str(path), size, limits.MAX_DOCUMENT_BYTES).add(sum(each.file_size for each in members))
        return xlsx_sheets(path, _whole(path, size))
    if not (texts := [each for each in members if _is_text(each.filename)]):
        kinds = {
            "word/document.xml": "a Word document",
            "content.xml": "an OpenDocument file",
            "log.bin": "a GT3X file",
        }
        kind = next((kind for name, kind in kinds.items() if name in names), "a zip file with no log in it")
        raise NoSensorError(f"{path} is {kind}, which kinekit does not read. Save the samples as CSV or .xlsx.")
    limits.Expansion(str(path), size).add(sum(each.file_size for each in texts))
    stems = [PurePosixPath(each.filename).stem for each in texts]
    parts = stems if len(set(stems)) == len(stems) else [each.filename.rpartition(".")[0] for each in texts]
    openers = {part: functools.partial(_open_member, path, each) for part, each in zip(parts, texts, strict=True)}
    return _members(path, dict(openers), limits.Expansion(str(path), size))


def _members(path: Path, openers: dict[str, _Opener], expansion: limits.Expansion | None = None) -> list[Sheet]:
    sheets = []
    for part, opener in openers.items():
        with suppress(NoSensorError):
            found = _text(path, part, opener, expansion)
            sheets += [replace(each, part=each.part or part) for each in found]
    return sheets


def _text(path: Path, part: str, opener: _Opener, expansion: limits.Expansion | None) -> list[Sheet]:
    name = f"{path} ({part})" if part else str(path)
    with opener() as stream:
        start = stream.read(_START_BYTES)
        if refusal := refusal_of(start):
            raise NoSensorError(f"{name} {refusal}")
        encoding = text_files.encoding_of(start)
        if not _survey(name, start, stream, expansion) and encoding == "utf-8-sig":
            text_files.warn_of_legacy(name)
    if _JSON.match(start.decode(encoding, "replace")):
        with opener() as stream, text_files.decoded(name, stream, encoding) as text:
            return json_logs.json_sheets(path, text.read(json_logs.MAX_CHARACTERS + 1))
    return [text_sheet(path, part, functools.partial(_lines, name, opener, encoding))]


def _survey(name: str, chunk: bytes, stream: IO[bytes], expansion: limits.Expansion | None) -> bool:
    """Whether all of it is UTF-8. What is compressed is measured here, before any of it is kept."""
    decoder, is_utf8, cells = codecs.getincrementaldecoder("utf-8")(), True, 0
    while chunk:
        if expansion:
            expansion.add(len(chunk))
            cells += len(chunk) - len(chunk.translate(None, b"\n,;\t"))
            limits.require_few_cells(name, cells)
        try:
            decoder.decode(chunk if is_utf8 else b"")
        except UnicodeDecodeError:
            is_utf8 = False
        chunk = stream.read(_CHUNK_BYTES)
    return is_utf8


def _lines(name: str, opener: _Opener, encoding: str) -> Iterator[str]:
    blanks = 0
    with opener() as stream, text_files.decoded(name, stream, encoding) as text:
        while line := text.readline(limits.MAX_LINE_CHARACTERS + 1):
            if len(line) > limits.MAX_LINE_CHARACTERS:
                raise DataError(
                    f"{name} has a line longer than the limit of {limits.MAX_LINE_CHARACTERS:,} characters. Check it."
                )
            if (blanks := blanks + 1 if line.isspace() else 0) > limits.MAX_BLANK_LINES:
                raise DataError(f"{name} has more than {limits.MAX_BLANK_LINES:,} blank lines in a row. Remove them.")
            yield line.replace("\0", "")  # which pad some tools' titles, and a card that lost power


def _signed(sheets: list[Sheet]) -> list[Sheet]:
    """Sensor Logger keeps Apple's sign of gravity on an iPhone, unless it is told to standardise."""
    for sheet in (each for each in sheets if each.part.casefold() == _METADATA and len(each.head) > 1):
        names, facts = (re.split(r"\W+", " ".join(cells).casefold()) for _, cells in sheet.head[:2])
        if "platform" in names:
            sign = -1 if "ios" in facts and not ("standardisation" in names and "true" in facts) else 1
            return [replace(each, accel_sign=sign) for each in sheets]
    return sheets
