"""Results go to standard output; progress, warnings and errors to standard error."""

import dataclasses
import json
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from kinekit.tables import lines_of

if TYPE_CHECKING:
    from rich.progress import Progress


def say(text: str) -> None:
    """Work goes on though nobody can be told of it, as when the terminal has been closed."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Whatever it holds and is yet given, which Python would otherwise try to write again as it exits."""
    with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def print_json(value: Any) -> None:
    print(json.dumps(value), flush=True)


def print_event(event: Any, as_json: bool) -> None:
    """A dataclass that can say itself in a line. What it does not have is left out."""
    if as_json:
        print_json({key: value for key, value in dataclasses.asdict(event).items() if value is not None})
    else:
        print(event, flush=True)


def print_table(header: list[str], rows: list[list[str]]) -> None:
    print(*lines_of(header, rows), sep="\n")


class StderrHandler(logging.Handler):
    """A warning that holds for many files or folds is given once."""

    def __init__(self) -> None:
        super().__init__()
        self._last_warning = ""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.WARNING:
            say(record.getMessage())
        elif record.getMessage() != self._last_warning:
            self._last_warning = record.getMessage()
            say(f"warning: {self._last_warning}")


def progress_display() -> "Progress":
    """A bar that shows on a terminal only, and leaves nothing behind."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    console = Console(stderr=True)
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)


@contextmanager
def progress(description: str, may_ask_first: bool = False) -> Iterator[Callable[[int, int], None]]:
    """With `may_ask_first` the bar waits for its first step, or it would write over the question."""
    display = progress_display()
    task = display.add_task(description, total=None)

    def update(done: int, total: int) -> None:
        display.start()
        display.update(task, completed=done, total=total)

    try:
        if not may_ask_first:
            display.start()
        yield update
    finally:
        display.stop()
