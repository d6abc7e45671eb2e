"""Builds operations in their cheapest form. Words wrap, so sums can be reordered freely."""

import operator

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.tree import COMMUTATIVE, Call, Operation, Value

_FOLDS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "//": operator.floordiv,
    "%": operator.mod,
}


def word(number: int) -> int:
    return (number + (1 << 31)) % (1 << 32) - (1 << 31)


def operation(sign: str, left: Value, right: Value) -> Value:
    if isinstance(left, int) and isinstance(right, int) and sign in _FOLDS:
        return word(_FOLDS[sign](left, right))
    if isinstance(left, int) and sign in COMMUTATIVE:
        left, right = right, left
    if sign in ("+", "-"):
        return _sum(sign, left, right)
    if isinstance(right, int):
        if right > 0 and right.bit_count() == 1 and sign in ("*", "//", "%"):
            shift = right.bit_length() - 1
            sign, right = {"*": ("<<", shift), "//": (">>", shift), "%": ("&", right - 1)}[sign]
        if right == 0 and sign in ("<<", ">>", ">>>"):
            return left
        if sign == "<<" and isinstance(left, Operation) and left.operator == "<<" and isinstance(left.right, int):
            return operation("<<", left.left, left.right + right) if left.right + right < 32 else 0
    if sign in ("//", "%"):
        return Call(runtime.FLOOR_DIVIDE if sign == "//" else runtime.MODULO, (left, right))
    return Operation(sign, left, right)


def split(value: Value) -> tuple[Value, int]:
    """Into what varies, and a constant that is added to it."""
    if isinstance(value, int):
        return 0, value
    if isinstance(value, Operation) and value.operator == "+" and isinstance(value.right, int):
        return value.left, value.right
    return value, 0


def _sum(sign: str, left: Value, right: Value) -> Value:
    """Its constant comes last, where a load can take it as an offset."""
    (left, first), (right, second) = split(left), split(right)
    constant = word(_FOLDS[sign](first, second))
    if left == 0 and sign == "-":
        return Operation("-", constant, right)
    varying = left if right == 0 else right if left == 0 else Operation(sign, left, right)
    return Operation("+", varying, constant) if constant else varying
