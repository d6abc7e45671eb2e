"""Finds the parts that settings.json names, whether the app is linked into one module or not."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LINKED: dict[int, object] = {}  # by `key_of` their names. The linker fills it in


def key_of(name: str) -> int:
    """A module keeps each string in it for ever, but not a small integer."""
    return int.from_bytes(name.encode(), "big") % 1_000_000_007


def find(name: str) -> "Any":
    """`name` is "module.Class", or that of a function or a constant."""
    if key_of(name) in LINKED:
        return LINKED[key_of(name)]
    module, member = name.rsplit(".", 1)
    return getattr(__import__(module, None, None, (member,)), member)


def shed() -> None:
    """Free the code that only start-up needs, every constructor among it. The linker writes this function's body."""
