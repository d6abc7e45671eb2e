"""The signals that ask a command to end, and work that they must not cut short."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager

# Besides Ctrl-C: `kill`, a terminal that is closed, and Ctrl-Break on Windows.
ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_ECHO_S = 5  # a terminal that is closed sends its signal twice: by the shell, and by the system


@contextmanager
def handling(numbers: Iterable[int], handle: Callable[[int], object]) -> Iterator[None]:
    """A signal that is ignored, as under nohup, stays so."""
    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():  # no other is ever interrupted
            for number in (each for each in numbers if signal.getsignal(each) not in (None, signal.SIG_IGN)):
                handlers.callback(signal.signal, number, signal.signal(number, lambda own, _: handle(own)))
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal that comes meanwhile takes effect afterwards, unless the work has failed, which ends it anyway."""
    received: list[int] = []
    with handling([signal.SIGINT, *ENDINGS], received.append):
        yield
    if received:
        signal.raise_signal(received[0])


@contextmanager
def ending_as_at_ctrl_c(end: Callable[[int], object] = signal.raise_signal) -> Iterator[None]:
    """A signal that would kill the process raises KeyboardInterrupt, and goes to `end` once that has been dealt with.

    One for which the program has a handler of its own is left to that.
    """
    received, raised_s = 0, -math.inf

    def interrupt(number: int) -> None:
        nonlocal received, raised_s
        if time.monotonic() - raised_s > _ECHO_S:
            received, raised_s = number, time.monotonic()
            raise KeyboardInterrupt

    try:
        with handling([each for each in ENDINGS if signal.getsignal(each) is signal.SIG_DFL], interrupt):
            yield
    finally:
        if received:
            end(received)
