"""The keys of a keyboard, and the strokes that type each character on a computer's layout.

tools/keyboard_layouts.py generates the layouts from xkeyboard-config.
"""

import functools
import json
from pathlib import Path
from typing import NamedTuple

# Usages of the USB HID keyboard page, for the keys that are the same on every layout.
KEYS = {
    **{"enter": 0x28, "esc": 0x29, "backspace": 0x2A, "tab": 0x2B, "space": 0x2C, "caps_lock": 0x39},
    **{f"f{number}": (0x39 if number <= 12 else 0x5B) + number for number in range(1, 25)},
    **{"print_screen": 0x46, "scroll_lock": 0x47, "pause_break": 0x48, "insert": 0x49},
    **{"home": 0x4A, "page_up": 0x4B, "delete": 0x4C, "end": 0x4D, "page_down": 0x4E},
    **{"right": 0x4F, "left": 0x50, "down": 0x51, "up": 0x52, "num_lock": 0x53, "context_menu": 0x65},
    **{f"keypad_{name}": usage for usage, name in enumerate(("divide", "multiply", "minus", "plus", "enter"), 0x54)},
    **{f"keypad_{digit}": usage for usage, digit in enumerate("1234567890", 0x59)},
    **{"keypad_point": 0x63, "keypad_equals": 0x67},
}
USAGES = range(0x04, 0x74)  # those that the board's report can hold
MODIFIERS = {
    **{"ctrl": 0x01, "shift": 0x02, "alt": 0x04, "cmd": 0x08},
    **{"right_ctrl": 0x10, "right_shift": 0x20, "altgr": 0x40, "right_cmd": 0x80},
}
DEFAULT_LAYOUT = "us"


class Stroke(NamedTuple):
    modifiers: int
    usage: int


@functools.cache
def layouts() -> dict[str, dict[str, list[Stroke]]]:
    """By name, the strokes that type each character. All but the last of them are dead keys."""
    table = json.loads(Path(__file__).with_name("keyboard_layouts.json").read_text(encoding="utf-8"))
    everywhere = {"\n": [Stroke(0, KEYS["enter"])], "\t": [Stroke(0, KEYS["tab"])]}
    return {
        name: {character: list(map(_stroke, codes.split())) for character, codes in layout.items()} | everywhere
        for name, layout in table.items()
    }


def strokes_of(character: str, layout: str) -> list[Stroke]:
    """Raises ValueError."""
    if character in layouts()[layout]:
        return layouts()[layout][character]
    others = [name for name, characters in layouts().items() if character in characters]
    keyboard = "a US keyboard" if layout == DEFAULT_LAYOUT else f"the {layout} layout"
    hint = f". If the computer's layout is {' or '.join(others)}, set controller.keyboard_layout" if others else ""
    raise ValueError(f"cannot type {character!r}: {keyboard} has no key for it{hint}")


def key_name(usage: int, layout: str) -> str:
    """As an action would name it."""
    plain = {strokes[0].usage: name for name, strokes in layouts()[layout].items() if strokes == [Stroke(0, usage)]}
    return (plain | {number: name for name, number in KEYS.items()}).get(usage, f"{usage:#04x}")


def _stroke(code: str) -> Stroke:
    usage, modifiers = bytes.fromhex(code)
    return Stroke(modifiers, usage)
