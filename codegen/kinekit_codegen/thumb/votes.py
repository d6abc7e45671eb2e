"""From scores in the frame to a class in r0."""


def clear(votes: int, class_count: int) -> str:
    """Leaves r4 at the votes and r6 at their end."""
    return f"""\
add(r4, sp, {votes})
add(r6, sp, {votes + 4 * class_count})
mov(r2, 0)
mov(r5, r4)
label(clear_vote)
stm(r5, {{r2}})
cmp(r5, r6)
bne(clear_vote)"""


def pair_vote(votes: int, class_count: int, comparison: str) -> str:
    """`comparison` runs for each pair in turn, and finds "greater" if the first wins. r0, r1 and r7 are its own, and
    it may change r2 and r3."""
    return f"""\
{clear(votes, class_count)}
add(r5, r4, 4)  # r4 and r5 point at the votes of the pair
label(pair)
{comparison}
mov(r2, r4)
bgt(count_vote)
mov(r2, r5)
label(count_vote)
ldr(r3, [r2, 0])
add(r3, 1)
str(r3, [r2, 0])
add(r5, 4)
cmp(r5, r6)
bne(pair)
add(r4, 4)
add(r5, r4, 4)
cmp(r5, r6)
bne(pair)
{first_maximum(votes, class_count)}"""


def first_maximum(scores: int, count: int) -> str:
    return f"""\
add(r1, sp, {scores})
ldm(r1, {{r2}})
mov(r0, 0)
mov(r4, 1)
label(score)
ldm(r1, {{r3}})
cmp(r3, r2)
ble(not_best)
mov(r2, r3)
mov(r0, r4)
label(not_best)
add(r4, 1)
cmp(r4, {count})
bne(score)"""
