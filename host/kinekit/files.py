"""Writing whole files: atomically, and with errors that a user can act on."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO, TypeAlias

from kinekit.errors import DataError

PathLike: TypeAlias = str | os.PathLike[str]

_PACKAGE = Path(__file__).parent


def shipped(name: str) -> Path:
    """A file or folder that a wheel carries inside the package, and a checkout at its top."""
    in_wheel = _PACKAGE / "shipped" / name
    return in_wheel if in_wheel.exists() else _PACKAGE.parents[1] / name


def write_atomically(path: Path, content: str | bytes | Iterable[bytes]) -> None:
    """Leave the old file or the new one, whatever happens in between."""
    with _partial(path) as partial:
        with partial.open("wb") as file:
            content = content.encode() if isinstance(content, str) else content
            file.writelines([content] if isinstance(content, bytes) else content)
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
