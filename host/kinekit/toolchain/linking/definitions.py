"""A definition of the firmware, cut loose from its module: constants are numbers, and other globals are symbols."""

import ast
import functools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from kinekit.toolchain.linking.modules import Symbol, member, read_module

_MARK = re.compile(r"«([\w.]+):(\w*)»")
_OPENED_MODULES = ("time",)  # whose functions become globals, which saves a look-up in each call
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def mark(symbol: Symbol) -> str:
    """What stands for it in a definition, until the linker has chosen a name."""
    return f"«{symbol.module}:{symbol.name}»"


@functools.lru_cache(maxsize=2048)
def symbols_in(text: str) -> list[Symbol]:
    return [Symbol(*match) for match in dict.fromkeys(_MARK.findall(text))]


def with_names(text: str, name_of: Callable[[Symbol], str]) -> str:
    return _MARK.sub(lambda match: name_of(Symbol(*match.groups())), text)


@dataclass(frozen=True)
class Definition:
    node: ast.stmt
    text: str
    plain_names: frozenset[str]  # such as its locals', which a global that it uses must not have

    @property
    def is_kernel(self) -> bool:
        return isinstance(self.node, ast.FunctionDef) and _is_viper(self.node)

    @property
    def constant(self) -> object:
        match self.node:
            case ast.Assign(_, ast.Constant(value)):
                return value
        return None


@functools.cache
def definition(symbol: Symbol) -> Definition:
    """A `Final` array is a table for kernels to read. It is worked out here, and becomes bytes."""
    written = read_module(symbol.module).statements[symbol.name]
    resolver = _Resolver(symbol.module)
    node = resolver.visit(written)  # in place, for this is its only reader
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        node.name = mark(symbol)
    else:
        value = node.value
        if isinstance(written, ast.AnnAssign) and ast.unparse(written.annotation) == "Final":
            value = ast.Constant(bytes(_evaluated(ast.unparse(value))))
        elif _is_whole_number(value):
            value = ast.Constant(_evaluated(ast.unparse(value)))
        node = ast.Assign([ast.Name(mark(symbol), ast.Store())], value, lineno=written.lineno)
    return Definition(node, ast.unparse(ast.fix_missing_locations(node)), frozenset(resolver.plain_names))


def in_order(symbols: Iterable[Symbol]) -> list[Symbol]:
    """Each after all that it needs in order to be defined."""

    def place(symbol: Symbol) -> tuple[int, str, int]:
        module = read_module(symbol.module)
        return module.depth, symbol.module, module.statements[symbol.name].lineno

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


def import_of(symbol: Symbol) -> str:
    if symbol.module in _OPENED_MODULES and symbol.name:  # `from` cannot take a method of the virtual board's stand-in
        return f"{mark(symbol)} = __import__({symbol.module!r}).{symbol.name}"
    return f"{f'from {symbol.module} ' * bool(symbol.name)}import {symbol.name or symbol.module} as {mark(symbol)}"


def _evaluated(expression: str) -> Any:
    needed = reach(symbols_in(expression), whole_text)
    lines = [import_of(each) for each in needed if not each.is_firmware]
    lines += map(whole_text, in_order(each for each in needed if each.is_firmware))
    names: dict[str, Any] = {}
    exec(with_names("\n".join([*lines, f"result = {expression}"]), lambda each: f"_{needed.index(each)}"), names)
    return names["result"]


def _is_whole_number(node: ast.expr) -> bool:
    """Whatever the board."""
    match node:
        case ast.BinOp(left, _, right):
            return _is_whole_number(left) and _is_whole_number(right)
        case ast.UnaryOp(_, operand):
            return _is_whole_number(operand)
        case ast.Call(ast.Name("len"), [ast.Name(name)]):
            return whole_text(symbols_in(name)[0]).startswith(f"{name} = (")
    return isinstance(node, ast.Constant) and type(node.value) is int


def _is_viper(function: ast.FunctionDef) -> bool:
    return "micropython.viper" in map(ast.unparse, function.decorator_list)


def _bound_in(nodes: Iterable[ast.AST]) -> set[str]:
    """The names that these give values to, in their own scope."""
    names = set()
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.ExceptHandler) and node.name:
            names.add(node.name)
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.add(node.id)
        elif isinstance(node, ast.comprehension):
            names |= _bound_in(node.ifs)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name)
        elif not isinstance(node, ast.FunctionDef | ast.Lambda):
            names |= _bound_in(ast.iter_child_nodes(node))
    return names


class _Resolver(ast.NodeTransformer):
    """It also takes out the annotations, except viper's."""

    def __init__(self, module: str) -> None:
        self.plain_names: set[str] = set()
        self._symbols = read_module(module).symbols
        self._locals: set[str] = set()
        self._members: set[str] = set()  # of a class, which its body sees and its methods do not

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.expr) and (symbol := self._symbol(node)):
            if self._may_be_constant(symbol) and type(constant := definition(symbol).constant) is int:
                return ast.Constant(constant)
            self.plain_names |= self._members
            return ast.Name(mark(symbol), ast.Load())
        if isinstance(node, ast.Name):
            self.plain_names.add(node.id)
        if isinstance(node, _COMPREHENSIONS):
            return self._within(node, _bound_in(each.target for each in node.generators))
        return super().visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        return self.visit(node.args[0]) if ast.unparse(node.func) == "const" else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        return self.visit(ast.Assign([node.target], node.value, lineno=node.lineno)) if node.value else ast.Pass()

    def visit_ClassDef(self, node: ast.ClassDef) -> Any:
        self._members = _bound_in(node.body)
        return self.generic_visit(node)

    def visit_Lambda(self, node: ast.Lambda) -> Any:
        return self._within(node, {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)})

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        parameters = [each for each in ast.walk(node.args) if isinstance(each, ast.arg)]
        if not _is_viper(node):
            node.returns = None
            for parameter in parameters:
                parameter.annotation = None
        node.args.defaults = list(map(self.visit, node.args.defaults))  # they belong to the scope outside
        return self._within(node, {each.arg for each in parameters} | _bound_in(node.body))

    def visit_Global(self, node: ast.Global) -> Any:
        raise ValueError(f"line {node.lineno}: a global that changes cannot be linked")

    def _within(self, node: ast.AST, names: set[str]) -> Any:
        outside = self._locals, self._members
        self._locals, self._members = self._locals | names, set()
        self.plain_names |= names
        self.generic_visit(node)
        self._locals, self._members = outside
        return node

    def _symbol(self, node: ast.expr) -> Symbol | None:
        match node:
            case ast.Name(name, ast.Load()) if name not in self._locals | self._members and name != "micropython":
                return self._symbols.get(name)
            case ast.Attribute(owner, name, ast.Load()) if (module := self._symbol(owner)) and not module.name:
                return member(module.module, name) if module.is_firmware or module.module in _OPENED_MODULES else None
        return None

    @staticmethod
    def _may_be_constant(symbol: Symbol) -> bool:
        statement = read_module(symbol.module).statements[symbol.name] if symbol.is_firmware else None
        return isinstance(statement, ast.Assign | ast.AnnAssign)
