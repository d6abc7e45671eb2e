"""k nearest neighbours, for the compiler."""

import numpy as np

from kinekit_codegen.neighbours import IntegerNeighbours, insertion_count
from kinekit_codegen.program import LARGEST_WORD, Cost, indent, table
from kinekit_codegen.thumb import distances
from kinekit_codegen.thumb.words import module


class ThumbNeighbours(IntegerNeighbours):
    @staticmethod
    def takes(feature_count: int, _class_count: int) -> bool:
        return feature_count <= distances.MOST_FEATURES

    @staticmethod
    def cost_of(point_count: int, feature_count: int, class_count: int, k: int = 5) -> Cost:
        cycles: float = 960 + 30 * feature_count + 15 * class_count + 16 * k
        cycles += insertion_count(point_count, k) * (14 + 5 * k)
        cycles += point_count * (8.75 * (pairs := distances.pair_count(feature_count)) + 5)
        code_bytes = 450 + 33 * feature_count + 8 * k + 4 * class_count
        return Cost.of_cycles(cycles, code_bytes + point_count * 4 * (pairs + 2))

    def source(self) -> str:
        count, k = self._points.shape[1], self._k
        rows = np.column_stack([distances.rows(self._points), self._classes])
        constants = [
            "# A row for each point: its place, its term of a distance, and its class.",
            table("_ROWS", rows, "<u4"),
            "# After a zero that ends a search, the least distances in order, each with its class. Then the votes.",
            f"_NEAREST = bytearray({4 * (2 + 2 * k + self._class_count)})",
            *distances.constants(self._grid),
        ]
        body = f"""\
{distances.reading(self._grid)}
nearest = ptr32(_NEAREST)
farthest = int({LARGEST_WORD})
for at in range({k}):
    nearest[2 * at + 2] = farthest
row = ptr32(_ROWS)
end = uint(row) + {4 * rows.size}
while uint(row) != end:
{indent(1, distances.to_row(count))}
    if dot < farthest:
        place = ptr32(uint(nearest) + {8 * (k - 1)})
        while place[0] > dot:
            place[2] = place[0]
            place[3] = place[1]
            place = ptr32(uint(place) - 8)
        place[2] = dot
        place[3] = row[0]
        farthest = nearest[{2 * k}]
    row = ptr32(uint(row) + 4)
{self._voting(2 + 2 * k, "nearest[2 * at + 3]")}"""
        return module(f"the nearest {k} of {self.size}", constants, body)
