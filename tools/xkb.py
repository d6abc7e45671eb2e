"""What a Linux desktop makes of a keyboard's reports, by libxkbcommon."""

import ctypes
import ctypes.util
from collections.abc import Iterable
from ctypes import POINTER, c_char_p, c_int, c_uint32, c_void_p
from typing import Any

SHIFT, ALTGR = 0x02, 0x40

# XKB names a key by its row and its place in it. These are in the order of their USB usages, from 0x04 on.
_PLACES = (
    "AC01 AB05 AB03 AC03 AD03 AC04 AC05 AC06 AD08 AC07 AC08 AC09 AB07 AB06 AD09 AD10 AD01 AD04 AC02 AD05 AD07 AB04 "
    "AD02 AB02 AD06 AB01 AE01 AE02 AE03 AE04 AE05 AE06 AE07 AE08 AE09 AE10 RTRN ESC BKSP TAB SPCE AE11 AE12 AD11 "
    "AD12 BKSL BKSL AC10 AC11 TLDE AB08 AB09 AB10"
)
_KEY_NAMES = dict(enumerate(_PLACES.split(), 0x04)) | {0x64: "LSGT"}
_MODIFIER_NAMES = ("LCTL", "LFSH", "LALT", "LWIN", "RCTL", "RTSH", "RALT", "RWIN")
_NOTHING, _COMPOSED = 0, 2
_UP, _DOWN = 0, 1
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "context_new": (c_void_p, c_int),
    "keymap_new_from_names": (c_void_p, c_void_p, POINTER(c_char_p), c_int),
    "keymap_key_by_name": (c_uint32, c_void_p, c_char_p),
    "state_new": (c_void_p, c_void_p),
    "state_update_key": (c_int, c_void_p, c_uint32, c_int),
    "state_key_get_one_sym": (c_uint32, c_void_p, c_uint32),
    "keysym_to_utf32": (c_uint32, c_uint32),
    "compose_table_new_from_locale": (c_void_p, c_void_p, c_char_p, c_int),
    "compose_state_new": (c_void_p, c_void_p, c_int),
    "compose_state_reset": (None, c_void_p),
    "compose_state_feed": (c_int, c_void_p, c_uint32),
    "compose_state_get_status": (c_int, c_void_p),
    "compose_state_get_utf8": (c_int, c_void_p, c_char_p, ctypes.c_size_t),
}


class XkbKeyboard:
    """Raises OSError where the library or its data is not installed."""

    def __init__(self, layout: str) -> None:
        self._xkb = xkb = ctypes.CDLL(ctypes.util.find_library("xkbcommon") or "libxkbcommon.so.0")
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(xkb, f"xkb_{name}")
            function.restype, function.argtypes = result, arguments
        context, names = xkb.xkb_context_new(0), (c_char_p * 5)(b"evdev", b"pc105", layout.encode(), b"", b"")
        self._keymap = context and xkb.xkb_keymap_new_from_names(context, names, 0)
        compose_table = context and xkb.xkb_compose_table_new_from_locale(context, b"en_US.UTF-8", 0)
        if not (self._keymap and compose_table):
            raise OSError(f"There is no layout {layout}, or no Compose table. Install xkb-data and libx11-data.")
        self._state = xkb.xkb_state_new(self._keymap)
        self._compose = xkb.xkb_compose_state_new(compose_table, 0)

    def typed(self, strokes: Iterable[tuple[int, int]]) -> str:
        """Each stroke is a report's modifiers and its key's usage."""
        xkb, text, buffer = self._xkb, "", ctypes.create_string_buffer(16)
        xkb.xkb_compose_state_reset(self._compose)
        for modifiers, usage in strokes:
            self._set_modifiers(modifiers, _DOWN)
            symbol = xkb.xkb_state_key_get_one_sym(self._state, self._code(_KEY_NAMES[usage]))
            self._set_modifiers(modifiers, _UP)
            xkb.xkb_compose_state_feed(self._compose, symbol)
            status = xkb.xkb_compose_state_get_status(self._compose)
            if status == _COMPOSED:
                xkb.xkb_compose_state_get_utf8(self._compose, buffer, len(buffer))
                text += buffer.value.decode()
            elif status == _NOTHING:
                text += chr(xkb.xkb_keysym_to_utf32(symbol)).strip("\0")
        return text

    def _set_modifiers(self, modifiers: int, direction: int) -> None:
        for bit, name in enumerate(_MODIFIER_NAMES):
            if modifiers >> bit & 1:
                self._xkb.xkb_state_update_key(self._state, self._code(name), direction)

    def _code(self, name: str) -> int:
        return int(self._xkb.xkb_keymap_key_by_name(self._keymap, name.encode()))
