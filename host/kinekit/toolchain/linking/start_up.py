"""What an app needs only in order to start: constructors, and all that nothing else can reach."""

import ast
import functools
from collections.abc import Mapping

from kinekit.toolchain.linking.definitions import definition, mark, reach, symbols_in
from kinekit.toolchain.linking.modules import PACKAGE, Symbol

SHED = Symbol(f"{PACKAGE}.parts", "shed")

_RIG = Symbol(f"{PACKAGE}.rig", "Rig")


def running(texts: Mapping[Symbol, str]) -> list[Symbol]:
    """The globals that can still be named. Any method may be called, and so may a closure, a kernel, and a function
    that is used as a value. Any other function that the settings name is taken to make a part, and no more."""
    defined = [symbol for symbol, text in texts.items() if text]
    lasting = list(map(_inner_functions, defined))
    values = set().union(*map(_values_in, defined))
    for symbol in defined:
        is_function = isinstance(definition(symbol).node, ast.FunctionDef)
        if definition(symbol).is_kernel or (is_function and mark(symbol) in values):
            lasting.append(texts[symbol].partition("(")[2])  # all but its own name
    return reach(symbols_in("\n".join(lasting)), texts.__getitem__)


def shed_text(texts: Mapping[Symbol, str]) -> str:
    """The function that frees the rest. A class that loses its name lives on for as long as it has an instance."""
    kept = running(texts)
    spent = [symbol for symbol in texts if symbol.is_firmware and symbol not in kept]
    methods = [f"{mark(each)}.{method.name}" for each in spent if texts[each] for method in _start_up_methods(each)]
    names = ", ".join(map(mark, spent))
    return (
        f"def {mark(SHED)}():\n    global {names}\n    del {', '.join([*methods, names])}\n"
        # A table never shrinks, and what has been deleted still lengthens every search of it.
        "    left_over = list(globals().items())\n    globals().clear()\n    globals().update(left_over)"
    )


def _start_up_methods(symbol: Symbol) -> list[ast.FunctionDef]:
    node, names = definition(symbol).node, ("__init__", "make") if symbol == _RIG else ("__init__",)
    members = node.body if isinstance(node, ast.ClassDef) else []
    return [each for each in members if isinstance(each, ast.FunctionDef) and each.name in names]


@functools.cache
def _values_in(symbol: Symbol) -> set[str]:
    """The names that it reads other than to call them."""
    nodes = list(ast.walk(definition(symbol).node))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    return {node.id for node in nodes if isinstance(node, ast.Name) and node not in called}


@functools.cache
def _inner_functions(symbol: Symbol) -> str:
    """The text of its methods and closures, apart from those of start-up."""
    passing = [node := definition(symbol).node, *_start_up_methods(symbol)]
    functions = (each for each in ast.walk(node) if isinstance(each, ast.FunctionDef | ast.Lambda))
    return "\n".join(ast.unparse(each) for each in functions if each not in passing)
