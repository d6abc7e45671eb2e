"""The pointer's movement and scrolling, each in its place among the clicks."""

import time

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.outputs.hid import MOUSE, QUEUE_LENGTH, Hid
from kinekit_fw.rig import Rig

BUTTONS_DUE = 1 << MOUSE

# A leg is the movement from one command of the mouse to the next: steps along each of these.
_PAN = const(0)
_X = const(1)
_Y = const(2)
_WHEEL = const(3)
_AXES = const(4)
_RING_LENGTH = (QUEUE_LENGTH + 1) * _AXES


class PointingHid(Hid):
    """A click waits for the movement that was asked for before it, and later movement waits for the click's release."""

    buttons = 0  # that stay down from one command to the next

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._legs = [0] * _RING_LENGTH
        self._oldest = self._newest = 0  # where the leg that is being sent begins, and the one that is being added to
        self._is_moving = False  # the oldest leg may have steps left
        self._moved_ms = time.ticks_ms()

    def move(self, across: int, downwards: int) -> None:
        self._legs[self._newest + _X] += across
        self._legs[self._newest + _Y] += downwards
        if not self._is_moving:
            self._is_moving = True
            self._moved_ms = time.ticks_ms()

    def scroll(self, down: int, across: int) -> None:
        """By steps of the wheel."""
        self._legs[self._newest + _PAN] += across
        self._legs[self._newest + _WHEEL] -= down
        self.move(0, 0)

    def is_sending(self) -> bool:
        return self._is_moving or super().is_sending()

    def update(self) -> None:
        super().update()
        if not self._is_moving:
            return
        # A click that waits for this leg would land elsewhere without it. So it is kept as long as that click.
        if self._oldest == self._newest and time.ticks_diff(time.ticks_ms(), self._moved_ms) > protocol.LATE_MS:
            self._forget_leg()
        elif not self._down & BUTTONS_DUE:
            self._send_motion()

    def _put(self, command: int) -> None:
        length = self._length
        super()._put(command)
        if self._length > length and self._is_of_mouse(command):
            self._newest = (self._newest + _AXES) % _RING_LENGTH

    def _pop(self) -> int:
        command = super()._pop()
        if self._is_of_mouse(command):
            if not self._is_moving:
                self._moved_ms = time.ticks_ms()
            following = (self._oldest + _AXES) % _RING_LENGTH
            for axis in range(_AXES):  # a dropped click leaves steps, which the next one counts on
                self._legs[following + axis] += self._legs[self._oldest + axis]
            self._forget_leg()
            self._oldest = following
            self._is_moving = True
        return command

    def _send_next(self) -> None:
        if self._down or not (self._is_of_mouse(self._queue[self._first]) and self._motion_payload()):
            super()._send_next()

    def _is_of_mouse(self, command: int) -> bool:
        return self._commands[command][0] >= MOUSE  # recentring too

    def _send_motion(self) -> None:
        payload = self._motion_payload()
        if payload and not self._device.send(MOUSE, payload | self.buttons):
            return
        self._moved_ms = time.ticks_ms()
        self._is_moving = False
        for axis in range(_AXES):
            self._legs[self._oldest + axis] -= self._step(axis)
            self._is_moving |= self._legs[self._oldest + axis] != 0

    def _forget_leg(self) -> None:
        self._is_moving = False
        for axis in range(_AXES):
            self._legs[self._oldest + axis] = 0

    def _motion_payload(self) -> int:
        payload = (self._step(_PAN) & 31) << 3 | (self._step(_X) & 255) << 8 | (self._step(_Y) & 255) << 16
        return payload | self._step(_WHEEL) << 24

    def _step(self, axis: int) -> int:
        most = 127 if _X <= axis <= _Y else 15
        return min(max(self._legs[self._oldest + axis], -most), most)
