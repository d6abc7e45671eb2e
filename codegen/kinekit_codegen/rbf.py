"""An RBF SVM in 32-bit integers. Every scale is chosen from the worst case, so no input can overflow.

Inputs are rescaled so that the kernel is 2 ** -(squared distance): the whole part of the distance is then
a shift, and one table covers the fraction.
"""

import itertools
import math

import numpy as np

from kinekit_codegen import grid
from kinekit_codegen.kernel_machine import KERNEL_BITS, KernelMachine
from kinekit_codegen.models import RbfSvm
from kinekit_codegen.program import Cost, Integers, module, table

TABLE_BITS = 10
_REACH_RADII = 3.9  # a radius halves the kernel; from here on it rounds to 0
_FINEST_BITS = 26

_STEPS = np.arange(1 << TABLE_BITS) + 0.5
HALVINGS = np.rint(2 ** (KERNEL_BITS - _STEPS / len(_STEPS))).astype(np.int64)


class IntegerRbfSvm(KernelMachine):
    _PREPARING = f"halvings = ptr16(_HALVINGS)\nunit = {1 << KERNEL_BITS}\n"

    def __init__(self, model: RbfSvm) -> None:
        vectors = list(itertools.chain(*model.vectors))
        super().__init__(
            list(map(len, model.vectors)), np.array([v.weights for v in vectors]), np.array(model.intercepts)
        )
        points = np.array([vector.point for vector in vectors])
        grid.require_within_limit(points)
        radii_per_count = np.array(model.gains) / math.sqrt(math.log(2))
        # Clamping an input to where every kernel has died away changes nothing, and bounds the distances.
        reach = _REACH_RADII / radii_per_count
        bounds = points.min(axis=0) - reach, points.max(axis=0) + reach
        self._whole_bits = min(math.floor(2 * math.log2(grid.finest_scale(*bounds, radii_per_count))), _FINEST_BITS)
        if self._whole_bits < TABLE_BITS:
            raise ValueError("its kernel is too narrow for the spread of its support vectors")
        self._grid = grid.Grid.covering(*bounds, radii_per_count * 2 ** (self._whole_bits / 2))
        self._points = self._grid.place(points)

    @staticmethod
    def cost_of(vector_count: int, feature_count: int, class_count: int) -> Cost:
        """The cost of an SVM of this shape, known before it is trained."""
        rivals = class_count - 1
        time_us = 25.5 + 1.9 * feature_count + 0.93 * class_count * rivals
        time_us += vector_count * (0.5 + grid.dot_product_us(feature_count) + 0.13 * rivals)
        code_bytes = 1730 + grid.dot_product_bytes(feature_count) + 60 * rivals + 6 * class_count**2
        return Cost(round(time_us), code_bytes + HALVINGS.size * 2 + vector_count * 2 * (feature_count + 2 + rivals))

    @property
    def cost(self) -> Cost:
        return self.cost_of(len(self._points), self._points.shape[1], len(self._class_sizes))

    def source(self) -> str:
        rows = np.hstack([grid.with_norms(self._points), self._weights])
        count, row_bytes = self._points.shape[1], 2 * rows.shape[1]
        constants = [
            "# A row for each support vector: its point, its squared length, and its weight against each other class.",
            table("_ROWS", rows, "<u2"),
            table("_HALVINGS", HALVINGS, "<u2"),
            *self._constants(),
            *self._grid.constants(count),
        ]
        start = f"""\
dot = 0  # this and `row`, which arrives pointing at the features, live in registers
features = ptr32(row)
{self._grid.reading()}
{grid.loading(count)}
{self._PREPARING}"""
        kernel = f"{grid.squared_distance(count)}\n{self._halving()}"
        body = self._body(kernel, "ptr16", "row", count + 2, row_bytes, row_bytes)
        return module(f"an RBF SVM with {self.size}", constants, "row: ptr16", start + body)

    def _halving(self) -> str:
        """Code that turns the squared distance in `dot` into its kernel."""
        whole = self._whole_bits
        return f"""\
if dot >> {whole + KERNEL_BITS.bit_length()}:
    dot = {KERNEL_BITS << whole}
dot = halvings[dot >> {whole - TABLE_BITS} & {len(HALVINGS) - 1}] >> (dot >> {whole})"""

    def _kernels(self, features: Integers) -> tuple[Integers, int]:
        whole = self._whole_bits
        distances = np.minimum(grid.squared_distances(self._grid.apply(features), self._points), KERNEL_BITS << whole)
        return HALVINGS[distances >> whole - TABLE_BITS & len(HALVINGS) - 1] >> (distances >> whole), 1 << KERNEL_BITS
