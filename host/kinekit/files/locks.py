"""One command at a time in a folder. The system holds the lock, so a command that is killed leaves none behind."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kinekit.errors import DataError
from kinekit.files.atomic import staged

_PATIENCE_S = 60
_RETRY_S = 0.02

_held: set[tuple[int, str]] = set()  # by thread and folder


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Other processes and threads wait. The one that has it may take it again."""
    key = threading.get_ident(), os.path.realpath(folder)
    if key in _held:
        yield
        return
    descriptor = _wait_for(folder)
    try:
        _held.add(key)
        yield
    finally:
        _held.discard(key)
        if descriptor is not None:
            os.close(descriptor)


def _wait_for(folder: Path) -> int | None:
    """None where there is no locking, as on some network drives. A new name is still taken only once there."""
    until_s = time.monotonic() + _PATIENCE_S
    while time.monotonic() < until_s:
        try:
            return _lock(folder)
        except BlockingIOError:
            time.sleep(_RETRY_S)
        except OSError:
            return None
    raise DataError(f"Another kinekit has been writing in {folder} for {_PATIENCE_S} s. Let it finish, or end it.")


if sys.platform == "win32":
    import msvcrt

    def _lock(folder: Path) -> int:
        """Windows cannot lock a folder. A file stands for it, which Windows deletes when its holder lets go or dies."""
        try:
            descriptor = os.open(folder / ".kinekit.lock", os.O_RDWR | os.O_CREAT | os.O_TEMPORARY)
        except PermissionError:  # the file is about to be deleted, unless the folder is not ours to write in
            with staged(folder, b""):
                raise BlockingIOError from None
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except OSError:
            os.close(descriptor)
            raise BlockingIOError from None
        return descriptor

else:
    import fcntl

    def _lock(folder: Path) -> int:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(descriptor)
            raise
        return descriptor
