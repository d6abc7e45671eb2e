"""From a syntax tree back to source for MicroPython, with the line that each statement came from."""

import ast
import pickle
from typing import Any, TypeVar

_Tree = TypeVar("_Tree", bound=ast.AST | None)


def copied(tree: _Tree) -> _Tree:
    """Several times as fast as `copy.deepcopy`."""
    return pickle.loads(pickle.dumps(tree))


def text_of(node: ast.AST) -> str:
    return ast.unparse(_Spelling().visit(copied(node)))


def numbered_lines(statement: ast.stmt) -> list[tuple[int, str]]:
    """Each line of its text, after the line on which that statement was written. The tree is changed on the way."""
    text = ast.unparse(_Spelling().visit(statement))
    written = zip(_starts(ast.parse(text)), _starts(statement), strict=True)
    origins = {new.lineno: old.lineno for new, old in written}
    numbered: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line:
            numbered.append((origins.get(number) or numbered[-1][0], line))
    return numbered


def on_their_own_lines(module: ast.Module) -> str:
    """Its text, spaced out so that a traceback has the lines of the file that it was parsed from."""
    lines: list[str] = []
    for statement in module.body:
        for number, line in numbered_lines(statement):
            lines += [*[""] * (number - 1 - len(lines)), line]
    return "\n".join(lines) + "\n"


def _starts(tree: ast.AST) -> list[Any]:
    """The nodes that begin a line, in the order of the text."""
    found = [*getattr(tree, "decorator_list", ()), *[tree] * isinstance(tree, ast.stmt | ast.ExceptHandler)]
    for block in ("body", "handlers", "orelse", "finalbody"):
        found += [node for each in getattr(tree, block, ()) for node in _starts(each)]
    return found


class _Spelling(ast.NodeTransformer):
    """Mends what `ast.unparse` would write. It copies a Name's text as it is."""

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        """It takes no constant to be negative, and would write `-3 ** 2` for the square of -3."""
        return ast.Name(f"({node.value})") if type(node.value) is int and node.value < 0 else node

    def visit_Assign(self, node: ast.Assign) -> ast.Assign:
        """It would write `a, b = (x, y)`, for which MicroPython allocates a tuple."""
        self.generic_visit(node)
        if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple) and node.value.elts:
            node.value = ast.Name(ast.unparse(node.value)[1:-1])
        return node
