"""Writes host/kinekit/project/keyboard_layouts.json from xkeyboard-config and X11's Compose table.

Run `python -m tools.keyboard_layouts` on Debian, with libxkbcommon0, xkb-data and libx11-data installed.

Linux's layouts type far more than Windows' do. Only what both type with the same keys is kept, by the facts below,
which come from Unicode CLDR's descriptions of Windows' layouts (keyboards/windows).
"""

import json
import string
from dataclasses import dataclass
from pathlib import Path

from tools.xkb import ALTGR, SHIFT, XkbKeyboard

TABLE = Path(__file__).parents[1] / "host" / "kinekit" / "project" / "keyboard_layouts.json"

_ANSI_KEYS = [*range(0x04, 0x28), *range(0x2C, 0x32), *range(0x33, 0x39)]
_ISO_KEYS = [0x32 if usage == 0x31 else usage for usage in _ANSI_KEYS] + [0x64]
_LAST_COMPOSED = "\xff"  # Windows' dead keys make only Latin-1


@dataclass(frozen=True)
class Source:
    xkb_name: str
    keys: list[int]
    with_altgr: dict[str, int]  # each character's key, where Linux has it on the same one


SOURCES = {
    "us": Source("us", _ANSI_KEYS, {}),
    "uk": Source("gb", _ISO_KEYS, {"€": 0x21}),
    "de": Source(
        "de",
        _ISO_KEYS,
        dict(
            zip("²³{[]}\\@€~|µ", (0x1F, 0x20, 0x24, 0x25, 0x26, 0x27, 0x2D, 0x14, 0x08, 0x30, 0x64, 0x10), strict=True)
        ),
    ),
    "fr": Source(
        "fr", _ISO_KEYS, dict(zip("~#{[|`\\^@]}€¤", (*range(0x1F, 0x28), 0x2D, 0x2E, 0x08, 0x30), strict=True))
    ),
    "es": Source(
        "es",
        _ISO_KEYS,
        dict(zip("\\|@#~¬€[]{}", (0x35, 0x1E, 0x1F, 0x20, 0x21, 0x23, 0x08, 0x2F, 0x30, 0x34, 0x32), strict=True)),
    ),
}


def strokes_of(source: Source) -> dict[str, list[tuple[int, int]]]:
    """The modifiers and the usage of each stroke that types a character."""
    keyboard = XkbKeyboard(source.xkb_name)
    found: dict[str, list[tuple[int, int]]] = {}
    for character, usage in source.with_altgr.items():
        if keyboard.typed([(ALTGR, usage)]) != character:
            raise SystemExit(f"Linux and Windows no longer have {character} on the same key of {source.xkb_name}.")
        found[character] = [(ALTGR, usage)]
    plain = {(modifiers, usage): "" for modifiers in (0, SHIFT) for usage in source.keys}
    for stroke in plain:
        plain[stroke] = keyboard.typed([stroke])
        if plain[stroke]:
            found.setdefault(plain[stroke], [stroke])
    for dead in (stroke for stroke, character in plain.items() if not character):
        for base in string.ascii_letters + " ":
            composed = keyboard.typed(strokes := [dead, *found[base]])
            if len(composed) == 1 and composed <= _LAST_COMPOSED:
                found.setdefault(composed, strokes)
    return dict(sorted(found.items()))


def table() -> str:
    """A stroke is its usage and its modifiers, in four hexadecimal digits."""
    layouts = {
        name: {
            character: " ".join(f"{usage:02x}{modifiers:02x}" for modifiers, usage in strokes)
            for character, strokes in strokes_of(source).items()
        }
        for name, source in SOURCES.items()
    }
    lines = (f"{json.dumps(name)}: {json.dumps(layout, ensure_ascii=False)}" for name, layout in layouts.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    TABLE.write_text(table(), encoding="utf-8")
