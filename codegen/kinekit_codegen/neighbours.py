"""k nearest neighbours in 32-bit integers."""

import itertools
import math

import numpy as np

from kinekit_codegen import grid
from kinekit_codegen.models import Neighbours
from kinekit_codegen.program import LARGEST_WORD, Cost, Integers, first_maximum, in_batches, indent, module, table


def insertion_count(point_count: int, k: int) -> float:
    """How many of so many points in no order are for a while among the nearest."""
    return k * (1 + math.log(max(point_count / k, 1)))


class IntegerNeighbours:
    def __init__(self, model: Neighbours) -> None:
        self._k, self._class_count = model.k, model.class_count
        points, gains = np.array(list(itertools.chain(*model.points))), np.array(model.gains)
        grid.require_within_limit(points)
        # An input far outside the points is brought nearer, which seldom changes its neighbours.
        margin = np.ptp(points * gains, axis=0).max() / gains / 2
        bounds = points.min(axis=0) - margin, points.max(axis=0) + margin
        self._grid = grid.Grid.covering(*bounds, gains * grid.finest_scale(*bounds, gains))
        # Mixed, the classes make the time the same for every input.
        order = np.random.default_rng(0).permutation(len(points))
        self._points = self._grid.place(points)[order]
        self._classes = np.repeat(np.arange(model.class_count), list(map(len, model.points)))[order]

    @property
    def size(self) -> str:
        return f"{len(self._points)} points"

    @staticmethod
    def cost_of(point_count: int, feature_count: int, class_count: int, k: int = 5) -> Cost:
        time_us = 15 + 1.9 * feature_count + 1.45 * class_count + 0.345 * k * insertion_count(point_count, k)
        time_us += point_count * (0.52 + grid.dot_product_us(feature_count))
        code_bytes = 1540 + grid.dot_product_bytes(feature_count) + 8 * k + 4 * class_count
        return Cost(round(time_us), code_bytes + point_count * 2 * (feature_count + 3))

    @property
    def cost(self) -> Cost:
        return self.cost_of(len(self._points), self._points.shape[1], self._class_count, self._k)

    def source(self) -> str:
        (rows, count), k = self._points.shape, self._k
        constants = [
            "# A row for each point: its place, its squared length and its class.",
            table("_ROWS", np.column_stack([grid.with_norms(self._points), self._classes]), "<u2"),
            f"_NEAREST = bytearray({4 * (2 * k + self._class_count)})",
            *self._grid.constants(count),
        ]
        body = f"""\
dot = 0  # this and `row`, which arrives pointing at the features, live in registers
features = ptr32(row)
{self._grid.reading()}
{grid.loading(count)}
nearest = ptr32(_NEAREST)  # k distances in order, their classes, then the votes
farthest = {LARGEST_WORD // 2}
farthest += farthest  # beyond every point; so large a literal would be an object
row = ptr16(_ROWS)
found = 0
end = uint(row) + {2 * rows * (count + 3)}
while uint(row) ^ end:
{indent(1, grid.squared_distance(count))}
    if dot < farthest:
        if found < {k}:
            found += 1
        at = found - 1
        while at > 0 and nearest[at - 1] > dot:
            nearest[at] = nearest[at - 1]
            nearest[{k} + at] = nearest[{k - 1} + at]
            at -= 1
        nearest[at] = dot
        nearest[{k} + at] = row[{count + 2}]
        if found == {k}:
            farthest = nearest[{k - 1}]
    row = ptr16(uint(row) + {2 * (count + 3)})
{self._voting(2 * k, f"nearest[{k} + at]")}"""
        return module(f"the nearest {k} of {self.size}", constants, "row: ptr16", body)

    def _voting(self, first_vote: int, class_at: str) -> str:
        """The end of the function. The votes are counted in `nearest`, from the word `first_vote` on."""
        return f"""\
votes = ptr32(uint(nearest) + {4 * first_vote})
for label in range({self._class_count}):
    votes[label] = 0
for at in range({self._k}):
    votes[{class_at}] += 1
{first_maximum("votes", self._class_count)}"""

    def predict(self, features: Integers) -> Integers:
        return in_batches(self._predict_batch, features, len(self._points))

    def _predict_batch(self, features: Integers) -> Integers:
        # Of two points at the same distance, the earlier is nearer.
        ranks = grid.squared_distances(self._grid.apply(features), self._points) * len(self._points) + np.arange(
            len(self._points)
        )
        nearest = self._classes[np.argpartition(ranks, self._k - 1, axis=1)[:, : self._k]]
        return (nearest[:, :, None] == np.arange(self._class_count)).sum(axis=1).argmax(axis=1)
