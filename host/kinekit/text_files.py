"""Reading text: bounded, in any usual encoding, and with errors that a user can act on."""

import codecs
import functools
import gzip
import io
import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from kinekit.errors import DataError

_GZIP_MAGIC = b"\x1f\x8b"

_log = logging.getLogger(__name__)


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Open UTF-8, UTF-16 or Windows-1252 text, gzipped or not. Faults met while reading become DataError."""
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP_MAGIC else file
            encoding = _encoding(stream.peek(4)[:4])
            errors = _legacy_handler(path) if encoding == "utf-8-sig" else "strict"
            with io.TextIOWrapper(stream, encoding, errors, newline="") as text:
                yield text
    except FileNotFoundError:
        raise DataError(f"{path} does not exist. Check the path.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise DataError(f"{path} is a truncated or damaged gzip file. Copy it again.") from None
    except UnicodeError:
        raise DataError(f"{path} is not text in an encoding that kinekit reads. Save it as UTF-8.") from None
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-le" if start[1::2] == bytes(2) else "utf-16-be" if start[::2] == bytes(2) else "utf-8-sig"


def _legacy_handler(path: Path) -> str:
    """The name of an error handler that reads what is not UTF-8 as Windows-1252, and says so once."""
    warn = functools.cache(
        lambda: _log.warning("%s is not UTF-8, so it is read as Windows-1252. Check its accents.", path)
    )

    def handle(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeDecodeError)
        text = error.object[error.start : error.end].decode("cp1252")
        warn()
        return text, error.end

    codecs.register_error("kinekit-legacy", handle)
    return "kinekit-legacy"


def read_text(path: Path, max_characters: int) -> str:
    with open_text(path) as file:
        text = file.read(max_characters + 1)
    if len(text) > max_characters:
        raise DataError(f"{path} is longer than the limit of {max_characters:,} characters. Check the path.")
    return text
