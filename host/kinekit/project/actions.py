"""What a command can do, by the name that kinekit.toml gives it."""

import re
import string
from dataclasses import dataclass

from kinekit.errors import suggestion
from kinekit_fw import protocol

# Usages of the USB HID keyboard page. They are places on a US keyboard; the computer's layout gives them meaning.
KEYS = {
    **{letter: usage for usage, letter in enumerate(string.ascii_lowercase + "1234567890", 0x04)},
    **{f"f{number}": 0x39 + number for number in range(1, 13)},
    **{"enter": 0x28, "esc": 0x29, "backspace": 0x2A, "tab": 0x2B, "space": 0x2C},
    **{"-": 0x2D, "=": 0x2E, ",": 0x36, ".": 0x37, "/": 0x38},
    **{"home": 0x4A, "page_up": 0x4B, "delete": 0x4C, "end": 0x4D, "page_down": 0x4E},
    **{"right": 0x4F, "left": 0x50, "down": 0x51, "up": 0x52},
}
MODIFIERS = {"ctrl": 1, "shift": 2, "alt": 4, "cmd": 8}
MEDIA = {
    "play_pause": 0xCD,
    "next_track": 0xB5,
    "previous_track": 0xB6,
    "mute": 0xE2,
    "volume_up": 0xE9,
    "volume_down": 0xEA,
}
# Without a menu of its own, the controller moves through the computer's.
MENU_KEYS = {"menu_next": "down", "menu_previous": "up", "menu_select": "enter", "menu_back": "esc"}

MAX_TEXT_CHARACTERS = 80
# What the keys from usage 0x1E on give, without shift and with it. A blank is a key that gives no character.
_PUNCTUATION = "1234567890\n\0\0\t -=[]\\\0;'`,./", '!@#$%^&*()\0\0\0\0\0_+{}|\0:"~<>?'
_CHARACTERS = {
    character: (shift, usage)
    for shift, letters, others in zip(
        (0, 2), (string.ascii_lowercase, string.ascii_uppercase), _PUNCTUATION, strict=True
    )
    for usage, character in enumerate(letters + others, 0x04)
    if character != "\0"
}
NEXT_DWELL = "next_dwell"
_WITH_TEXT = {"type": protocol.TYPE, "send": protocol.SEND}
_WITH_NAME = {"mark_missed": (protocol.MARK, "a gesture's label"), "dial": (protocol.DIAL, "a dial's name")}


@dataclass(frozen=True)
class Action:
    """`kind` is one of the protocol's kinds of command, and says what the two numbers are."""

    kind: int
    first: int = 0
    second: int = 0
    text: str = ""

    @property
    def arguments(self) -> list[int | str | list[int]]:
        """For the firmware, where a text to type is the report of each key."""
        if self.kind == protocol.TYPE:
            return [[shift | usage << 8 for shift, usage in map(_CHARACTERS.__getitem__, self.text)], 0]
        return [self.text or self.first, self.second]


_NAMED = {
    **{name: Action(protocol.MEDIA, usage) for name, usage in MEDIA.items()},
    **{name: Action(protocol.MENU, move) for move, name in enumerate(MENU_KEYS)},
    "click": Action(protocol.CLICK, 1, 1),
    "double_click": Action(protocol.CLICK, 1, 2),
    "right_click": Action(protocol.CLICK, 2, 1),
    "middle_click": Action(protocol.CLICK, 4, 1),
    "scroll_up": Action(protocol.SCROLL, 3),
    "scroll_down": Action(protocol.SCROLL, -3),
    "recentre": Action(protocol.RECENTRE),
    "wake": Action(protocol.WAKE),
    "sleep": Action(protocol.SLEEP),
    "pointer": Action(protocol.TOGGLE_POINTER),
    "pause": Action(protocol.TOGGLE_PAUSE),
    "pair": Action(protocol.OPEN_PAIRING),
    "mark_false": Action(protocol.MARK),
    "scroll": Action(protocol.POINTER_MODE, protocol.TOGGLE_SCROLLING),
    "dwell": Action(protocol.POINTER_MODE, protocol.TOGGLE_DWELL),
    "dwell_on": Action(protocol.POINTER_MODE, protocol.DWELL_ON),
    "dwell_off": Action(protocol.POINTER_MODE, protocol.DWELL_OFF),
}
ACTION_NAMES = [*_NAMED, *KEYS]


def canonical_action(name: str) -> str:
    """Case and spaces count only in a text. Its line breaks and tabs are escaped, so that a name is one line."""
    verb, colon, text = name.partition(":")
    if (verb := "".join(verb.lower().split())) == NEXT_DWELL:
        return verb + colon + "".join(text.lower().split())
    escaped = text.replace("\\", "\\\\").replace("\n", "\\n").replace("\t", "\\t")
    return verb + colon + escaped


def _text_action(verb: str, escaped: str) -> Action:
    if verb not in (verbs := [*_WITH_TEXT, *_WITH_NAME, NEXT_DWELL]):
        raise ValueError(f"unknown action {verb + ':'!r}. {suggestion(verb, verbs).removesuffix('.')}")
    text = re.sub(r"\\(.)", lambda match: {"n": "\n", "t": "\t"}.get(match[1], match[1]), escaped)
    if verb in _WITH_NAME:
        kind, what = _WITH_NAME[verb]
        if not text.strip():
            raise ValueError(f"`{verb}` needs a colon and {what} after it")
        return Action(kind, text=text.strip())
    if not 0 < len(text) <= MAX_TEXT_CHARACTERS:
        raise ValueError(f"`{verb}:` needs a text of 1 to {MAX_TEXT_CHARACTERS} characters")
    for character in text:
        if not (character in _CHARACTERS if verb == "type" else character.isprintable()):
            reason = "a US keyboard has no key for it" if verb == "type" else "it would break the line"
            raise ValueError(f"cannot {verb} {character!r}: {reason}")
    return Action(_WITH_TEXT[verb], text=text)


def dwell_action_of(name: str) -> str | None:
    """The action that `next_dwell:ACTION` chooses."""
    verb, _, chosen = name.partition(":")
    return chosen if verb == NEXT_DWELL else None


def parse_action(name: str) -> Action:
    """`name` is canonical. Raises ValueError, with a suggestion."""
    if (chosen := dwell_action_of(name)) is not None:
        if not chosen or ":" in chosen or parse_action(chosen).kind != protocol.CLICK:
            raise ValueError(f"`{NEXT_DWELL}` needs a colon and an action of the mouse's buttons, such as right_click")
        return Action(protocol.POINTER_MODE, protocol.NEXT_DWELL)
    if ":" in name or name in _WITH_NAME:
        return _text_action(*name.partition(":")[::2])
    if name in _NAMED:
        return _NAMED[name]
    *modifiers, key = name.split("+")
    for word, known in (*((modifier, MODIFIERS) for modifier in modifiers), (key, KEYS)):
        if word not in known:
            choices = [*known, *(() if modifiers else _NAMED)]
            raise ValueError(f"unknown action {name!r}. {suggestion(word, choices).removesuffix('.')}")
    return Action(protocol.KEY, sum({MODIFIERS[modifier] for modifier in modifiers}), KEYS[key])
