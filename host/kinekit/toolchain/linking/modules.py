"""The firmware's modules, and what each name at their top level stands for."""

import ast
import functools
import hashlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import kinekit_fw
from kinekit.errors import DataError

PACKAGE = kinekit_fw.__name__
ROOT = Path(kinekit_fw.__file__).parents[1]
START = f"{PACKAGE}.start"


class LinkError(DataError):
    """Code whose meaning the linker could not keep."""

    def __init__(self, module: str, line: int, cause: str) -> None:
        super().__init__(module, line, cause)

    def __str__(self) -> str:
        module, line, cause = self.args
        return f"{file_name(module) or module}, line {line}: {cause}. Change that, or use --stock."


@dataclass(frozen=True, order=True)
class Symbol:
    """Without a name, it is the module itself. That may be one of MicroPython's."""

    module: str
    name: str = ""

    @property
    def is_firmware(self) -> bool:
        return self.module.partition(".")[0] == PACKAGE


@dataclass
class Module:
    statements: dict[str, ast.stmt] = field(default_factory=dict)  # by the name that each defines
    symbols: dict[str, Symbol] = field(default_factory=dict)  # its own names, and those that it imports
    imported: set[str] = field(default_factory=set)  # the firmware that is loaded before it, however indirectly


def file_name(module: str) -> str | None:
    """Below ROOT, if it is a module of the firmware."""
    stem = module.replace(".", "/")
    names = (f"{stem}.py", f"{stem}/__init__.py") if Symbol(module).is_firmware else ()
    return next((name for name in names if (ROOT / name).is_file()), None)


def read_source(file: str) -> str:
    return (ROOT / file).read_text(encoding="utf-8")


def source_digest(file: str) -> str:
    return hashlib.sha256(read_source(file).encode()).hexdigest()[:6] if (ROOT / file).is_file() else ""


def nodes_that_run(tree: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, without docstrings and what is only for a type checker."""
    match tree:
        case ast.Expr(ast.Constant()):
            return
        case ast.If(ast.Name("TYPE_CHECKING") | ast.Attribute(_, "TYPE_CHECKING"), _, otherwise):
            children: list[ast.AST] = [*otherwise]
        case _:
            yield tree
            annotation = getattr(tree, "annotation", None) or getattr(tree, "returns", None)
            children = [each for each in ast.iter_child_nodes(tree) if each is not annotation]
    for child in children:
        yield from nodes_that_run(child)


_being_read: list[str] = []
_reading = threading.RLock()  # a module that another thread is reading would look like a circular import


def read_module(name: str) -> Module:
    with _reading:
        return _read_module(name)


@functools.cache
def _read_module(name: str) -> Module:
    module = Module()
    _being_read.append(name)
    try:
        for node in ast.parse(read_source(str(file_name(name)))).body:
            for own, symbol in _names_bound(name, module, node):
                if module.symbols.setdefault(own, symbol) != symbol or own in module.statements:
                    raise LinkError(name, node.lineno, f"`{own}` is defined a second time")
                if symbol.module == name:
                    module.statements[own] = node
    finally:
        _being_read.pop()
    return module


def _names_bound(name: str, module: Module, node: ast.stmt) -> list[tuple[str, Symbol]]:
    def load(other: str) -> str:
        if other in _being_read or (Symbol(other).is_firmware and not file_name(other)):
            raise LinkError(name, node.lineno, f"{other} does not exist, or imports this module in turn")
        if file_name(other):
            module.imported |= {other, *read_module(other).imported}
        return other

    def imported(source: str, wanted: str) -> Symbol:
        if file_name(f"{source}.{wanted}"):
            return Symbol(load(f"{source}.{wanted}"))
        if not (symbol := member(load(source), wanted)):
            raise LinkError(name, node.lineno, f"{source} has no public `{wanted}`")
        return symbol

    match node:
        case ast.Expr(ast.Constant()) | ast.If(ast.Name("TYPE_CHECKING"), _, []):
            return []
        case ast.Assign([ast.Name("TYPE_CHECKING")], ast.Constant(False)):
            return []
        case ast.Import(aliases) if all(each.asname or "." not in each.name for each in aliases):
            return [(each.asname or each.name, Symbol(load(each.name))) for each in aliases]
        case ast.ImportFrom(str(source), aliases, 0) if aliases[0].name != "*":
            return [(each.asname or each.name, imported(source, each.name)) for each in aliases]
        case ast.FunctionDef(own) | ast.ClassDef(own):
            return [(own, Symbol(name, own))]
        case ast.Assign([ast.Name(own)]) | ast.AnnAssign(ast.Name(own), _, ast.expr()):
            return [(own, Symbol(name, own))]
    raise LinkError(name, node.lineno, "a module may hold only `def`, `class`, `name = value` and imports by name")


def member(module: str, name: str) -> Symbol | None:
    """Where a module's public name is defined, which may be in a module that this one has it from."""
    if not Symbol(module).is_firmware:
        return Symbol(module, name)
    return None if name.startswith("_") else read_module(module).symbols.get(name)
