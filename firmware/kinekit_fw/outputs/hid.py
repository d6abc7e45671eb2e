"""Key presses, clicks and pointer movement. Nothing waits for the host, and every press is followed by its release."""

import time

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.loop import Output
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_QUEUE_LENGTH = const(16)  # two of the longest lists of actions
_HOLD_MS = const(30)
_STALE_MS = const(500)  # a command that could not go by then is dropped: late, it would be a false one
_STOP_MS = const(100)
_MOUSE = const(3)
_ALL_KEYS = const(0b1110)  # a bit for each report that can hold something down


def _reports(kind: int, first: Any, second: int) -> tuple[int, list[int]]:
    """A command's report number, and the payload of each of its presses."""
    if kind == protocol.TYPE:
        return protocol.KEY, first
    if kind == protocol.SCROLL:
        return _MOUSE, [first << 24]
    if kind == protocol.CLICK:
        return _MOUSE, [first] * second
    return kind, [first | second << 8] if kind <= protocol.RECENTRE else []


class Hid(Output):
    def __init__(self, rig: Rig) -> None:
        self._device = rig.keyboard
        self._commands = [_reports(*command[1:4]) for command in rig.settings["controller"]["commands"]]
        self._queue = [0] * _QUEUE_LENGTH  # of commands
        self._first = self._length = 0
        self._sent_reports = 0  # of the first command
        self._down = 0
        self._motion = [0] * 4  # still to be sent: pan, x, y and wheel
        self._is_moving = False
        self._sent_ms = time.ticks_ms()
        self._pending_ms = self._sent_ms
        self._is_pending = False
        rig.on_command.append(self._put)
        rig.mouse = self

    def move(self, across: int, downwards: int) -> None:
        self._note_pending()
        self._motion[1] += across
        self._motion[2] += downwards
        self._is_moving = True

    def scroll(self, down: int, across: int) -> None:
        """By steps of the wheel."""
        self._motion[0] += across
        self._motion[3] -= down
        self.move(0, 0)

    def release_all(self) -> None:
        self._down = _ALL_KEYS

    def is_sending(self) -> bool:
        return bool(self._is_pending or self._down)

    def update(self) -> None:
        device = self._device
        if not (self._is_pending or self._down or device.has_failed):
            return
        if device.has_failed:
            device.has_failed = False
            self._down = _ALL_KEYS
        now_ms = time.ticks_ms()
        if self._is_pending and time.ticks_diff(now_ms, self._pending_ms) > _STALE_MS:
            self._length = self._sent_reports = 0
            self._is_moving = False
            for axis in range(4):
                self._motion[axis] = 0
        # Presses and releases keep their distance, or a host could miss them.
        is_rested = not 0 <= time.ticks_diff(now_ms, self._sent_ms) < _HOLD_MS
        if self._down:
            if is_rested:
                self._release_one()
        elif self._length:
            if is_rested:
                self._press_next()
        elif self._is_moving and self._send_motion():
            self._pending_ms = now_ms
        self._is_pending = bool(self._length or self._is_moving)

    def stop(self) -> None:
        self._length = self._sent_reports = 0
        self.release_all()  # Ctrl-C may have come between a press and our note of it
        for _ in range(_STOP_MS):
            if not self._device.is_open or not (self._down or self._device.is_busy):
                return
            if self._down:
                self._release_one()
            time.sleep_ms(1)

    def _put(self, command: int) -> None:
        if self._length < _QUEUE_LENGTH and self._commands[command][1]:
            self._note_pending()
            self._queue[(self._first + self._length) % _QUEUE_LENGTH] = command
            self._length += 1

    def _press_next(self) -> None:
        number, payloads = self._commands[self._queue[self._first]]
        if self._send(number, payloads[self._sent_reports]):
            self._down = 1 << number & _ALL_KEYS
            self._pending_ms = self._sent_ms  # a long text is not stale while it is being taken
            self._sent_reports += 1
            if self._sent_reports == len(payloads):
                self._sent_reports = 0
                self._first = (self._first + 1) % _QUEUE_LENGTH
                self._length -= 1

    def _send_motion(self) -> bool:
        payload = (self._step(0) & 31) << 3 | (self._step(1) & 255) << 8 | (self._step(2) & 255) << 16
        payload |= self._step(3) << 24
        if payload and not self._device.send(_MOUSE, payload):
            return False
        self._is_moving = False
        for axis in range(4):
            self._motion[axis] -= self._step(axis)
            self._is_moving |= self._motion[axis] != 0
        return True

    def _step(self, axis: int) -> int:
        most = 127 if axis % 3 else 15
        return min(max(self._motion[axis], -most), most)

    def _note_pending(self) -> None:
        if not self._is_pending:
            self._is_pending = True
            self._pending_ms = time.ticks_ms()

    def _release_one(self) -> None:
        number = 1 if self._down & 2 else 2 if self._down & 4 else _MOUSE
        if self._send(number, 0):
            self._down &= ~(1 << number)

    def _send(self, number: int, payload: int) -> bool:
        if not self._device.send(number, payload):
            return False
        self._sent_ms = time.ticks_ms()
        return True
