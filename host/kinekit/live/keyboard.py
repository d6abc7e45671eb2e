"""Single keys from a terminal, without waiting for them or for Enter."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


@contextmanager
def typed_keys() -> Iterator[Callable[[], str] | None]:
    """A function that gives what has been typed since it was last called; or None, if input is no terminal."""
    if not (sys.stdin and sys.stdin.isatty()):
        yield None
    elif sys.platform == "win32":
        import msvcrt

        yield lambda: read_console(msvcrt.kbhit, msvcrt.getwch)
    else:
        import select
        import termios
        import tty

        def read() -> str:
            try:
                typed = (
                    os.read(terminal, 256) if _is_ours(terminal) and select.select([terminal], [], [], 0)[0] else b""
                )
            except OSError:
                return ""
            return re.sub(r"\x1b(\[[0-9;]*.|O.|.)", "", typed.decode(errors="ignore"))  # arrows, and the like

        if not _is_ours(terminal := sys.stdin.fileno()):
            yield None
            return
        before = termios.tcgetattr(terminal)
        try:
            tty.setcbreak(terminal)
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(terminal, termios.TCSAFLUSH, before)


def read_console(is_waiting: Callable[[], bool], read_one: Callable[[], str]) -> str:
    """On Windows an arrow or a function key is a prefix and then a letter, which is no letter."""
    typed = ""
    while is_waiting():
        if (key := read_one()) in ("\0", "\xe0"):
            read_one()
        else:
            typed += key
    return typed


def _is_ours(terminal: int) -> bool:
    """A job in the background would be stopped for touching its terminal."""
    try:
        return sys.platform == "win32" or os.tcgetpgrp(terminal) == os.getpgrp()
    except OSError:
        return True  # it is not this process's controlling terminal, and has no such rule
