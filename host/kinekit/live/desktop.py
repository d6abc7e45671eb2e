"""The keyboard and mouse of this computer, through pynput. Actions do here what they do on a board with HID."""

import logging
import time
from collections.abc import Callable
from typing import Any

from kinekit.errors import KinekitError
from kinekit.project.actions import BUTTONS, MEDIA, Action
from kinekit.project.keyboards import KEYS, MODIFIERS
from kinekit_fw import protocol

_LETTING_GO = (protocol.SLEEP, protocol.TOGGLE_PAUSE, protocol.TOGGLE_POINTER)
_OF_MOUSE = (protocol.CLICK, protocol.SCROLL, protocol.BUTTON)
_KEY_NAMES = {usage: name for name, usage in KEYS.items()}
_MEDIA_NAMES = {usage: name for name, usage in MEDIA.items()}
# Where pynput's names differ. It has no keypad, so that gives the same characters by other keys.
_PYNPUT_NAMES = {
    **{name: f"media_{name}" for name in MEDIA},
    **{"next_track": "media_next", "previous_track": "media_previous", "mute": "media_volume_mute"},
    **{"right_ctrl": "ctrl_r", "right_shift": "shift_r", "altgr": "alt_gr", "right_cmd": "cmd_r"},
    **{"pause_break": "pause", "context_menu": "menu", "keypad_enter": "enter", "keypad_point": "."},
    **{"keypad_divide": "/", "keypad_multiply": "*", "keypad_minus": "-", "keypad_plus": "+", "keypad_equals": "="},
    **{f"keypad_{digit}": str(digit) for digit in range(10)},
}

_log = logging.getLogger(__name__)


class ThisDesktop:
    def __init__(self, now_s: Callable[[], float] = time.monotonic) -> None:
        try:
            from pynput import keyboard, mouse
        except ImportError as error:
            cause = "is not installed" if error.name == "pynput" else "finds no desktop to act on"
            raise KinekitError(
                f"The bridge needs pynput, which {cause}. Install kinekit with its `bridge` extra."
            ) from None
        self._keyboard, self._keys = keyboard.Controller(), keyboard.Key
        self._mouse, self._pynput_buttons = mouse.Controller(), mouse.Button
        self._home = self._mouse.position
        self._now_s = now_s
        self._buttons = self._modifiers = 0  # that are down
        self._latched = self._locked = self._dragged = 0  # modifiers, as in the firmware's HoldingHid
        self._buttons_s = self._sticky_s = 0.0

    def act(self, action: Action) -> None:
        if action.kind == protocol.KEY:
            self._use_modifiers(action.first)
            if action.text or action.second:
                self._tap(action.text or _KEY_NAMES.get(action.second, f"{action.second:#04x}"))
        elif action.kind == protocol.TYPE:
            for character in action.text:
                self._use_modifiers(0)
                self._keyboard.type(character)
        elif action.kind == protocol.MEDIA:
            self._tap(_MEDIA_NAMES[action.first])
        elif action.kind == protocol.STICKY:
            self._stick(action.first)
        elif action.kind in _OF_MOUSE:
            self._work_mouse(action)
        elif action.kind == protocol.RECENTRE:
            self._mouse.position = self._home  # pynput does not know the screen's size
        elif action.kind in _LETTING_GO:
            self.let_go()
        self._settle()

    def move(self, across: int, down: int) -> None:
        self._mouse.move(across, down)

    def scroll(self, down: int, across: int) -> None:
        self._mouse.scroll(across, -down)

    def let_go(self) -> None:
        self._set_buttons(0)
        self._latched = self._locked = 0
        self._settle()

    def limit_holds(self, limit_s: float) -> None:
        if self._buttons and self._now_s() - self._buttons_s > limit_s:
            _log.warning("Let go of the buttons, which were held for %g s.", limit_s)
            self._set_buttons(0)
        if self._latched | self._locked and self._now_s() - self._sticky_s > limit_s:
            _log.warning("Let go of the modifiers, which were held for %g s.", limit_s)
            self._latched = self._locked = 0
        self._settle()

    def _work_mouse(self, action: Action) -> None:
        way = action.second if action.kind == protocol.BUTTON else 0
        held = 0 if action.kind == protocol.SCROLL else self._buttons & action.first
        if way == protocol.RELEASE_ALL:
            self._latched = self._locked = 0
        if way >= protocol.RELEASE and not held:
            return
        modifiers = self._use_modifiers(action.modifiers)
        if held and way != protocol.PRESS:
            self._set_buttons(self._buttons & ~held)
        elif way:
            self._set_buttons(self._buttons | action.first)
            self._dragged |= modifiers
        elif action.kind == protocol.SCROLL:
            self._mouse.scroll(action.second, action.first)
        else:
            (name,) = (name for name, bit in BUTTONS.items() if bit == action.first)
            self._mouse.click(getattr(self._pynput_buttons, name), action.second)

    def _stick(self, modifier: int) -> None:
        if not self._latched | self._locked:
            self._sticky_s = self._now_s()
        if (self._latched | self._locked) & modifier:
            self._latched &= ~modifier
            self._locked ^= modifier
        else:
            self._latched |= modifier

    def _use_modifiers(self, own: int) -> int:
        """Press these and the latched ones, which are then spent, and return both."""
        modifiers, self._latched = own | self._latched, 0
        self._set_modifiers(modifiers | self._locked | self._dragged)
        return modifiers

    def _settle(self) -> None:
        self._dragged = self._dragged if self._buttons else 0
        self._set_modifiers(self._locked | self._dragged)

    def _set_buttons(self, buttons: int) -> None:
        if not self._buttons:
            self._buttons_s = self._now_s()
        changed, self._buttons = buttons ^ self._buttons, buttons
        for name, bit in BUTTONS.items():
            if changed & bit:
                (self._mouse.press if buttons & bit else self._mouse.release)(getattr(self._pynput_buttons, name))

    def _set_modifiers(self, modifiers: int) -> None:
        changed, self._modifiers = modifiers ^ self._modifiers, modifiers
        for name, bit in MODIFIERS.items():
            if changed & bit:
                (self._keyboard.press if modifiers & bit else self._keyboard.release)(self._key(name))

    def _tap(self, name: str) -> None:
        if (key := self._key(name)) is None:
            _log.warning("The bridge cannot press %s on this computer.", name)
        else:
            self._keyboard.tap(key)

    def _key(self, name: str) -> Any:
        name = _PYNPUT_NAMES.get(name, name)
        return name if len(name) == 1 else getattr(self._keys, name, None)
