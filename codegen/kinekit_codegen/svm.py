"""An RBF SVM in 32-bit integers. Every scale is chosen from the worst case, so no input can overflow.

Inputs are rescaled so that the kernel is 2 ** -(squared distance): the whole part of the distance is then
a shift, and one table covers the fraction.
"""

import itertools
import math

import numpy as np

from kinekit_codegen.models import RbfSvm
from kinekit_codegen.program import INPUT_LIMIT, Cost, Integers, first_maximum, table

_KERNEL_BITS = 15
_TABLE_BITS = 10
_REACH_RADII = 4  # a radius halves the kernel; from here on it rounds to 0
_RADIUS_BITS = range(12, 4, -1)
_LARGEST_SUM = (1 << 31) - 1
_ROWS_PER_BATCH = 2048

_STEPS = np.arange(1 << _TABLE_BITS) + 0.5
_HALVINGS = np.rint(2 ** (_KERNEL_BITS - _STEPS / len(_STEPS))).astype(np.int64)


def svm_cost(vector_count: int, feature_count: int, class_count: int) -> Cost:
    """The cost of an SVM of this shape, known before it is trained."""
    rivals = class_count - 1
    time_us = 40 + 0.6 * feature_count + 1.0 * class_count * rivals
    time_us += vector_count * (0.42 + 0.275 * feature_count + 0.185 * rivals)
    code_bytes = 1600 + 130 * feature_count + 60 * rivals + 4 * class_count**2
    return Cost(round(time_us), code_bytes + _HALVINGS.size * 2 + vector_count * 2 * (feature_count + rivals))


