"""Finds the parts that settings.json names, whether the app is linked into one module or not."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LINKED: dict[str, Any] = {}  # the linker fills it in, with names that leave out the package


def find(name: str) -> Any:
    """`name` is "module.Class", or that of a function or a constant."""
    if (key := name.split(".", 1)[1]) in LINKED:
        return LINKED[key]
    module, member = name.rsplit(".", 1)
    return getattr(__import__(module, None, None, (member,)), member)


def shed() -> None:
    """Free the code that only start-up needs, every constructor among it. The linker writes this function's body."""
