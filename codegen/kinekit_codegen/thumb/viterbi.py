"""The firmware's `viterbi` in Thumb, for one model's rows."""

import numpy as np

from kinekit_codegen.gesture_matchers import CHAIN_STEPS
from kinekit_codegen.gesture_signals import FEATURES_PER_OUTLINE_UNIT
from kinekit_codegen.hmm import FEATURE_LIMIT, IMPOSSIBLE
from kinekit_codegen.program import Integers
from kinekit_codegen.thumb.arithmetic import constant, quotient
from kinekit_codegen.thumb.assembler import thumb_function, words
from kinekit_codegen.thumb.frame import Frame
from kinekit_codegen.thumb.grid import as_words

_WORDS_PER_STEP = 12
_BATCH = (("r2", "r5"), ("r3", "r6"), ("r4", "r7"))  # a feature, and its mean and weight


def on_features(rows: Integers) -> str:
    """The function `_distance(features, gesture)`, for words in Q10."""
    lines = [constant("r2", 1024 * FEATURE_LIMIT)]
    for at in range(0, 4 * _feature_count(rows), 4):
        lines += [f"ldr(r4, [r0, {at}])", "add(r4, r4, r2)", f"str(r4, [sp, {at}])"]
    return _viterbi(rows, "\n".join([*lines, f"add(r0, {4 * _WORDS_PER_STEP})"]))


def on_outline(rows: Integers) -> str:
    """The function `_distance(outline, gesture)`. The first feature is the progress, and bytes give the rest."""
    width = _feature_count(rows) - 1
    lines = [constant("r2", -(-(1 << 20) // CHAIN_STEPS)), "mul(r2, r3)", "lsr(r2, r2, 10)"]
    lines += [constant("r4", 1024 * FEATURE_LIMIT), "add(r2, r2, r4)", "str(r2, [sp, 0])"]
    for at in range(width):  # the middle byte, so widened, is the limit
        widening = f"lsl(r4, r4, {FEATURES_PER_OUTLINE_UNIT.bit_length() - 1})"
        lines += [f"ldrb(r4, [r0, {at}])", widening, f"str(r4, [sp, {4 + 4 * at}])"]
    return _viterbi(rows, "\n".join([*lines, f"add(r0, {width})"]))


def _feature_count(rows: Integers) -> int:
    return (rows.shape[2] - 3) // 2


def _viterbi(rows: Integers, observing: str) -> str:
    """`observing` puts the features of step r3, plus their limit, at the start of the frame. It moves r0 past them."""
    count, states = _feature_count(rows), rows.shape[1]
    table = as_words(np.insert(rows.reshape(-1, rows.shape[2]), 3, 0, axis=1))
    frame = Frame()
    frame.reserve(count)
    observed, chain, step, costs = (frame.reserve(size) for size in (1, 1, 1, states))
    code = f"""\
{constant("r3", 4 * states * table.shape[1])}
mul(r1, r3)
add(r1, r1, r2)
str(r1, [sp, {chain}])
str(r0, [sp, {observed}])
{constant("r2", 1 << 13)}
mov(r8, r2)  # to round a gap
add(r1, sp, {costs})
mov(r12, r1)  # the end of the states that can have been reached
{constant("r2", IMPOSSIBLE)}
mov(r3, {states})
label(impossible)
stm(r1, {{r2}})
sub(r3, 1)
bne(impossible)
mov(r10, r3)  # the last step's cost of the state before; only the first step may enter the chain
label(step)
str(r3, [sp, {step}])
ldr(r0, [sp, {observed}])
{observing}
str(r0, [sp, {observed}])
cmp(r3, {states})
bge(all_reached)
mov(r2, 4)
add(r12, r2)
label(all_reached)
ldr(r0, [sp, {chain}])
add(r1, sp, {costs})
label(state)
ldm(r0, {{r2, r3}})  # the costs of staying and arriving, and that of emitting
ldr(r4, [r1, 0])
lsr(r5, r2, 16)
add(r5, r10)
mov(r10, r4)
uxth(r2, r2)
add(r2, r2, r4)
cmp(r2, r5)
ble(stays)
mov(r2, r5)
label(stays)
add(r2, r2, r3)
mov(lr, r2)
mov(r11, r1)
{_squares(count)}
mov(r2, r9)
lsr(r2, r2, 4)
add(r2, lr)
mov(r1, r11)
stm(r1, {{r2}})
cmp(r1, r12)
bne(state)
{constant("r2", IMPOSSIBLE)}
mov(r10, r2)
ldr(r3, [sp, {step}])
add(r3, 1)
cmp(r3, {CHAIN_STEPS})
bne(step)
mov(r3, r2)
add(r1, sp, {costs})
label(ending)
ldm(r1, {{r2}})
cmp(r2, r3)
bge(not_cheapest)
mov(r3, r2)
label(not_cheapest)
cmp(r1, r12)
bne(ending)
mov(r2, {CHAIN_STEPS})
{quotient((IMPOSSIBLE // CHAIN_STEPS).bit_length())}
mov(r0, r4)"""
    tables = {"A row for each state: three costs, then each feature's mean and weight.": words(table)}
    return thumb_function("_distance", 2, frame.around(code, uses_r8_to_r11=True), tables)


def _squares(count: int) -> str:
    """Sums the squared gaps in r9."""
    lines = ["mov(r1, sp)"]
    for first in range(0, count, len(_BATCH)):
        batch = _BATCH[: count - first]
        gaps, pairs = (", ".join(registers) for registers in zip(*batch, strict=True))
        lines += [f"ldm(r1, {{{gaps}}})", f"ldm(r0, {{{pairs}}})"]
        for number, (gap, pair) in enumerate(batch, first):
            lines += [f"sub({gap}, {gap}, {pair})", f"sxth({gap}, {gap})", f"lsr({pair}, {pair}, 16)"]
            lines += [f"mul({gap}, {pair})", f"add({gap}, r8)", f"asr({gap}, {gap}, 14)", f"mul({gap}, {gap})"]
            lines.append(f"{'add' if number else 'mov'}(r9, {gap})")
    return "\n".join(lines)
