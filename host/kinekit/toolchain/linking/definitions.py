"""A definition of the firmware, cut loose from its module: constants are numbers, and other globals are marks."""

import ast
import functools
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from kinekit.toolchain.linking.marks import mark as mark
from kinekit.toolchain.linking.marks import marked
from kinekit.toolchain.linking.marks import symbols_in as symbols_in
from kinekit.toolchain.linking.marks import with_names as with_names
from kinekit.toolchain.linking.modules import Symbol, read_module
from kinekit.toolchain.linking.resolving import is_viper, resolved
from kinekit.toolchain.unparsing import text_of


@dataclass(frozen=True)
class Definition:
    symbol: Symbol
    statement: ast.stmt
    text: str

    @property
    def is_kernel(self) -> bool:
        return is_viper(self.statement)

    @property
    def node(self) -> ast.stmt:
        """The statement as the Thumb compiler takes it, with a table's bytes in place of what works them out."""
        content = table(self.symbol)
        return self.statement if content is None else ast.Assign([ast.Name(mark(self.symbol))], ast.Constant(content))


@functools.cache
def definition(symbol: Symbol) -> Definition:
    statement = resolved(symbol, _number)
    if not isinstance(statement, ast.Assign):
        statement.name = mark(symbol)
    elif _is_arithmetic(statement.value):
        with suppress(ArithmeticError, ValueError):  # the board will raise it, with the line
            statement.value = ast.Constant(_evaluated(text_of(statement.value)))
    return Definition(symbol, statement, text_of(statement))


@functools.cache
def table(symbol: Symbol) -> bytes | None:
    """The content of a `Final` array of integers. A Thumb kernel that reads one carries a copy."""
    written = read_module(symbol.module).statements[symbol.name] if symbol.is_firmware else None
    if not isinstance(written, ast.AnnAssign) or ast.unparse(written.annotation) != "Final":
        return None
    needed = reach([symbol], whole_text)
    nodes = [node for each in needed if each.is_firmware for node in ast.walk(definition(each).statement)]
    if any(map(_may_be_float, nodes)) or any(not each.is_firmware and each.module != "array" for each in needed):
        return None  # the board might work out other numbers
    with suppress(Exception):  # then the board works it out, or says why it cannot
        if isinstance(value := _evaluated(mark(symbol)), array) and value.typecode in "bBhHiI":
            return bytes(value)
    return None


def in_order(symbols: Iterable[Symbol]) -> list[Symbol]:
    """Each after all that it needs in order to be defined: a module imports more than any module that it imports."""

    def place(symbol: Symbol) -> tuple[int, str, int]:
        module = read_module(symbol.module)
        return len(module.imported), symbol.module, module.statements[symbol.name].lineno

    return sorted(symbols, key=place)


def reach(roots: Sequence[Symbol], text_of: Callable[[Symbol], str]) -> list[Symbol]:
    found, pending = dict.fromkeys(roots), list(roots)
    while pending:
        new = [each for each in symbols_in(text_of(pending.pop())) if each not in found]
        found |= dict.fromkeys(new)
        pending += new
    return list(found)


def whole_text(symbol: Symbol) -> str:
    return definition(symbol).text if symbol.is_firmware else ""


def import_of(symbol: Symbol, name: str) -> str:
    origin = f"from {symbol.module} import {symbol.name}" if symbol.name else f"import {symbol.module}"
    return f"{origin} as {name}"


def value_of(symbol: Symbol) -> ast.expr | None:
    """What is assigned to it, if it is the firmware's data."""
    written = read_module(symbol.module).statements[symbol.name] if symbol.is_firmware else None
    return getattr(definition(symbol).statement, "value", None) if hasattr(written, "value") else None


def _number(symbol: Symbol) -> int | None:
    value = value_of(symbol)
    return value.value if isinstance(value, ast.Constant) and type(value.value) is int else None


def _evaluated(expression: str) -> Any:
    needed = reach(symbols_in(expression), whole_text)
    lines = [import_of(each, mark(each)) for each in needed if not each.is_firmware]
    lines += map(whole_text, in_order(each for each in needed if each.is_firmware))
    names: dict[str, Any] = {}
    exec(with_names("\n".join([*lines, f"result = {expression}"]), lambda each: f"_g_{needed.index(each)}"), names)
    return names["result"]


def _is_arithmetic(node: ast.expr) -> bool:
    """Whether it is made of integers alone, and so has the same value here as on any board."""
    match node:
        case ast.BinOp(left, _, right):
            return not _may_be_float(node) and _is_arithmetic(left) and _is_arithmetic(right)
        case ast.UnaryOp(_, operand):
            return _is_arithmetic(operand)
        case ast.Call(ast.Name("len"), [argument]) if symbol := marked(argument):
            return isinstance(items := value_of(symbol), ast.Tuple) and "«" not in text_of(items)
    return isinstance(node, ast.Constant) and type(node.value) is int


def _may_be_float(node: ast.AST) -> bool:
    match node:
        case ast.BinOp(_, ast.Pow(), ast.Constant(int(exponent))):
            return exponent < 0
        case ast.BinOp(op=ast.Div() | ast.Pow()) | ast.AugAssign(op=ast.Div() | ast.Pow()):
            return True
    return isinstance(node, ast.Constant) and isinstance(node.value, float)
