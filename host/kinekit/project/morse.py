"""The [morse] table of kinekit.toml, and the codes that it starts from."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from kinekit.project.controller import MAX_COMMANDS, ActionName
from kinekit.schema import Table

ELEMENTS = ("dot", "dash")
MAX_ELEMENTS = 8

# Recommendation ITU-R M.1677-1, and the customary code for "!".
_CHARACTERS = """
a .-      b -...    c -.-.    d -..     e .       f ..-.    g --.     h ....    i ..      j .---
k -.-     l .-..    m --      n -.      o ---     p .--.    q --.-    r .-.     s ...     t -
u ..-     v ...-    w .--     x -..-    y -.--    z --..
1 .----   2 ..---   3 ...--   4 ....-   5 .....   6 -....   7 --...   8 ---..   9 ----.   0 -----
. .-.-.-  , --..--  : ---...  ? ..--..  ' .----.  - -....-  / -..-.   ( -.--.   ) -.--.-  " .-..-.
= -...-   + .-.-.   @ .--.-.  ! -.-.--
"""
USUAL_CODES = {
    **{code: f"type:{character}" for character, code in re.findall(r"(\S) (\S+)", _CHARACTERS)},
    **{"..--": "space", "----": "backspace", ".-.-": "enter", "---.": "sticky_shift"},
}


def _checked_code(code: str) -> str:
    if not re.fullmatch(rf"[.-]{{1,{MAX_ELEMENTS}}}", code):
        raise ValueError(f"a code is 1 to {MAX_ELEMENTS} of `.` and `-`, with nothing between them")
    return code


def _checked_meaning(action: str) -> str:
    if action in ELEMENTS:
        raise ValueError(f"a code is made of `{action}`, and cannot mean it")
    return action


class MorseSettings(Table):
    codes: dict[
        Annotated[str, AfterValidator(_checked_code)], Annotated[ActionName, AfterValidator(_checked_meaning)]
    ] = Field(default={}, max_length=2 * MAX_COMMANDS)
    gap_s: float | None = Field(default=None, ge=0.2, le=10)  # the pause that ends a code

    @property
    def meanings(self) -> dict[str, str]:
        """The usual codes, with the user's own over them."""
        return {code: action for code, action in (USUAL_CODES | self.codes).items() if action != "none"}


def code_number(code: str) -> int:
    """As the firmware keeps it."""
    return int("1" + code.translate(str.maketrans(".-", "01")), 2)


def code_text(number: int) -> str:
    return f"{number:b}"[1:].translate(str.maketrans("01", ".-"))
