"""Until the linker has chosen its name, a global stands in a definition as a mark: «module:name»."""

import ast
import functools
import re
from collections.abc import Callable

from kinekit.toolchain.linking.modules import Symbol

_MARK = re.compile(r"«([\w.]+):(\w*)»")


def mark(symbol: Symbol) -> str:
    return f"«{symbol.module}:{symbol.name}»"


def marked(node: ast.AST) -> Symbol | None:
    """The global that this node names, if it does."""
    return symbols_in(node.id)[0] if isinstance(node, ast.Name) and node.id.startswith("«") else None


@functools.lru_cache(maxsize=4096)
def symbols_in(text: str) -> list[Symbol]:
    return [Symbol(*match) for match in dict.fromkeys(_MARK.findall(text))]


def with_names(text: str, name_of: Callable[[Symbol], str]) -> str:
    return _MARK.sub(lambda match: name_of(Symbol(*match.groups())), text)
