"""Which globals, attributes and keywords a piece of code can name."""

import ast
from collections.abc import Iterable, Iterator

from kinekit.toolchain.linking.marks import marked
from kinekit.toolchain.linking.modules import nodes_that_run

# Code that works a name out as it runs is taken to mention one of these.
ANY_ATTRIBUTE, ANY_KEYWORD = "*", "**"

_BY_NAME = ("getattr", "hasattr", "setattr", "delattr")
_REFLECTIVE_BUILT_INS = (*_BY_NAME, "type", "classmethod", "dir", "vars", "help", "eval", "exec")
_REFLECTIVE_ATTRIBUTES = ("__dict__", "__class__", "__bases__", "__new__")
_REFLECTIVE_METHODS = ("__getattr__", "__setattr__", "__delattr__", "__new__")


def mentions(tree: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """Each mark, attribute and "keyword=" in it, with the node that has it."""
    harmless: set[ast.AST] = set()  # the walk comes to these after the node that shows them to be so
    for node in nodes_that_run(tree):
        match node:
            case _ if node in harmless:
                pass
            case ast.Call(ast.Name(name) as callee, [owner, attribute, *_]) if name in _BY_NAME:
                if isinstance(attribute, ast.Constant) and isinstance(attribute.value, str):
                    yield from _attribute(attribute.value, attribute)
                    harmless.add(callee)
                elif _is_import(owner):
                    harmless.add(callee)
            case ast.Compare(ast.Call(ast.Name("type") as callee, [_])):
                harmless.add(callee)
            case ast.Attribute(ast.Call(ast.Name("type") as callee, [_]), "__name__"):
                harmless.add(callee)
            case ast.Attribute(owner, name) if name != "__dict__" or not _is_import(owner):
                yield from _attribute(name, node)
            case ast.Name(name) if marked(node):
                yield name, node
            case ast.Name(name, ast.Load()) if name in _REFLECTIVE_BUILT_INS:
                yield ANY_ATTRIBUTE, node
            case ast.FunctionDef(name) if name in _REFLECTIVE_METHODS:
                yield ANY_ATTRIBUTE, node
            case ast.FunctionDef("__init__"):
                harmless |= {each.func for each in ast.walk(node) if isinstance(each, ast.Call) and _is_chained(each)}
            case ast.keyword(name):
                yield f"{name}=" if name else ANY_KEYWORD, node


def mentioned_in(trees: Iterable[ast.AST]) -> set[str]:
    return {name for tree in trees for name, _ in mentions(tree)}


def callees(call: ast.Call) -> list[ast.expr]:
    return [call.func.body, call.func.orelse] if isinstance(call.func, ast.IfExp) else [call.func]


def _attribute(name: str, node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    yield ANY_ATTRIBUTE if name in _REFLECTIVE_ATTRIBUTES else name, node


def _is_chained(call: ast.Call) -> bool:
    """Whether it calls the constructor of a base, or of another class that it names anyway."""
    match call.func:
        case ast.Attribute(owner, "__init__"):
            return bool(marked(owner)) or ast.unparse(owner) == "super()"
    return False


def _is_import(node: ast.expr) -> bool:
    """Its result is a module that is not linked in, so none of its attributes is renamed or dropped."""
    return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "__import__"
