"""What linking takes for granted about whole modules, and so has to check.

Definitions are reordered, and those that nothing names are dropped. That is safe only if loading a module has no
effect but to define them. A Thumb kernel has its own copy of a table, which is safe only if nothing changes one.
"""

import ast
import functools
from collections.abc import Callable, Iterator

from kinekit.toolchain.linking.definitions import definition, reach, table, value_of, whole_text
from kinekit.toolchain.linking.marks import marked
from kinekit.toolchain.linking.modules import LinkError, Symbol, read_module
from kinekit.toolchain.linking.resolving import FUNCTIONS

_PURE_MODULES = ("array", "math", "struct")
_IMPURE_BUILT_INS = ("print", "open", "input", "__import__", "next", "setattr", "delattr")
_READERS = ("len", "sum", "min", "max", "list", "tuple", "bytes", "sorted", "enumerate", "zip")


@functools.cache
def check_module(module: str) -> None:
    statements = [definition(Symbol(module, name)).statement for name in read_module(module).statements]
    for node in (node for statement in statements for node in loading_nodes(statement)):
        if not _is_harmless(node, module):
            cause = "loading a module may only work out constants, so this belongs in a function or a constructor"
            raise LinkError(module, getattr(node, "decorator_list", [node])[0].lineno, cause)
    for statement in statements:
        check_tables(module, statement, marked)


def check_tables(module: str, tree: ast.AST, symbol_of: Callable[[ast.AST], Symbol | None]) -> None:
    parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
    for node in parents:
        if isinstance(node, ast.expr) and (symbol := symbol_of(node)) and symbol.name and table(symbol) is not None:
            is_definition = isinstance(tree, ast.Assign) and node in tree.targets
            if not is_definition and not _is_only_read(node, parents):
                cause = f"`{symbol.name}` is a `Final` table, which may be indexed but neither changed nor handed on"
                raise LinkError(module, node.lineno, cause)


def loading_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes of a statement that run as its module is loaded: all but the bodies of functions."""
    yield node
    body = getattr(node, "body", None) if isinstance(node, FUNCTIONS) else None
    for child in ast.iter_child_nodes(node):
        if child is not body and not (isinstance(body, list) and child in body):
            yield from loading_nodes(child)


def _is_harmless(node: ast.AST, module: str) -> bool:
    match node:
        case ast.ClassDef(bases=bases) if not all(map(_names_a_class, bases)):
            return False
        case ast.FunctionDef(decorator_list=decorators) | ast.ClassDef(decorator_list=decorators):
            is_called = any(marked(each) for decorator in decorators for each in ast.walk(decorator))
            return not is_called or _is_pure(node)  # a decorator may call what it is given
        case ast.Call(ast.Attribute(owner, "ticks_ms" | "ticks_us"), []) if marked(owner) == Symbol("time"):
            return True  # linked or not, it is some moment of starting
        case ast.Call(callee):
            # A built-in may copy or view the module's own data, as `memoryview(_BUFFER)` does.
            is_built_in = isinstance(callee, ast.Name) and not (marked(callee) or Symbol("")).is_firmware
            return _is_pure(node, may_read=module if is_built_in else "")
    # Unlinked, an earlier part may have changed another module's data by the time that this one is loaded.
    symbol = marked(node)
    return not symbol or symbol.module == module or not _is_mutable(symbol)


def _names_a_class(node: ast.expr) -> bool:
    if (symbol := marked(node)) and symbol.is_firmware:
        return isinstance(definition(symbol).statement, ast.ClassDef)
    return isinstance(node, ast.Name) or (isinstance(node, ast.Attribute) and _names_a_module(node.value))


def _names_a_module(node: ast.expr) -> bool:
    return (symbol := marked(node)) is not None and not symbol.name


def _is_pure(node: ast.AST, may_read: str = "") -> bool:
    """Whether all that it reaches is constants, functions, and built-ins that have no effects."""
    named = [symbol for symbol in map(marked, ast.walk(node)) if symbol]
    trees = [node]
    for symbol in reach([each for each in named if each.module != may_read or not value_of(each)], whole_text):
        if not symbol.is_firmware:
            if symbol.module not in _PURE_MODULES:
                return False
        elif isinstance(statement := definition(symbol).statement, ast.ClassDef) or _is_mutable(symbol):
            return False
        else:
            trees.append(statement)
    return not any(
        isinstance(each, ast.Import | ast.ImportFrom) or getattr(each, "id", None) in _IMPURE_BUILT_INS
        for tree in trees
        for each in ast.walk(tree)
    )


def _is_mutable(symbol: Symbol) -> bool:
    """Whether it is data that may change."""
    if not (value := value_of(symbol)) or table(symbol) is not None:
        return False
    if isinstance(value, ast.Call) and getattr(value.func, "id", None) in ("bytes", "len"):
        return False
    made = (ast.List, ast.Dict, ast.Set, ast.ListComp, ast.DictComp, ast.SetComp, ast.GeneratorExp, ast.Call)
    return any(isinstance(each, made) or ((other := marked(each)) and _is_mutable(other)) for each in ast.walk(value))


def _is_only_read(node: ast.AST, parents: dict[ast.AST, ast.AST], pointers: frozenset[str] = frozenset()) -> bool:
    """It follows a table's address through casts, sums and a kernel's locals, of which it has been to `pointers`."""
    match parent := parents[node]:
        case ast.Subscript(ctx=ast.Load()) | ast.For() | ast.comprehension() | ast.Compare():
            return True
        case ast.Call(ast.Name("ptr8" | "ptr16" | "ptr32" | "uint")) | ast.BinOp():
            return _is_only_read(parent, parents, pointers)
        case ast.Call(ast.Name(name)):
            return name in _READERS
        case ast.Assign([ast.Name(local) as target], ast.Call() | ast.BinOp()) if not marked(target):
            uses = (each for each in parents if isinstance(each, ast.Name) and each.id == local)
            loads = (each for each in uses if isinstance(each.ctx, ast.Load))
            return local in pointers or all(_is_only_read(each, parents, pointers | {local}) for each in loads)
    return False
