"""Linear classifiers in Thumb."""

import numpy as np

from kinekit_codegen.linear import IntegerLinear
from kinekit_codegen.program import INPUT_LIMIT, Cost
from kinekit_codegen.thumb import votes
from kinekit_codegen.thumb.arithmetic import constant
from kinekit_codegen.thumb.assembler import module, words
from kinekit_codegen.thumb.frame import Frame

_MOST_FEATURES = 90  # the frame holds two words for each, before the scores


class ThumbLinear(IntegerLinear):
    @staticmethod
    def takes(feature_count: int, _class_count: int) -> bool:
        return feature_count <= _MOST_FEATURES

    @staticmethod
    def cost_of(row_count: int, feature_count: int, class_count: int, pairwise: bool = False) -> Cost:
        cycles = 960 + 16 * feature_count + 10 * class_count + row_count * (8 + 14 * pairwise + 14 * feature_count)
        return Cost.of_cycles(cycles, 250 + 50 * pairwise + 4 * row_count * (feature_count + 1))

    def source(self) -> str:
        count, classes = self._weights.shape[1], self._model.class_count
        frame = Frame()
        frame.reserve(2 * count)
        scores = frame.reserve(classes)
        start = f"""\
{constant("r5", INPUT_LIMIT)}
neg(r6, r5)
mov(r2, sp)
add(r7, sp, {8 * count})
label(feature)
ldm(r0, {{r3}})
cmp(r3, r5)
ble(not_above)
mov(r3, r5)
label(not_above)
cmp(r3, r6)
bge(not_below)
mov(r3, r6)
label(not_below)
lsl(r4, r3, 22)
lsr(r4, r4, 22)
asr(r3, r3, 10)
stm(r2, {{r3, r4}})  # its two halves
cmp(r2, r7)
bne(feature)
mov(lr, r7)
mov(r0, r1)"""
        if self._model.pairwise:
            comparison = f"mov(r12, r4)\n{self._score()}\nmov(r4, r12)\ncmp(r7, 0)"
            decision = votes.pair_vote(scores, classes, comparison)
        else:
            decision = f"""\
add(r5, sp, {scores})
add(r6, sp, {scores + 4 * classes})
label(one_class)
{self._score()}
stm(r5, {{r7}})
cmp(r5, r6)
bne(one_class)
{votes.first_maximum(scores, classes)}"""
        tables = {"Rows of an intercept and weights.": words(np.column_stack([self._intercepts, self._weights]))}
        return module(f"a linear classifier with {self.size}", frame.around(f"{start}\n{decision}"), tables)

    def _score(self) -> str:
        """Of the row at r0, into r7. Changes r1 to r4."""
        shifting = f"asr(r2, r2, {self._shift})" if self._shift else ""
        return f"""\
ldm(r0, {{r7}})
mov(r1, sp)
label(weight)
ldm(r1, {{r2, r3}})
ldm(r0, {{r4}})
mul(r2, r4)
mul(r3, r4)
asr(r3, r3, 10)
add(r2, r2, r3)
{shifting}
add(r7, r7, r2)
cmp(r1, lr)
bne(weight)"""
