"""Squared distances from the inputs to rows of points, with one multiplication for two coordinates.

By Winograd's identity, (p - x)² + (q - y)² = (p + q)² + (x + y)² - 2 (p + y) (q + x). The first term is stored with the
row, and the second is the same for every row. With p and q in the halves of one word, and y and x in those of another,
one addition gives both factors of the third. Neither outgrows its half: on a grid, no sum of squares passes 2³¹.
"""

import math

import numpy as np

from kinekit_codegen.grid import Grid
from kinekit_codegen.program import Integers
from kinekit_codegen.thumb.words import as_words, for_each_word

MOST_FEATURES = 120  # each pair is a local, and the compiler's frame has room for 127


def rows(points: Integers) -> Integers:
    words = as_words(points)
    return np.column_stack([words, (((words & 0xFFFF) + (words >> 16)) ** 2).sum(axis=1)])


def constants(grid: Grid) -> list[str]:
    return grid.constants(2 * pair_count(len(grid.lows)))


def reading(grid: Grid) -> str:
    """Code that goes before a loop of `to_row`."""
    pairs = pair_count(len(grid.lows))
    loads = "\n".join(f"pair{at} = inputs[{at}]" for at in range(pairs))
    return f"""\
{grid.reading()}
norm = 0
for at in range({pairs}):
    x = inputs[2 * at]
    y = inputs[2 * at + 1]
    inputs[at] = x << 16 | y
    norm += (x + y) * (x + y)
{loads}"""


def to_row(feature_count: int) -> str:
    """Code that leaves in `dot` the squared distance to the point at `row`, and moves `row` past that point."""
    steps = [
        f"both = {{word}} + pair{at}\ndot {'+=' if at else '='} (both & 65535) * (both >> 16 & 65535)"
        for at in range(pair_count(feature_count))
    ]
    return for_each_word("row", [*steps, "dot = {word} + norm - 2 * dot"])


def pair_count(feature_count: int) -> int:
    return math.ceil(feature_count / 2)
