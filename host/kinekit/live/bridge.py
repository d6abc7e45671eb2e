"""Acts on this computer for a board that cannot be a USB keyboard."""

import logging
from collections.abc import Generator, Iterator
from typing import Any, Protocol

from kinekit.board.frames import Frame
from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.errors import BoardError
from kinekit.project.actions import MENU_KEYS, Action, parse_action
from kinekit.project.controller import ControllerSettings
from kinekit_fw import protocol

_MAX_LINE_BYTES = 400
_MAX_DELAY_S = 1.5
_BACKLOG_S = 0.3  # in which what has waited is read
_HOLD_LIMIT_S = ControllerSettings().hold_limit_s

_log = logging.getLogger(__name__)


class Desktop(Protocol):
    def act(self, action: Action) -> None: ...

    def move(self, across: int, down: int) -> None: ...

    def scroll(self, down: int, across: int) -> None: ...

    def let_go(self) -> None:
        """Of every button and modifier."""

    def limit_holds(self, limit_s: float) -> None:
        """Let go of those that have been held for longer."""


class _Lateness:
    """After this computer has been asleep or stalled, what waited meanwhile is no longer meant."""

    def __init__(self, port: Port) -> None:
        self._now_s = port.now_s
        self._read_s = port.now_s()
        self._late_until_s = 0.0

    def is_late(self) -> bool:
        """Of what has just been read."""
        if self._now_s() - self._read_s > _MAX_DELAY_S:
            self._late_until_s = self._now_s() + _BACKLOG_S
        self._read_s = self._now_s()
        return self._read_s < self._late_until_s


def bridge(port: Port, desktop: Desktop, seconds: float | None = None) -> Generator[str, None, None]:
    """Act on the commands that come over the board's serial port, and yield each one's name."""
    if not port.has_repl:
        raise BoardError("The bridge takes keys only by cable. For keys by radio, make an ESP32 a Bluetooth keyboard.")
    with Link(port) as link:
        control = link.settings.get("controller")
        if not control:
            raise BoardError("The board runs no controller. Deploy a project with a model and commands to it.")
        if control["usb"] or control.get("bluetooth"):
            raise BoardError(
                f"This board is a {'USB' if control['usb'] else 'Bluetooth'} keyboard itself, so every command would "
                "come twice. It needs no bridge."
            )
        limit_s = control["holds"]["limit_ms"] / 1000 if "holds" in control else _HOLD_LIMIT_S
        lateness = _Lateness(port)
        try:
            for frame in link.frames(seconds):
                desktop.limit_holds(limit_s)
                if not lateness.is_late():
                    yield from _obey(frame, control, desktop)
                    continue
                desktop.let_go()
                if frame.kind == protocol.COMMAND:
                    _tell_dropped(control["commands"][frame.values[1]][0])
        finally:
            desktop.let_go()


def bridge_uart(port: Port, desktop: Desktop, hold_limit_s: float = _HOLD_LIMIT_S) -> Generator[str, None, None]:
    """The same for the lines of text that a controller's UART sends."""
    partial, lateness = b"", _Lateness(port)
    try:
        while True:
            *lines, partial = (partial[-_MAX_LINE_BYTES:] + port.read(1)).split(b"\n")
            desktop.limit_holds(hold_limit_s)
            if is_late := lateness.is_late():
                desktop.let_go()
            for line in lines:
                try:
                    action = parse_action(name := line.decode().lstrip().rstrip("\r"))
                except ValueError:  # also noise that is no UTF-8
                    _log.debug("Not a command: %r", line)
                    continue
                if is_late:
                    _tell_dropped(name)
                else:
                    desktop.act(action)
                    yield name
    finally:
        desktop.let_go()


def _obey(frame: Frame, control: dict[str, Any], desktop: Desktop) -> Iterator[str]:
    if frame.kind == protocol.POINTER:
        desktop.move(*frame.values)
    elif frame.kind == protocol.WHEEL:
        desktop.scroll(*frame.values)
    elif frame.kind == protocol.CONTROL and frame.values[0] == protocol.ASLEEP:
        desktop.let_go()  # the board may have restarted, with no command to say so
    elif frame.kind == protocol.COMMAND:
        name, kind, *_ = control["commands"][frame.values[1]]
        # By its name, since this computer knows its own layout.
        key_name = MENU_KEYS.get(name, name) if kind == protocol.KEY else name
        desktop.act(Action(kind) if kind == protocol.LET_GO else parse_action(key_name))
        yield name


def _tell_dropped(name: str) -> None:
    _log.warning("Dropped %s: this computer read it too late.", name)
