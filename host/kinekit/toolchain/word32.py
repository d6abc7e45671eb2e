"""Makes viper code compute with 32-bit words wherever it runs.

On a 64-bit computer viper has 64-bit words: it hides overflow, and loads -5 through a ptr32 as 4294967291.
So the virtual board loads each viper function with every result that could differ cut to 32 bits.
That rests on one rule: arithmetic in a viper function is on machine words, never on Python objects.
"""

import ast
from collections.abc import Callable

from kinekit.toolchain.unparsing import on_their_own_lines

_POINTER_TYPES = ("ptr", "ptr8", "ptr16", "ptr32")
_GROWING_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.LShift)


def for_micropython(source: str) -> str:
    """For 64-bit MicroPython. Shifting up and back extends the sign of the low 32 bits."""

    def cut(value: ast.expr) -> ast.expr:
        return ast.BinOp(ast.BinOp(value, ast.LShift(), ast.Constant(32)), ast.RShift(), ast.Constant(32))

    return on_their_own_lines(_rewrite(source, cut))


def for_cpython(source: str) -> str:
    """For CPython, where `guest.cpython` supplies `word32` and the rest of viper."""
    module = _rewrite(source, lambda value: ast.Call(ast.Name("word32"), [value], []))
    module.body[:0] = ast.parse("from __future__ import annotations").body
    return on_their_own_lines(module)


def _rewrite(source: str, cut: Callable[[ast.expr], ast.expr]) -> ast.Module:
    module = ast.parse(source)
    for node in ast.walk(module):
        if isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list):
            _Function(node, cut).generic_visit(node)
    return ast.fix_missing_locations(module)


def _cast_name(node: ast.expr | None) -> str | None:
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None


class _Function(ast.NodeTransformer):
    def __init__(self, function: ast.FunctionDef, cut: Callable[[ast.expr], ast.expr]) -> None:
        self._cut = cut
        annotations = {arg.arg: ast.unparse(arg.annotation) for arg in function.args.args if arg.annotation}
        self._pointers = {name: kind for name, kind in annotations.items() if kind in _POINTER_TYPES}
        self._addresses: set[str] = set()

    def _pointer_type(self, node: ast.expr) -> str | None:
        kind = self._pointers.get(node.id) if isinstance(node, ast.Name) else _cast_name(node)
        return kind if kind in _POINTER_TYPES else None

    def _is_address(self, node: ast.expr) -> bool:
        """Addresses keep all of their bits."""
        if isinstance(node, ast.BinOp):
            return self._is_address(node.left)
        if isinstance(node, ast.Call) and _cast_name(node) in ("int", "uint"):
            return self._is_address(node.args[0])
        return bool(self._pointer_type(node)) or (isinstance(node, ast.Name) and node.id in self._addresses)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        for target in node.targets:
            if isinstance(target, ast.Name):
                if kind := self._pointer_type(node.value):
                    self._pointers[target.id] = kind
                elif self._is_address(node.value):
                    self._addresses.add(target.id)
        return self.generic_visit(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        current = ast.parse(ast.unparse(node.target), mode="eval").body
        assignment = ast.Assign([node.target], ast.BinOp(current, node.op, node.value))
        return self.visit_Assign(ast.copy_location(assignment, node))

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        grows = isinstance(node.op, _GROWING_OPERATORS) and not self._is_address(node)
        self.generic_visit(node)
        return self._cut(node) if grows else node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        grows = isinstance(node.op, ast.USub) and not isinstance(node.operand, ast.Constant)
        return self._cut(node) if grows else node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        loads_word = isinstance(node.ctx, ast.Load) and self._pointer_type(node.value) == "ptr32"
        self.generic_visit(node)
        return self._cut(node) if loads_word else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if _cast_name(node) == "uint" and not self._is_address(node):
            raise ValueError(f"line {node.lineno}: uint is for addresses only; keep numbers signed")
        return self.generic_visit(node)
