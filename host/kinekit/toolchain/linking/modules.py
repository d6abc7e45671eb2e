"""The firmware's modules, and what each name at their top level stands for."""

import ast
import functools
from dataclasses import dataclass, field
from pathlib import Path

import kinekit_fw

PACKAGE = kinekit_fw.__name__
ROOT = Path(kinekit_fw.__file__).parents[1]


@dataclass(frozen=True)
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
    depth: int = 0  # more than that of any module that it imports


def file_name(module: str) -> str | None:
    """Below ROOT, if it is a module of the firmware."""
    stem = module.replace(".", "/")
    names = (f"{stem}.py", f"{stem}/__init__.py") if Symbol(module).is_firmware else ()
    return next((name for name in names if (ROOT / name).is_file()), None)


@functools.cache
def read_module(name: str) -> Module:
    module = Module()
    for node in ast.parse((ROOT / str(file_name(name))).read_text(encoding="utf-8")).body:
        match node:
            case ast.Expr(ast.Constant()) | ast.If(ast.Name("TYPE_CHECKING")) | ast.Assign([ast.Name("TYPE_CHECKING")]):
                pass
            case ast.Import(aliases):
                module.symbols |= {each.asname or each.name: Symbol(each.name) for each in aliases}
            case ast.ImportFrom(str(source), aliases):
                module.symbols |= {each.asname or each.name: member(source, each.name) for each in aliases}
            case ast.FunctionDef(own) | ast.ClassDef(own) | ast.Assign([ast.Name(own)]) | ast.AnnAssign(ast.Name(own)):
                module.statements[own] = node
                module.symbols[own] = Symbol(name, own)
            case _:
                raise ValueError(f"{name}, line {node.lineno}: only definitions and imports can be linked")
    imported = {symbol.module for symbol in module.symbols.values() if symbol.is_firmware} - {name}
    module.depth = max((read_module(each).depth + 1 for each in imported), default=0)
    return module


def member(module: str, name: str) -> Symbol:
    """Where it is defined, which may be in a module that this one has it from."""
    if not Symbol(module).is_firmware:
        return Symbol(module, name)
    return Symbol(f"{module}.{name}") if file_name(f"{module}.{name}") else read_module(module).symbols[name]
