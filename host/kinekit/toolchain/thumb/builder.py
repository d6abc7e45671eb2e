"""Writes instructions, with arithmetic in its cheapest form. Words wrap, so sums can be reordered freely."""

import operator
from dataclasses import replace

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.ir import COMMUTATIVE, SHIFTS, Body, Instruction, Operand, Variable, word

FOLDS = {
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


class Builder:
    """A computed value serves only the statement that it is part of. No local changes within an expression, so such a
    value can always be made again from its operands."""

    def __init__(self, name: str) -> None:
        self.body: Body = []
        self.frequency = 1.0
        self.table_pointers: set[Operand] = set()
        self._name = name
        self._count = 0
        self._definitions: dict[Operand, Instruction] = {}

    def new_name(self) -> str:
        """For a label or a variable."""
        self._count += 1
        return f"{self._name}.{self._count}"

    def add(self, operation: str, *operands: Operand, results: tuple[Variable, ...] = (), label: str = "") -> None:
        self.body.append(Instruction(operation, results, operands, label, self.frequency))
        if operation in ("move", "+") and not self.table_pointers.isdisjoint(operands):
            self.table_pointers.update(results)

    def compute(self, operation: str, *operands: Operand, label: str = "") -> str:
        self.add(operation, *operands, results=(result := self.new_name(),), label=label)
        self._definitions[result] = self.body[-1]
        return result

    def copy(self, value: Operand) -> Operand:
        """One that later assignments leave alone."""
        return value if isinstance(value, int) else self.compute("move", value)

    def assign(self, variable: str, value: Operand) -> None:
        """This must be the last use of a computed `value`, for the instruction that made it now makes `variable`."""
        self.add("move", value, results=(variable,))
        if self._definitions.get(value) is self.body[-2]:
            self.body[-2:] = [replace(self.body[-2], results=(variable,))]

    def branch(self, condition: str, left: Operand, right: Operand, label: str) -> None:
        match self._definitions.get(left):
            case Instruction("^" | "-", _, (first, second)) if condition in ("eq", "ne") and right == 0:
                left, right = first, second
        self.add(condition, left, right, label=label)

    def operate(self, sign: str, left: Operand, right: Operand) -> Operand:
        if isinstance(left, int) and isinstance(right, int) and can_fold(sign, right):
            return word(FOLDS[sign](left, right))
        if isinstance(left, int) and sign in COMMUTATIVE:
            left, right = right, left
        if sign in ("+", "-"):
            return self._sum(sign, left, right)
        if isinstance(right, int) and right > 0 and right.bit_count() == 1 and sign in ("*", "//", "%"):
            shift = right.bit_length() - 1
            sign, right = {"*": ("<<", shift), "//": (">>", shift), "%": ("&", right - 1)}[sign]
        if sign in ("//", "%"):
            return self.compute("call", left, right, label=runtime.FLOOR_DIVIDE if sign == "//" else runtime.MODULO)
        match sign, self._definitions.get(left), right:
            case "<<" | ">>" | ">>>", _, 0:
                return left
            case "<<", Instruction("<<", _, (inner, int(first))), int(second) if 0 < first < first + second < 32:
                return self.compute("<<", inner, first + second)
        return self.compute(sign, left, right)

    def element(self, pointer: Operand, index: Operand, width_bytes: int) -> tuple[Operand, int]:
        """Its address, as a base and a constant offset."""
        varying, constant = self._split(index)
        base, offset = self._split(self.operate("+", pointer, self.operate("*", varying, width_bytes)))
        return base, word(offset + constant * width_bytes)

    def _split(self, value: Operand) -> tuple[Operand, int]:
        """Into what varies, and a constant that is added to it."""
        match self._definitions.get(value):
            case Instruction("+", _, (varying, int(constant))):
                return varying, constant
        return (0, value) if isinstance(value, int) else (value, 0)

    def _sum(self, sign: str, left: Operand, right: Operand) -> Operand:
        """Its constant comes last, where a load can take it as an offset."""
        (left, first), (right, second) = self._split(left), self._split(right)
        constant = word(FOLDS[sign](first, second))
        if left == 0 and sign == "-":
            return self.compute("-", constant, right)
        varying = left if right == 0 else right if left == 0 else self.compute(sign, left, right)
        return self.compute("+", varying, constant) if constant else varying


def can_fold(sign: str, right: int) -> bool:
    """The processor decides what comes of a division by zero, or of a shift beyond a word."""
    return sign in FOLDS and (0 <= right < 32 if sign in SHIFTS else right != 0 or sign not in ("//", "%"))
