"""A polynomial SVM in 32-bit integers.

A cube has too wide a range for fixed point. So the input and each vector, with the kernel's constant as one more
coordinate, are scaled to unit length. A vector's length goes into its weights. The input's scales every term alike,
the intercept too, and so does not change the sign of a decision.
"""

import itertools
import math

import numpy as np

from kinekit_codegen import grid
from kinekit_codegen.kernel_machine import KernelMachine
from kinekit_codegen.models import PolynomialSvm
from kinekit_codegen.program import LARGEST_WORD, Cost, Integers, module, table

UNIT = 32_000  # a little under 2^15, for rounding can lengthen a vector
_MARGIN = 3  # inputs are clamped at this many times the farthest support vector


class IntegerPolynomialSvm(KernelMachine):
    def __init__(self, model: PolynomialSvm) -> None:
        vectors = list(itertools.chain(*model.vectors))
        gains, centre = np.array(model.gains), np.array(model.centre)
        points = np.array([vector.point for vector in vectors])
        grid.require_within_limit(np.vstack([points, centre]))
        reach = np.maximum(_MARGIN * np.abs(points - centre).max(axis=0), 1 / gains)
        # Centred, a coordinate has half of its span, which leaves room for the constant one.
        scale = min(grid.finest_scale(centre - reach, centre + reach, gains) * 0.7, UNIT / 2)
        if scale < 16:
            raise ValueError("its support vectors are spread too widely")
        self._grid = grid.Grid.covering(centre - reach, centre + reach, gains * scale)
        self._centre = self._grid.place(centre)
        self._one = round(scale)
        self._degree = model.degree
        extended = np.column_stack(
            [(points - centre) * gains, np.full(len(points), model.constant * scale / self._one)]
        )
        lengths = np.maximum(np.linalg.norm(extended, axis=1, keepdims=True), 1e-30)
        self._points = np.minimum(np.rint(extended / lengths * 32768), 32767).astype(np.int64)
        weights = np.array([vector.weights for vector in vectors]) * lengths**model.degree
        intercepts = np.array(model.intercepts) * (scale / self._one) ** model.degree
        super().__init__(list(map(len, model.vectors)), weights, intercepts)

    @staticmethod
    def cost_of(vector_count: int, feature_count: int, class_count: int, degree: int = 3) -> Cost:
        rivals, count = class_count - 1, feature_count + 1
        time_us = 36.5 + 3 * count + 0.9 * class_count * rivals
        time_us += vector_count * (0.2 + grid.dot_product_us(count) + 0.14 * rivals + 0.04 * degree)
        code_bytes = 2030 + grid.dot_product_bytes(count) + 60 * rivals + 6 * class_count**2
        return Cost(round(time_us), code_bytes + vector_count * 4 * (count + rivals))

    @property
    def cost(self) -> Cost:
        return self.cost_of(len(self._points), len(self._centre), len(self._class_sizes), self._degree)

    def source(self) -> str:
        rows = np.hstack([self._points, self._weights])
        count, row_bytes = self._points.shape[1], 4 * rows.shape[1]
        constants = [
            "# A row for each support vector: its direction, and its weight against each other class.",
            table("_ROWS", rows, "<i4"),
            table("_CENTRE", self._centre, "<i4"),
            *self._constants(),
            *self._grid.constants(count),
        ]
        start = f"""\
dot = 0  # this and `row`, which arrives pointing at the features, live in registers
features = ptr32(row)
{self._normalising()}
{grid.loading(count)}
"""
        kernel = f"{grid.dot_product(count)}\ndot = dot + 16384 >> 15\ndot = {self._power_of('dot')}"
        body = self._body(kernel, "ptr32", "row", count, row_bytes, row_bytes)
        return module(f"an SVM of degree {self._degree} with {self.size}", constants, "row: ptr32", start + body)

    def _normalising(self) -> str:
        """Code that fills `inputs` with the features at unit length, and sets `unit`."""
        count = self._points.shape[1]
        return f"""\
centre = ptr32(_CENTRE)
{self._grid.reading(" - centre[at]")}
inputs[{count - 1}] = {self._one}
norm += {self._one**2}
length = 0
bit = 32768
while bit:
    trial = length | bit
    if trial <= {math.isqrt(LARGEST_WORD)} and trial * trial <= norm:
        length = trial
    bit >>= 1
for at in range({count}):
    inputs[at] = (inputs[at] * {UNIT} + (length >> 1)) // (length + 1)
unit = inputs[{count - 1}]
unit = {self._power_of("unit")}"""

    def _power_of(self, name: str) -> str:
        return "(" * (self._degree - 1) + name + f" * {name} + 16384 >> 15)" * (self._degree - 1)

    def _kernels(self, features: Integers) -> tuple[Integers, Integers]:
        inputs = np.column_stack([self._grid.apply(features) - self._centre, np.full(len(features), self._one)])
        lengths = np.sqrt((inputs**2).sum(axis=1, keepdims=True)).astype(np.int64)
        inputs = (inputs * UNIT + (lengths >> 1)) // (lengths + 1)
        return self._power(grid.dot_products(inputs, self._points) + 16384 >> 15), self._power(inputs[:, -1])

    def _power(self, base: Integers) -> Integers:
        result = base
        for _ in range(self._degree - 1):
            result = result * base + 16384 >> 15
        return result
