"""Buttons and modifiers that stay down from one command to the next, and never for good."""

import time

from kinekit_fw import protocol
from kinekit_fw.layout import INDEX
from kinekit_fw.outputs.hid import MOUSE
from kinekit_fw.outputs.pointing import BUTTONS_DUE, PointingHid
from kinekit_fw.rig import Rig

_KEYS_DUE = 1 << protocol.KEY


class HoldingHid(PointingHid):
    """What is held goes into every report, so here a release is a report of only that."""

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        control = rig.settings["controller"]
        self._kinds = bytes(command[1] for command in control["commands"])
        self._limit_ms: int = control["holds"]["limit_ms"]
        self._own_modifiers = bytearray(len(self._kinds))  # of each command of the mouse
        for number, modifiers in control["holds"]["modifiers"]:
            self._own_modifiers[number] = modifiers
        self._ways = bytearray(len(self._kinds))  # what each BUTTON does
        for number, (_, kind, bits, way, _) in enumerate(control["commands"]):
            if kind == protocol.BUTTON or kind == protocol.STICKY:
                self._commands[number] = (MOUSE if kind == protocol.BUTTON else protocol.KEY, [bits])
                self._ways[number] = way
        self.buttons = 0
        # A latched modifier goes down only with its key. Let go unused, it would be a tap, which opens a menu.
        self._latched = self._locked = 0
        self._clicked = self._dragged = 0  # the modifiers of the click under way, and of the buttons that are held
        self._buttons_ms = self._sticky_ms = time.ticks_ms()
        self._is_overtaken = False  # all was let go while commands waited, so what they hold must go too

    def release_all(self) -> None:
        self._let_go()
        super().release_all()

    def update(self) -> None:
        if self.buttons or self._latched or self._locked:
            self._watch()
        if not self._length:
            self._is_overtaken = False
        super().update()

    def _watch(self) -> None:
        now_ms = time.ticks_ms()
        if not self._device.is_open or (not self._length and (self._is_overtaken or not self._rig.controller.is_awake)):
            self._let_go()
        elif self.buttons and time.ticks_diff(now_ms, self._buttons_ms) > self._limit_ms:
            self._let_buttons_go(self.buttons)
            self._tell_expired(protocol.BUTTON)
        elif self._latched | self._locked and time.ticks_diff(now_ms, self._sticky_ms) > self._limit_ms:
            self._let_sticky_go()
            self._tell_expired(protocol.STICKY)

    def _tell_expired(self, kind: int) -> None:
        self._rig.link.send_numbers(protocol.EXPIRED, self._rig.source.sample[INDEX], kind)
        if self._rig.warn_wearer:
            self._rig.warn_wearer()

    def _let_go(self) -> None:
        self._let_buttons_go(self.buttons)
        self._let_sticky_go()
        self._is_overtaken = self._length > 0

    def _let_buttons_go(self, buttons: int) -> None:
        if self.buttons & buttons:
            self.buttons &= ~buttons
            self._down |= BUTTONS_DUE
        if self._dragged and not self.buttons:
            self._dragged = 0
            self._down |= _KEYS_DUE

    def _let_sticky_go(self) -> None:
        if self._locked:
            self._down |= _KEYS_DUE
        self._latched = self._locked = 0

    def _put(self, command: int) -> None:
        kind = self._kinds[command]
        if kind == protocol.SLEEP or kind == protocol.TOGGLE_PAUSE or kind == protocol.TOGGLE_POINTER:
            self._let_go()
        super()._put(command)

    def _drop(self, command: int) -> None:
        """It may have been a release, or the key that a modifier was for."""
        self._let_go()
        super()._drop(command)

    def _pop(self) -> int:
        if self._clicked & ~self._dragged:
            self._down |= _KEYS_DUE
        self._clicked = 0
        return super()._pop()

    def _press(self, command: int) -> None:
        if self._kinds[command] == protocol.STICKY:
            self._stick(self._commands[command][1][0])
            self._finish()
        elif self._commands[command][0] == MOUSE:
            self._work_mouse(command, self._commands[command][1][0])
        else:
            super()._press(command)

    def _work_mouse(self, command: int, bits: int) -> None:
        way = self._ways[command]
        if way == protocol.RELEASE_ALL:
            self._let_sticky_go()
        if way >= protocol.RELEASE and not self.buttons & bits:
            self._finish()
        elif (self._own_modifiers[command] | self._latched) & ~self._clicked:
            self._clicked |= self._own_modifiers[command] | self._latched
            self._latched = 0
            self._down = _KEYS_DUE  # they go down first, in a report of their own
        elif self.buttons & bits and way != protocol.PRESS:
            self._let_buttons_go(bits)  # a click too, since a button that is down cannot be clicked
            self._finish()
        elif self._kinds[command] == protocol.BUTTON:
            self._hold(bits)
        else:
            super()._press(command)

    def _hold(self, button: int) -> None:
        if self._send(MOUSE, button):
            if not self.buttons:
                self._buttons_ms = time.ticks_ms()
            self.buttons |= button
            self._dragged |= self._clicked
            self._finish()

    def _stick(self, modifier: int) -> None:
        """Once latches it, twice locks it, and a third time clears it."""
        if not self._latched | self._locked:
            self._sticky_ms = time.ticks_ms()
        if (self._latched | self._locked) & modifier:
            self._latched &= ~modifier
            self._locked ^= modifier
            self._down |= _KEYS_DUE
        else:
            self._latched |= modifier

    def _finish(self) -> None:
        """The first command is done, with or without a report, and the rest of its batch may follow."""
        self._running_ms = self._times_ms[self._first]
        self._sent_ms = time.ticks_ms()
        self._pop()

    def _send(self, number: int, payload: int) -> bool:
        if number == MOUSE:
            return super()._send(number, payload | self.buttons)
        # With a modifier, a dead key would be another accent. The modifier is for the letter that follows.
        if number != protocol.KEY or payload & protocol.DEAD_KEY:
            return super()._send(number, payload)
        if not super()._send(
            number, payload | self._locked | self._clicked | self._dragged | (payload and self._latched)
        ):
            return False
        if payload:
            self._latched = 0
        return True
