"""Linear classifiers in 32-bit integers."""

import numpy as np

from kinekit_codegen.kernel_machine import count_pair_votes, pair_vote
from kinekit_codegen.models import Linear
from kinekit_codegen.program import INPUT_LIMIT, Cost, Integers, first_maximum, in_batches, module, table

_WEIGHT_BITS = 20


class IntegerLinear:
    """An input has 20 bits and so has a weight, so each product is made in two halves."""

    def __init__(self, model: Linear) -> None:
        self._model = model
        weights, intercepts = np.array(model.weights), np.array(model.intercepts)
        # Pairs are decided one by one, so each has its own scale. Classes are compared, and share one.
        axis = 1 if model.pairwise else None
        largest = np.maximum(np.abs(weights), np.abs(intercepts)[:, None] / INPUT_LIMIT).max(axis=axis, keepdims=True)
        scales = ((1 << _WEIGHT_BITS) - 1) / np.maximum(largest, 1e-300)
        self._weights = np.rint(weights * scales).astype(np.int64)
        self._shift = max((int(np.abs(self._weights).sum(axis=1).max()) + (1 << _WEIGHT_BITS)).bit_length() - 21, 0)
        self._intercepts = np.rint(intercepts * scales[:, 0] / 2 ** (10 + self._shift)).astype(np.int64)

    @property
    def size(self) -> str:
        return f"{self._weights.size} weights"

    @staticmethod
    def cost_of(row_count: int, feature_count: int, class_count: int, pairwise: bool = False) -> Cost:
        time_us = 11.5 + 0.64 * feature_count * (1 + row_count) + 1.5 * class_count + 1.35 * row_count * pairwise
        return Cost(
            round(time_us), 960 + 350 * pairwise + 4 * (row_count * (feature_count + 2) + feature_count + class_count)
        )

    @property
    def cost(self) -> Cost:
        return self.cost_of(len(self._weights), self._weights.shape[1], self._model.class_count, self._model.pairwise)

    def source(self) -> str:
        (rows, count), classes = self._weights.shape, self._model.class_count
        votes = f"votes = ptr32(uint(scores) + {4 * rows})\n{pair_vote(classes, 'scores[pair] > 0')}"
        body = f"""\
total = 0  # this and `row`, which arrives pointing at the features, live in registers
scores = ptr32(_SCORES)
inputs = ptr32(uint(scores) + {4 * (rows + classes)})
for at in range({count}):
    total = row[at]
    inputs[at] = {-INPUT_LIMIT} if total < {-INPUT_LIMIT} else {INPUT_LIMIT} if total > {INPUT_LIMIT} else total
row = ptr32(_ROWS)
for score in range({rows}):
    total = row[0]
    for at in range({count}):
        row = ptr32(uint(row) + 4)
        weight = row[0]
        value = inputs[at]
        low = (value & 1023) * weight >> 10
        total = ((value >> 10) * weight + low >> {self._shift}) + total
    scores[score] = total
    row = ptr32(uint(row) + 4)
{votes if self._model.pairwise else first_maximum("scores", classes)}"""
        constants = [
            table("_ROWS", np.column_stack([self._intercepts, self._weights]), "<i4"),
            f"_SCORES = bytearray({4 * (rows + classes + count)})",
        ]
        return module(f"a linear classifier with {self.size}", constants, "row: ptr32", body)

    def predict(self, features: Integers) -> Integers:
        return in_batches(self._predict_batch, features, self._weights.size)

    def _predict_batch(self, features: Integers) -> Integers:
        inputs = np.clip(features, -INPUT_LIMIT, INPUT_LIMIT)[:, None]
        scores = (inputs * self._weights >> 10 + self._shift).sum(axis=2) + self._intercepts
        if not self._model.pairwise:
            return scores.argmax(axis=1)
        return count_pair_votes(
            len(features), self._model.class_count, lambda _first, _second, pair: scores[:, pair] > 0
        )
