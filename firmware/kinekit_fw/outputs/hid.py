"""Key presses and clicks, in their order. Nothing waits for the host, and every press is followed by its release.

A command that cannot begin in time is dropped and reported, and so is the rest of one that is held up.
"""

import time

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.layout import INDEX
from kinekit_fw.loop import Output
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MOUSE = const(3)  # its report's number
_HOLD_MS = const(30)
QUEUE_LENGTH = const(16)  # two of the longest lists of actions
_MOST_PRESSES_AHEAD = const(8)  # as many as can go before a command is late
_STOP_MS = const(100)
_ALL_KEYS = const(0b1110)  # a bit for each report that can hold something down


def _reports(kind: int, first: Any, second: int) -> tuple[int, list[int]]:
    """A command's report number, and the payload of each of its presses."""
    if kind == protocol.TYPE:
        return protocol.KEY, first
    if kind == protocol.SCROLL:
        return MOUSE, [first << 24 | (second & 31) << 3]
    if kind == protocol.CLICK:
        return MOUSE, [first] * second
    return kind, [first | second << 8] if kind <= protocol.RECENTRE else []


class Hid(Output):
    """The commands of one pass, such as a list's, are a batch. They have one time, and go or are dropped together."""

    def __init__(self, rig: Rig) -> None:
        control = rig.settings["controller"]
        self._rig = rig
        self._device = rig.keyboard
        self._commands = [_reports(*command[1:4]) for command in control["commands"]]
        self._has_other_way = control["uart"] or "script" in rig.settings  # then it may well run with no computer
        self._queue = [0] * QUEUE_LENGTH  # of commands
        self._times_ms = [0] * QUEUE_LENGTH  # of their batches
        self._first = self._length = 0
        self._presses = 0  # that the first command has sent
        self._backlog = 0  # the presses of all the commands in the queue
        self._down = 0  # a bit for each report whose release is due
        self._batch_ms: Any = -1  # of this pass's batch
        self._running_ms = -1  # of the batch that has begun to go
        self._takes_batch = False
        self._sent_ms = time.ticks_ms()
        rig.on_command.append(self._put)
        rig.mouse = self

    def release_all(self) -> None:
        self._down = _ALL_KEYS

    def is_sending(self) -> bool:
        return bool(self._length or self._down)

    def update(self) -> None:
        self._batch_ms = -1
        if self._device.has_failed:
            self._device.has_failed = False
            self.release_all()
        while self._length and self._is_late():
            self._drop(self._pop())
        if self._length or self._down:
            self._send_next()

    def stop(self) -> None:
        while self._length:
            self._pop()
        self.release_all()  # Ctrl-C may have come between a press and our note of it
        for _ in range(_STOP_MS):
            if not self._device.is_open or not (self._down or self._device.is_busy):
                return
            if self._down:
                self._release_one()
            time.sleep_ms(1)

    def _put(self, command: int) -> None:
        if not (presses := len(self._commands[command][1])):
            return
        if self._batch_ms < 0:
            self._batch_ms = time.ticks_ms()
            # What is sure to be late is dropped now, while the wearer still knows which command it was.
            self._takes_batch = self._backlog - self._presses <= _MOST_PRESSES_AHEAD
        if self._takes_batch and self._length < QUEUE_LENGTH:
            position = (self._first + self._length) % QUEUE_LENGTH
            self._queue[position] = command
            self._times_ms[position] = self._batch_ms
            self._length += 1
            self._backlog += presses
        else:
            self._drop(command)

    def _is_late(self) -> bool:
        since_ms: Any = self._times_ms[self._first]
        if since_ms == self._running_ms:
            since_ms = self._sent_ms
        return not self._device.is_open or time.ticks_diff(time.ticks_ms(), since_ms) > protocol.LATE_MS

    def _drop(self, command: int) -> None:
        rig = self._rig
        rig.link.send_numbers(protocol.DROPPED, rig.source.sample[INDEX], command, self._device.is_open)
        if rig.warn_wearer and (self._device.is_open or not self._has_other_way):
            rig.warn_wearer()

    def _pop(self) -> int:
        command = self._queue[self._first]
        self._first = (self._first + 1) % QUEUE_LENGTH
        self._length -= 1
        self._backlog -= len(self._commands[command][1])
        self._presses = 0
        return command

    def _send_next(self) -> None:
        # Presses and releases keep their distance, or a host could miss them.
        if 0 <= time.ticks_diff(time.ticks_ms(), self._sent_ms) < _HOLD_MS:
            return
        if self._down:
            self._release_one()
        else:
            self._press(self._queue[self._first])

    def _press(self, command: int) -> None:
        number, payloads = self._commands[command]
        if self._send(number, payloads[self._presses]):
            self._down = 1 << number & _ALL_KEYS
            self._running_ms = self._times_ms[self._first]
            self._presses += 1
            if self._presses == len(payloads):
                self._pop()

    def _release_one(self) -> None:
        """Buttons first, for what a drag does depends on the modifiers as it ends."""
        number = MOUSE if self._down & 8 else 2 if self._down & 4 else 1
        if self._send(number, 0):
            self._down &= ~(1 << number)

    def _send(self, number: int, payload: int) -> bool:
        if not self._device.send(number, payload):
            return False
        self._sent_ms = time.ticks_ms()
        return True