class IntegerSvm:
    def __init__(self, model: RbfSvm) -> None:
        self._class_count = model.class_count
        self._ends = np.cumsum([len(vectors) for vectors in model.vectors])
        vectors = list(itertools.chain(*model.vectors))
        self._fit_points(np.array([vector.point for vector in vectors]), np.array(model.gains))
        self._fit_weights(np.array([vector.weights for vector in vectors]), np.array(model.intercepts))

    def _fit_points(self, points: np.ndarray, gains: np.ndarray) -> None:
        if np.abs(points).max() > INPUT_LIMIT:
            raise ValueError(f"a support vector lies beyond ±{INPUT_LIMIT}")
        radii_per_count = gains / math.sqrt(math.log(2))
        # Clamping an input to where every kernel has died away changes nothing, and bounds the distances.
        reach = _REACH_RADII / radii_per_count
        self._lows = np.floor(np.maximum(points.min(axis=0) - reach, -INPUT_LIMIT)).astype(np.int64)
        self._highs = np.ceil(np.minimum(points.max(axis=0) + reach, INPUT_LIMIT)).astype(np.int64)
        spans = np.maximum(self._highs - self._lows, 1)
        farthest = np.maximum(points.max(axis=0) - self._lows, self._highs - points.min(axis=0))
        for self._radius_bits in _RADIUS_BITS:
            steps_per_count = radii_per_count * (1 << self._radius_bits)
            if np.sum((farthest * steps_per_count * 1.01 + 2) ** 2) <= _LARGEST_SUM:
                break
        else:
            raise ValueError("its kernel is too narrow for the spread of its support vectors")
        self._shifts = np.minimum(np.floor(np.log2((1 << 29) / (spans * steps_per_count))), 29).astype(np.int64)
        self._factors = np.rint(steps_per_count * 2.0**self._shifts).astype(np.int64)
        self._points = np.rint((points - self._lows) * self._factors / 2.0**self._shifts).astype(np.int64)

    def _fit_weights(self, weights: np.ndarray, intercepts: np.ndarray) -> None:
        scale = 0xFFFF / max(weights.max(), np.abs(intercepts).max())
        self._weights = np.rint(weights * scale).astype(np.int64)
        # A decision is one class's sum, less another's, plus the intercept: each gets half of the range.
        largest = max(part.sum(axis=0).max() for part in np.split(self._weights, self._ends[:-1]))
        self._product_shift = (max(int(largest), 0xFFFF) << _KERNEL_BITS).bit_length() - 30
        unit = scale * 2.0 ** (_KERNEL_BITS - self._product_shift)
        self._intercepts = np.rint(intercepts * unit).astype(np.int64)

    @property
    def size(self) -> str:
        return f"{len(self._points)} support vectors"

    @property
    def cost(self) -> Cost:
        return svm_cost(len(self._points), self._points.shape[1], self._class_count)

    def source(self) -> str:
        feature_count = self._points.shape[1]
        classes = self._class_count
        rivals = range(classes - 1)
        whole = 2 * self._radius_bits
        fraction = f"distance >> {whole - _TABLE_BITS} & {len(_HALVINGS) - 1}"

        def lines(indent: int, *texts: str) -> str:
            return "\n".join(" " * indent + line for text in texts for line in text.splitlines())

        inputs = (
            f"x{i} = features[{i}]\n"
            f"if x{i} < {low}:\n    x{i} = {low}\n"
            f"elif x{i} > {high}:\n    x{i} = {high}\n"
            f"x{i} = ((x{i} - {low}) * {factor} + {1 << shift >> 1}) >> {shift}"
            for i, (low, high, factor, shift) in enumerate(
                zip(self._lows, self._highs, self._factors, self._shifts, strict=True)
            )
        )
        squares = (f"gap = row[{i}] - x{i}\ndistance {'+=' if i else '='} gap * gap" for i in range(feature_count))
        products = (f"sum{r} += row[{feature_count + r}] * kernel >> {self._product_shift}" for r in rivals)
        return f'''\
"""Generated by kinekit: an RBF SVM with {self.size}."""

import micropython

# A row for each support vector: its point, then its weight against each other class.
{table("_ROWS", np.hstack([self._points, self._weights]), "<u2")}
{table("_ROW_COUNTS", np.diff(self._ends, prepend=0), "<i4")}
{table("_INTERCEPTS", self._intercepts, "<i4")}
{table("_HALVINGS", _HALVINGS, "<u2")}
_SUMS = bytearray({4 * classes * classes})


@micropython.viper
def predict(features: ptr32) -> int:
    row = ptr16(_ROWS)  # the first local lives in a register
    row_counts = ptr32(_ROW_COUNTS)
    halvings = ptr16(_HALVINGS)
    intercepts = ptr32(_INTERCEPTS)
    sums = ptr32(_SUMS)
{lines(4, *inputs)}
    for label in range({classes}):
{lines(8, *(f"sum{r} = 0" for r in rivals))}
        remaining = row_counts[label]
        while remaining:
{lines(12, *squares)}
            if distance < {_KERNEL_BITS << whole}:
                kernel = halvings[{fraction}] >> (distance >> {whole})
{lines(16, *products)}
            row = ptr16(uint(row) + {2 * (feature_count + classes - 1)})
            remaining -= 1
        sums[label] = 0  # the first words count the votes
{lines(8, *(f"sums[{classes + r} + label * {classes - 1}] = sum{r}" for r in rivals))}
    pair = 0
    for first in range({classes - 1}):
        for second in range(first + 1, {classes}):
            decision = intercepts[pair] + sums[{classes - 1} + first * {classes - 1} + second]
            if decision > sums[{classes} + second * {classes - 1} + first]:
                sums[first] += 1
            else:
                sums[second] += 1
            pair += 1
{first_maximum("sums", classes)}'''

    def predict(self, features: Integers) -> Integers:
        batches = np.array_split(features, len(features) // _ROWS_PER_BATCH + 1)
        return np.concatenate([self._predict_batch(batch) for batch in batches])

    def _predict_batch(self, features: Integers) -> Integers:
        inputs = np.clip(features, self._lows, self._highs) - self._lows
        inputs = (inputs * self._factors + (1 << self._shifts >> 1)) >> self._shifts
        # Doubles hold these sums exactly, and multiply matrices far faster than integers do.
        products = (inputs.astype(float) @ self._points.T.astype(float)).astype(np.int64)
        distances = (inputs**2).sum(axis=1, keepdims=True) - 2 * products + (self._points**2).sum(axis=1)
        whole = 2 * self._radius_bits
        fractions = distances >> whole - _TABLE_BITS & len(_HALVINGS) - 1
        kernels = _HALVINGS[fractions] >> np.minimum(distances >> whole, _KERNEL_BITS)
        starts = np.concatenate([[0], self._ends[:-1]])
        sums = [
            np.add.reduceat(kernels * weights >> self._product_shift, starts, axis=1) for weights in self._weights.T
        ]
        votes = np.zeros((len(features), self._class_count), dtype=np.int64)
        pairs = itertools.combinations(range(self._class_count), 2)
        for (first, second), intercept in zip(pairs, self._intercepts, strict=True):
            wins = intercept + sums[second - 1][:, first] > sums[first][:, second]
            votes[:, first] += wins
            votes[:, second] += ~wins
        return votes.argmax(axis=1)
