"""The [scan] table of kinekit.toml."""

from typing import Annotated

from pydantic import AfterValidator, Field

from kinekit.project.controller import ActionName
from kinekit.schema import Table

MAX_MENUS = 12
MAX_ITEMS = 16
OPENS = "scan:"  # before a menu's name


def _checked_item(action: str) -> str:
    if action in ("none", "dot", "dash"):
        raise ValueError(f"`{action}` cannot be picked from a menu")
    return action


_Items = Annotated[
    list[Annotated[ActionName, AfterValidator(_checked_item)]], Field(min_length=1, max_length=MAX_ITEMS)
]


class ScanSettings(Table):
    menus: dict[Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,31}$")], _Items] = Field(
        default={}, max_length=MAX_MENUS
    )
    step_s: float = Field(default=1.5, ge=0.3, le=10)
    rounds: int = Field(default=2, ge=1, le=10)  # with no pick, it ends after so many
