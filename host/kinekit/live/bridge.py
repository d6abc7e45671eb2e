"""Acts on this computer for a board that cannot be a USB keyboard."""

import logging
from collections.abc import Iterator
from typing import Any, Protocol

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.errors import BoardError, KinekitError
from kinekit.project.actions import KEYS, MEDIA, MODIFIERS, Action, parse_action
from kinekit_fw import protocol

_MAX_LINE_BYTES = 200
_MAX_DELAY_S = 1.5
_MEDIA_KEYS = {"next_track": "media_next", "previous_track": "media_previous", "mute": "media_volume_mute"}

_log = logging.getLogger(__name__)


class Desktop(Protocol):
    def act(self, action: Action) -> None: ...

    def move(self, across: int, down: int) -> None: ...

    def scroll(self, down: int, across: int) -> None: ...


class ThisDesktop:
    """The keyboard and mouse of this computer, through pynput."""

    def __init__(self) -> None:
        try:
            from pynput import keyboard, mouse
        except ImportError as error:
            cause = "is not installed" if error.name == "pynput" else "finds no desktop to act on"
            raise KinekitError(
                f"The bridge needs pynput, which {cause}. Install kinekit with its `bridge` extra."
            ) from None
        self._keyboard, self._keys = keyboard.Controller(), keyboard.Key
        self._mouse, self._buttons = mouse.Controller(), mouse.Button
        self._home = self._mouse.position

    def act(self, action: Action) -> None:
        if action.kind == protocol.KEY:
            modifiers = [self._key(name) for name, bit in MODIFIERS.items() if action.first & bit]
            with self._keyboard.pressed(*modifiers):
                self._keyboard.tap(self._key(next(name for name, usage in KEYS.items() if usage == action.second)))
        elif action.kind == protocol.TYPE:
            self._keyboard.type(action.text)
        elif action.kind == protocol.MEDIA:
            name = next(name for name, usage in MEDIA.items() if usage == action.first)
            self._keyboard.tap(self._key(_MEDIA_KEYS.get(name, f"media_{name}")))
        elif action.kind == protocol.CLICK:
            self._mouse.click(getattr(self._buttons, {1: "left", 2: "right", 4: "middle"}[action.first]), action.second)
        elif action.kind == protocol.SCROLL:
            self._mouse.scroll(0, action.first)
        elif action.kind == protocol.RECENTRE:
            self._mouse.position = self._home  # pynput does not know the screen's size

    def move(self, across: int, down: int) -> None:
        self._mouse.move(across, down)

    def scroll(self, down: int, across: int) -> None:
        self._mouse.scroll(across, -down)

    def _key(self, name: str) -> Any:
        return name if len(name) == 1 else getattr(self._keys, name)


def bridge(port: Port, desktop: Desktop, seconds: float | None = None) -> Iterator[str]:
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
        read_s = port.now_s()
        skip_until_s = 0.0
        for frame in link.frames(seconds):
            # After this computer has been asleep or stalled, what waited meanwhile is no longer meant.
            if port.now_s() - read_s > _MAX_DELAY_S:
                skip_until_s = port.now_s() + 0.3
            read_s = port.now_s()
            if read_s < skip_until_s:
                continue
            if frame.kind == protocol.POINTER:
                desktop.move(*frame.values)
            elif frame.kind == protocol.WHEEL:
                desktop.scroll(*frame.values)
            elif frame.kind == protocol.COMMAND:
                name, kind, first, second, _ = control["commands"][frame.values[1]]
                desktop.act(parse_action(name) if ":" in name else Action(kind, first, second))
                yield name


def bridge_uart(port: Port, desktop: Desktop) -> Iterator[str]:
    """The same for the lines of text that a controller's UART sends."""
    partial = b""
    while True:
        *lines, partial = (partial[-_MAX_LINE_BYTES:] + port.read(1)).split(b"\n")
        for name in (line.decode(errors="replace").lstrip().rstrip("\r") for line in lines):
            try:
                desktop.act(parse_action(name))
            except ValueError:
                _log.debug("Not a command: %r", name)
            else:
                yield name
