"""SVMs with a kernel, for the compiler. A row holds a support vector, and then its weights as half words."""

import math
from abc import ABC

import numpy as np

from kinekit_codegen.kernel_machine import KernelMachine
from kinekit_codegen.polynomial import IntegerPolynomialSvm
from kinekit_codegen.program import Cost, Integers, table
from kinekit_codegen.rbf import HALVINGS, IntegerRbfSvm
from kinekit_codegen.thumb import distances
from kinekit_codegen.thumb.words import as_words, module, taking

_MOST_CLASSES = 18  # each has a local for its sum
_SUMS_IN_REGISTERS = 3


class _ThumbMachine(KernelMachine, ABC):
    @staticmethod
    def takes(feature_count: int, class_count: int) -> bool:
        return feature_count <= distances.MOST_FEATURES and class_count <= _MOST_CLASSES

    def _module(self, what: str, constants: list[str], vectors: Integers, start: str, kernel: str) -> str:
        """`kernel` is code that moves `row` past one of the `vectors`, and leaves its kernel in `dot`."""
        weights = as_words(self._weights)
        rows = np.hstack([vectors, weights])
        body = self._body(kernel, "ptr32", "ptr16(row)", 0, 4 * rows.shape[1], 4 * weights.shape[1])
        return module(what, [table("_ROWS", rows, "<u4"), *constants, *self._constants()], start + body)


def _machine_cost(vector_count: int, input_count: int, class_count: int, kernel_cycles: float) -> Cost:
    rivals = class_count - 1
    row_cycles = 4.5 * input_count + kernel_cycles + 4.6 * rivals + 4 * max(rivals - _SUMS_IN_REGISTERS, 0) + 9
    cycles = 1000 + 30 * input_count + 23 * class_count * rivals + vector_count * row_cycles
    row_bytes = 4 * (math.ceil(input_count / 2) + math.ceil(rivals / 2))
    code_bytes = 530 + 33 * input_count + 39 * rivals + 6 * class_count * rivals
    return Cost.of_cycles(cycles, code_bytes + vector_count * row_bytes)


class ThumbRbfSvm(_ThumbMachine, IntegerRbfSvm):
    @staticmethod
    def cost_of(vector_count: int, feature_count: int, class_count: int) -> Cost:
        cost = _machine_cost(vector_count, feature_count, class_count, 13)
        return Cost(cost.time_us, cost.ram_bytes + 2 * HALVINGS.size + 4 * vector_count)

    def source(self) -> str:
        constants = [table("_HALVINGS", HALVINGS, "<u2"), *distances.constants(self._grid)]
        start = f"{distances.reading(self._grid)}\n{self._PREPARING}"
        kernel = f"{distances.to_row(self._points.shape[1])}\n{self._halving()}"
        return self._module(f"an RBF SVM with {self.size}", constants, distances.rows(self._points), start, kernel)


class ThumbPolynomialSvm(_ThumbMachine, IntegerPolynomialSvm):
    """A word holds two coordinates, p + (q << 16). Since only the low 32 bits count, p x + q y is
    word * x + q * (y - (x << 16)). The bracket is worked out once for all rows, and p is never unpacked. It is stored
    plus 2¹⁵, so that it borrows nothing from q; `offset` takes that off again, and rounds."""

    @staticmethod
    def cost_of(vector_count: int, feature_count: int, class_count: int, degree: int = 3) -> Cost:
        cost = _machine_cost(vector_count, feature_count + 1, class_count, 3 * degree - 1)
        return Cost(cost.time_us + round(2.2 + 1.2 * feature_count), cost.ram_bytes + 110 + 2 * feature_count)

    def source(self) -> str:
        count = self._points.shape[1]
        pairs = count // 2
        biased = self._points[:, : 2 * pairs] + np.tile([1 << 15, 0], pairs)
        vectors = np.hstack([as_words(biased), self._points[:, 2 * pairs :]])
        start = f"""\
{self._normalising()}
offset = 16384
for at in range({pairs}):
    offset -= inputs[2 * at] << 15
    inputs[2 * at + 1] -= inputs[2 * at] << 16
"""
        lines = ["dot = offset", "values = inputs"]
        for first in range(0, count, 4):  # as many as the registers hold
            values = [f"value{at}" for at in range(min(count - first, 4))]
            words = [f"word{at}" for at in range(math.ceil(len(values) / 2))]
            terms = (f"{value} * (word{at // 2}{' >> 16' * (at % 2)})" for at, value in enumerate(values))
            lines += [taking("values", *values), taking("row", *words), f"dot += {' + '.join(terms)}"]
        kernel = "\n".join([*lines, "dot >>= 15", f"dot = {self._power_of('dot')}"])
        constants = [table("_CENTRE", self._centre, "<i4"), *self._grid.constants(count)]
        return self._module(f"an SVM of degree {self._degree} with {self.size}", constants, vectors, start, kernel)
