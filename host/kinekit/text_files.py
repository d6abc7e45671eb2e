"""Reading text: bounded, in any usual encoding, and with errors that a user can act on."""

import codecs
import gzip
import io
import logging
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TextIO, cast

from kinekit.errors import DataError

GZIP_MAGIC = b"\x1f\x8b"

_UNDECODED = re.compile("[\udc80-\udcff]")
_MOST_BYTES_A_CHARACTER = 4

_log = logging.getLogger(__name__)


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """Gzipped or not. Faults met while reading become DataError."""
    try:
        with path.open("rb") as file:
            yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if file.peek(2)[:2] == GZIP_MAGIC else file
    except FileNotFoundError:
        raise DataError(f"{path} does not exist. Check the path.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise DataError(f"{path} is a truncated or damaged gzip file. Copy it again.") from None
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def read_text(path: Path, max_characters: int) -> str:
    with open_bytes(path) as stream:
        content = stream.read(_MOST_BYTES_A_CHARACTER * (max_characters + 2))
    with decoded(str(path), io.BytesIO(content), encoding := encoding_of(content)) as file:
        text = file.read(max_characters + 1)
    if len(text) > max_characters:
        raise DataError(f"{path} is longer than the limit of {max_characters:,} characters. Check the path.")
    require_decoded(str(path), text)
    if encoding == "utf-8-sig" and content.decode(encoding, "replace") != text:
        warn_of_legacy(str(path))
    return text


def encoding_of(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-le" if start[1:4:2] == bytes(2) else "utf-16-be" if start[:4:2] == bytes(2) else "utf-8-sig"


@contextmanager
def decoded(name: str, stream: IO[bytes], encoding: str) -> Iterator[TextIO]:
    """What is not UTF-8 is read as Windows-1252. A byte that is neither matters only to `require_decoded`."""
    errors = "kinekit-legacy" if encoding == "utf-8-sig" else "strict"
    try:
        with io.TextIOWrapper(stream, encoding, errors, newline="") as text:
            yield text
    except UnicodeError:
        raise _encoding_error(name) from None


def require_decoded(name: str, text: str) -> None:
    if not text.isascii() and _UNDECODED.search(text):
        raise _encoding_error(name)


def without_undecoded(text: str) -> str:
    return _UNDECODED.sub("?", text)


def warn_of_legacy(name: str) -> None:
    _log.warning("%s is not UTF-8, so it is read as Windows-1252. Check its accents.", name)


def _encoding_error(name: str) -> DataError:
    return DataError(f"{name} is not text in an encoding that kinekit reads. Save it as UTF-8.")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "surrogateescape"), error.end


codecs.register_error("kinekit-legacy", _as_windows_1252)
