"""Writing a file whole or not at all, and taking a name that no other command can take too."""

import errno
import itertools
import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from kinekit.errors import DataError
from kinekit.files.interruptions import uninterrupted

Content: TypeAlias = str | bytes | Iterable[bytes]

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def write_atomically(path: Path, content: Content) -> None:
    """For kinekit's own state and caches, which it may replace without looking."""
    with writing(path), staged(path.parent, content) as partial:
        partial.replace(path)


def write_new(names: Iterable[Path], content: Content) -> Path:
    """Under the first of these names that is free, which is returned. The names must not run out."""
    names = iter(names)
    first = next(names)
    with writing(first), staged(first.parent, content) as partial, uninterrupted():
        path = claim(itertools.chain([first], names))
        try:
            return partial.replace(path)
        except OSError:
            path.unlink()
            raise


def claim(names: Iterable[Path]) -> Path:
    """Make an empty file under the first free name. Unlike a hard link, exclusive creation works on FAT too."""
    for path in itertools.filterfalse(os.path.lexists, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            return path
    raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))


@contextmanager
def staged(folder: Path, content: Content) -> Iterator[Path]:
    """A hidden file with this content safely on the disk. It is removed again, unless it has been renamed."""
    partial = folder / f".kinekit-{secrets.token_hex(8)}.partial"
    content = content.encode() if isinstance(content, str) else content
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        yield partial
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="kinekit-", dir=temporary_folder()) as folder:
            yield Path(folder)
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise cannot_write(f"in {temporary_folder()}", error.errno) from None


def temporary_folder() -> Path:
    try:
        return Path(tempfile.gettempdir())
    except FileNotFoundError:  # it has tried to write in each of the usual places
        raise DataError("Cannot write in any temporary folder. Free some space, or set TMPDIR to another.") from None


@contextmanager
def writing(what: object) -> Iterator[None]:
    """Turns the system's errors into one that a user can act on."""
    try:
        yield
    except BrokenPipeError:  # the reader has had enough, which is no fault
        raise
    except OSError as error:
        raise cannot_write(what, error.errno or errno.EIO) from None


def cannot_write(what: object, error_number: int) -> DataError:
    remedies = {
        errno.ENOSPC: "Free some space",
        errno.EDQUOT: "Free some space",
        errno.EFBIG: "Raise the limit on a file's size (`ulimit -f`), or use another disk",
    }
    cause = os.strerror(errno.ENOTDIR if error_number == errno.EEXIST else error_number)  # from making its folder
    return DataError(f"Cannot write {what}: {cause}. {remedies.get(error_number, 'Choose another place')}.")
