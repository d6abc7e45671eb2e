"""Elastic matching in Thumb: the firmware's `templates` for one width."""

import numpy as np

from kinekit_codegen.gesture_matchers import BAND, TEMPLATE_STEPS, UNREACHED, Templates
from kinekit_codegen.gesture_signals import OUTLINE_LIMIT
from kinekit_codegen.thumb.arithmetic import constant
from kinekit_codegen.thumb.assembler import thumb_function
from kinekit_codegen.thumb.frame import Frame


def warp(templates: Templates) -> str:
    """The function `_distance(outline, entry)`. The frame holds the cheapest way to each step of the template."""
    count = templates.feature_count
    frame = Frame()
    frame.reserve(1 + TEMPLATE_STEPS)
    gaps = "\n".join(
        f"ldrb(r3, [r0, {n}])\nldrb(r4, [r1, {n}])\nsub(r3, r3, r4)\nbpl(gap{n})\nneg(r3, r3)\nlabel(gap{n})\n"
        "add(r2, r2, r3)"
        for n in range(count)
    )
    code = f"""\
{constant("r3", TEMPLATE_STEPS * count)}
mul(r1, r3)
add(r1, r1, r2)
mov(lr, r1)  # the template
mov(r5, sp)
add(r7, sp, {4 * (1 + TEMPLATE_STEPS)})
mov(r3, 0)
mov(r12, r3)  # the outline's step
stm(r5, {{r3}})
{constant("r2", UNREACHED)}
label(unreached)
stm(r5, {{r2}})
cmp(r5, r7)
bne(unreached)
label(row)
sub(r5, r3, {BAND})
bpl(first_column)
mov(r5, 0)
label(first_column)
add(r7, r3, {BAND + 2})
cmp(r7, {1 + TEMPLATE_STEPS})
bls(last_column)
mov(r7, {1 + TEMPLATE_STEPS})
label(last_column)
mov(r1, {count})
mul(r1, r5)
add(r1, lr)
lsl(r5, r5, 2)
add(r5, sp)
lsl(r7, r7, 2)
add(r7, sp)
ldm(r5, {{r6}})  # r6 is the cost on the diagonal, and r2 that to the left
{constant("r2", UNREACHED)}
str(r2, [sp, 0])
label(cell)
cmp(r6, r2)
bge(not_diagonal)
mov(r2, r6)
label(not_diagonal)
ldr(r6, [r5, 0])
cmp(r6, r2)
bge(not_above)
mov(r2, r6)
label(not_above)
{gaps}
add(r1, {count})
stm(r5, {{r2}})
cmp(r5, r7)
bne(cell)
add(r0, {templates.width})
mov(r3, r12)
add(r3, 1)
mov(r12, r3)
cmp(r3, {TEMPLATE_STEPS})
bne(row)
mov(r0, r2)"""
    outlines = (np.array(templates.outlines) + OUTLINE_LIMIT).astype("u1").tobytes()
    return thumb_function("_distance", 2, frame.around(code), {"The templates.": outlines})
