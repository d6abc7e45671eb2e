"""Reading and writing whole files: bounded, atomic, and with errors that a user can act on."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO, TypeAlias

from kinekit.errors import DataError

PathLike: TypeAlias = str | os.PathLike[str]

_PACKAGE = Path(__file__).parent
_GZIP_MAGIC = b"\x1f\x8b"


def shipped(name: str) -> Path:
    """A file or folder that a wheel carries inside the package, and a checkout at its top."""
    in_wheel = _PACKAGE / "shipped" / name
    return in_wheel if in_wheel.exists() else _PACKAGE.parents[1] / name


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Open UTF-8 or marked UTF-16 text, gzipped or not. Faults met while reading become DataError."""
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP_MAGIC else file
            is_utf16 = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            with io.TextIOWrapper(stream, "utf-16" if is_utf16 else "utf-8-sig", newline="") as text:
                yield text
    except FileNotFoundError:
        raise DataError(f"{path} does not exist. Check the path.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise DataError(f"{path} is a truncated or damaged gzip file. Copy it again.") from None
    except UnicodeError:
        raise DataError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def read_text(path: Path, max_characters: int) -> str:
    with open_text(path) as file:
        text = file.read(max_characters + 1)
    if len(text) > max_characters:
        raise DataError(f"{path} is longer than the limit of {max_characters:,} characters. Check the path.")
    return text


def write_atomically(path: Path, content: str | bytes) -> None:
    """Leave the old file or the new one, whatever happens in between."""
    with _partial(path) as partial:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)


@contextmanager
def growing_file(path: Path) -> Iterator[TextIO]:
    """For a stream that may end at any time. The file appears when it does, with all that was written."""
    with _partial(path) as partial:
        file = partial.open("w", encoding="utf-8")
        try:
            yield file
        finally:
            file.close()
            partial.replace(path)


@contextmanager
def _partial(path: Path) -> Iterator[Path]:
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
    except OSError as error:
        raise DataError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        with suppress(OSError):
            partial.unlink()
