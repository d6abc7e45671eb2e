"""Linear classifiers, for the compiler. Each input is split into its halves once, and not for every row."""

import numpy as np

from kinekit_codegen.kernel_machine import pair_vote
from kinekit_codegen.linear import IntegerLinear
from kinekit_codegen.program import INPUT_LIMIT, Cost, first_maximum, indent, table
from kinekit_codegen.thumb.words import module, taking


class ThumbLinear(IntegerLinear):
    @staticmethod
    def takes(_feature_count: int, _class_count: int) -> bool:
        return True

    @staticmethod
    def cost_of(row_count: int, feature_count: int, class_count: int, pairwise: bool = False) -> Cost:
        cycles = 960 + 16 * feature_count + 10 * class_count + row_count * (8 + 14 * pairwise + 14 * feature_count)
        code_bytes = 310 + 50 * pairwise + 8 * feature_count + 4 * class_count
        return Cost.of_cycles(cycles, code_bytes + 4 * row_count * (feature_count + 1))

    def source(self) -> str:
        count, classes = self._weights.shape[1], self._model.class_count
        scoring = f"""\
{taking("row", "total")}
halves = ptr32(_WORK)
while True:
{indent(1, taking("halves", "high", "low"), taking("row", "weight"))}
    total += high * weight + (low * weight >> 10) >> {self._shift}
    if uint(halves) == end:
        break"""
        if self._model.pairwise:
            deciding = f"votes = ptr32(end)\n{pair_vote(classes, 'total > 0', scoring)}"
        else:
            deciding = f"scores = ptr32(end)\nfor label in range({classes}):\n{indent(1, scoring)}\n"
            deciding += f"    scores[label] = total\n{first_maximum('scores', classes)}"
        body = f"""\
halves = ptr32(_WORK)
end = uint(halves) + {8 * count}
while uint(halves) != end:
{indent(1, taking("features", "value"))}
    value = {-INPUT_LIMIT} if value < {-INPUT_LIMIT} else {INPUT_LIMIT} if value > {INPUT_LIMIT} else value
    halves[0] = value >> 10
    halves[1] = value & 1023
    halves = ptr32(uint(halves) + 8)
row = ptr32(_ROWS)
{deciding}"""
        constants = [
            table("_ROWS", np.column_stack([self._intercepts, self._weights]), "<i4"),
            f"_WORK = bytearray({4 * (2 * count + classes)})",
        ]
        return module(f"a linear classifier with {self.size}", constants, body)
