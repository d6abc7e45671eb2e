"""Compiles a generated module: its viper functions here, with their tables inside them, and the rest by mpy-cross."""

import ast
from collections.abc import Callable

from kinekit.toolchain.mpy import with_first_functions
from kinekit.toolchain.thumb.kernel import machine_code, opening
from kinekit.toolchain.thumb.scope import Scope, buffer_content, name_of


def compile_with_kernels(source: str, mpy_cross: Callable[[str], bytes]) -> bytes:
    """Raises UnsupportedError if any of its kernels would have to stay viper."""
    statements = ast.parse(source).body
    scope = _scope(statements)
    taken = {*scope.kernels, *scope.tables, *scope.buffers}
    lines = [f"@micropython.viper\ndef {name}(): pass" for name in scope.kernels]
    lines += [ast.unparse(statement) for statement in statements if _defined_by(statement) not in taken]
    codes = [machine_code(name, scope) for name in scope.kernels]
    return with_first_functions(mpy_cross("\n".join(lines)), lambda table: [opening(table) + code for code in codes])


def _scope(statements: list[ast.stmt]) -> Scope:
    """A table or a buffer moves into the code only if its name is private, and nothing but kernels has it."""
    kernels = {each.name: each for each in statements if isinstance(each, ast.FunctionDef) and _is_viper(each)}
    mentions = [(each, set(map(name_of, ast.walk(each)))) for each in statements]
    tables, buffers = {}, {}
    for statement in statements:
        if not (isinstance(statement, ast.Assign) and (name := _defined_by(statement)).startswith("_")):
            continue
        users = [each for each, names in mentions if name in names and each is not statement]
        if not all(each in kernels.values() for each in users):
            continue
        if isinstance(statement.value, ast.Constant) and isinstance(statement.value.value, bytes):
            tables[name] = statement.value.value
        elif len(users) == 1 and (content := buffer_content(statement.value)) is not None:
            buffers[name] = content
    return Scope(kernels, tables, buffers)


def _is_viper(function: ast.FunctionDef) -> bool:
    return "micropython.viper" in map(ast.unparse, function.decorator_list)


def _defined_by(statement: ast.stmt) -> str:
    match statement:
        case ast.FunctionDef(name) | ast.Assign([ast.Name(name)]):
            return name
    return ""
