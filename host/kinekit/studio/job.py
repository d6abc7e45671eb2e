"""Work that takes a while, as every open page sees it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from kinekit.errors import KinekitError

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Job:
    """When it is over it has a `result` or an `error`, unless it was stopped. `notes` is what it has logged."""

    name: str
    share: float | None = None  # done, if that can be told
    notes: list[str] = field(default_factory=list)
    result: Any = None
    error: str = ""
    is_stopped: bool = False
    is_over: bool = False
    began_s: float = field(default_factory=time.monotonic)

    def report(self, done: int, total: int) -> None:
        self.share = done / total if done < total else None

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def fail(self, error: Exception) -> None:
        if not isinstance(error, KinekitError):
            _log.error("%s failed.", self.name, exc_info=error)
        self.error = str(error) if isinstance(error, KinekitError) else f"This is a fault in kinekit: {error!r}."


@contextmanager
def noting(note: Callable[[str], None]) -> Iterator[None]:
    """Hands on what this thread logs."""
    thread = threading.get_ident()

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                note(record.getMessage())

    log = logging.getLogger("kinekit")
    log.addHandler(handler := Handler(logging.INFO))
    try:
        yield
    finally:
        log.removeHandler(handler)
