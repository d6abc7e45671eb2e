"""The one way in which generated code becomes a viper function, clear of the faults of mpy-cross for Xtensa.

There, a load at a constant index of 256 or more uses a wrong address, and a store at one destroys the function's
table of names. An index that is a variable plus a constant is compiled rightly. A function with 260 locals crashes.
"""

import ast
import functools
import textwrap

_FIRST_FAULTY_INDEX = 256
_MOST_LOCALS = 240
_ZERO = "no_offset"


@functools.lru_cache(maxsize=64)  # a build asks for a model's source several times
def viper_function(signature: str, body: str) -> str:
    """`body` is not indented. Raises ValueError if it has too many locals."""
    statements = ast.parse(body).body
    nodes = [node for statement in statements for node in ast.walk(statement)]
    if (
        len({node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)})
        > _MOST_LOCALS
    ):
        raise ValueError(f"its code needs more than {_MOST_LOCALS} variables")
    lines = body.encode().splitlines()  # the parser counts columns in bytes
    indices = [node.slice for node in nodes if isinstance(node, ast.Subscript) and _is_faulty(node.slice)]
    for index in sorted(indices, key=lambda index: -index.col_offset):
        line = lines[index.lineno - 1]
        lines[index.lineno - 1] = (
            line[: index.col_offset] + f"{_ZERO} + {_value(index)}".encode() + line[index.end_col_offset :]
        )
    if indices:  # as late as can be, since the first locals get the registers
        first_line = min(index.lineno for index in indices)
        start = max(statement.lineno for statement in statements if statement.lineno <= first_line)
        lines.insert(start - 1, f"{_ZERO} = 0  # keeps large indices from being constants".encode())
    text = textwrap.indent(b"\n".join(lines).decode(), "    ")
    return f"@micropython.viper\ndef {signature}:\n{text}\n"


def _is_faulty(index: ast.expr) -> bool:
    is_constant = all(isinstance(node, ast.Constant | ast.BinOp | ast.operator) for node in ast.walk(index))
    return is_constant and _value(index) >= _FIRST_FAULTY_INDEX


def _value(constant: ast.expr) -> int:
    """The compiler folds arithmetic on literals."""
    return int(eval(compile(ast.Expression(constant), "<index>", "eval")))
