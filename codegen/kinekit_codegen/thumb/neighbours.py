"""k nearest neighbours in Thumb."""

import math

import numpy as np

from kinekit_codegen.neighbours import IntegerNeighbours, insertion_count
from kinekit_codegen.program import Cost
from kinekit_codegen.thumb import grid, votes
from kinekit_codegen.thumb.arithmetic import constant
from kinekit_codegen.thumb.assembler import module, words
from kinekit_codegen.thumb.frame import Frame

MOST_NEIGHBOURS = 128  # the frame holds two words for each


class ThumbNeighbours(IntegerNeighbours):
    @staticmethod
    def takes(feature_count: int, _class_count: int) -> bool:
        return feature_count <= grid.MOST_FEATURES

    @staticmethod
    def cost_of(point_count: int, feature_count: int, class_count: int, k: int = 5) -> Cost:
        cycles: float = 960 + 30 * feature_count + 15 * class_count + 16 * k
        cycles += insertion_count(point_count, k) * (14 + 5 * k)
        cycles += point_count * (grid.dot_product_cycles(feature_count) + 10)
        code_bytes = 400 + grid.dot_product_bytes(feature_count) + 16 * feature_count
        return Cost.of_cycles(cycles, code_bytes + point_count * 4 * (math.ceil(feature_count / 2) + 2))

    def source(self) -> str:
        count, k = self._points.shape[1], self._k
        rows = words(np.column_stack([grid.distance_rows(self._points), self._classes]))
        frame = Frame()
        frame.reserve(count + 1)
        ballots = frame.reserve(self._class_count)
        nearest = frame.reserve(
            2 * (k + 1)
        )  # distances in order, each with its class, after a zero that stops a search
        code = f"""\
{grid.reading_for_distances(count)}
add(r1, sp, {nearest})
mov(r2, 0)
stm(r1, {{r2, r3}})
mvn(r2, r2)
mov(r4, {k})
label(empty_place)
stm(r1, {{r2, r3}})
sub(r4, 1)
bne(empty_place)
sub(r1, 16)
mov(r8, r1)  # the last place but one
mov(r9, r2)  # the distance to beat
{constant("r2", len(rows))}
add(r2, r2, r0)
mov(lr, r2)
b(point)
label(insert)
mov(r1, r8)
b(compare)
label(move_down)
ldr(r4, [r1, 4])
str(r3, [r1, 8])
str(r4, [r1, 12])
sub(r1, 8)
label(compare)
ldr(r3, [r1, 0])
cmp(r3, r2)
bhi(move_down)
ldr(r4, [r0, 0])
str(r2, [r1, 8])
str(r4, [r1, 12])
mov(r1, r8)
ldr(r2, [r1, 8])
mov(r9, r2)
b(next_point)
label(point)
{grid.dot_product(count, has_row_constant=True)}
cmp(r2, r9)
bcc(insert)
label(next_point)
add(r0, 4)
cmp(r0, lr)
bne(point)
{votes.clear(ballots, self._class_count)}
add(r1, sp, {nearest + 8})
mov(r5, {k})
label(neighbour)
ldm(r1, {{r2, r3}})
lsl(r3, r3, 2)
add(r3, r3, r4)
ldr(r2, [r3, 0])
add(r2, 1)
str(r2, [r3, 0])
sub(r5, 1)
bne(neighbour)
{votes.first_maximum(ballots, self._class_count)}"""
        tables = {"The grid.": grid.grid_table(self._grid), "Each point's place, squared length and class.": rows}
        return module(f"the nearest {k} of {self.size}", frame.around(code, uses_r8_to_r11=True), tables)
