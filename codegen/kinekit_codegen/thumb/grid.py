"""Inputs on the grid, and their dot products with rows of half words. The inputs lie at the start of the frame.

A row is read a word at a time, which holds two coordinates: word = p + (q << 16). Since only the low 32 bits count,
p x + q y = word * x + q * (y - (x << 16)). The bracket is worked out once for all rows, and p is never unpacked.
"""

from collections.abc import Iterator

import numpy as np

from kinekit_codegen.grid import Grid
from kinekit_codegen.program import Integers
from kinekit_codegen.thumb.assembler import words

MOST_FEATURES = 120  # so that a row's code is within a branch's reach, and the frame within a load's
_SPARE = ("r2", "r3", "r4", "r5", "r6", "r7")


def grid_table(grid: Grid, centre: Integers | None = None) -> bytes:
    columns = [grid.lows, grid.highs, grid.factors, grid.shifts - 1]
    return words(np.column_stack(columns if centre is None else [*columns, centre]))


def as_words(halves: Integers) -> Integers:
    padded = np.pad(halves, ((0, 0), (0, halves.shape[1] % 2)))
    return padded[:, ::2] | padded[:, 1::2] << 16


def distance_rows(points: Integers) -> Integers:
    return np.column_stack([as_words(points), (points**2).sum(axis=1)])


def reading(count: int, is_centred: bool = False, finish: str = "") -> str:
    """From the features at r0 and the grid's table at r1. Leaves r0 after that table, r2 after the inputs, and the sum
    of their squares in r3. `finish` may change each input, in r3, before it is stored."""
    centring = "ldm(r1, {r4})\nsub(r3, r3, r4)" if is_centred else ""
    return f"""\
mov(r2, 0)
mov(r12, r2)
add(r2, sp, {4 * count})
mov(lr, r2)
mov(r2, sp)
label(feature)
ldm(r0, {{r3}})
ldm(r1, {{r4, r5, r6, r7}})  # low, high, factor, and the shift less one
cmp(r3, r5)
ble(not_above)
mov(r3, r5)
label(not_above)
cmp(r3, r4)
bge(not_below)
mov(r3, r4)
label(not_below)
sub(r3, r3, r4)
mul(r3, r6)
lsr(r3, r7)
add(r3, 1)
lsr(r3, r3, 1)
{centring}
mov(r4, r3)
mul(r4, r3)
add(r12, r4)
{finish}
stm(r2, {{r3}})
cmp(r2, lr)
bne(feature)
mov(r3, r12)
mov(r0, r1)"""


def pairing(count: int) -> str:
    """Turns each second input into the bracket. Keeps r0."""
    if count < 2:
        return ""
    return f"""\
mov(r1, sp)
add(r4, sp, {count // 2 * 8})
label(two_inputs)
ldm(r1, {{r2}})
ldr(r3, [r1, 0])
lsl(r2, r2, 16)
sub(r3, r3, r2)
stm(r1, {{r3}})
cmp(r1, r4)
bne(two_inputs)"""


def reading_for_distances(count: int) -> str:
    """|x - p|² = -2 x·p + |x|² + |p|², so that `dot_product` with one of `distance_rows` is the squared distance."""
    doubling = "lsl(r3, r3, 1)\nneg(r3, r3)"
    return f"{reading(count, finish=doubling)}\nstr(r3, [r2, 0])\n{pairing(count)}"


def dot_product(count: int, has_row_constant: bool) -> str:
    """Leaves in r2 the product with the row at r0, plus the word after the inputs, and perhaps that after the row's
    coordinates. Moves r0 past what it reads, and changes r1 to r7 and r12."""
    batches = list(_batches(count, has_row_constant))
    lines = ["mov(r1, sp)"]
    for number, batch in enumerate(batches):
        lines += _sum_of(batch)
        if number + 1 < len(batches):
            lines.append("add(r12, r2)" if number else "mov(r12, r2)")
        elif number:
            lines.append("add(r2, r12)")
    return "\n".join(lines)


def _batches(count: int, has_row_constant: bool) -> Iterator[list[tuple[int, int]]]:
    """As many terms as the spare registers hold. A term is so many words of the row, and so many of the inputs."""
    batch: list[tuple[int, int]] = []
    for term in [(1, 2)] * (count // 2) + [(1, 1)] * (count % 2) + [(0, 1)] + [(1, 0)] * has_row_constant:
        if sum(map(sum, [*batch, term])) > len(_SPARE):
            yield batch
            batch = []
        batch.append(term)
    yield batch


def _sum_of(batch: list[tuple[int, int]]) -> list[str]:
    word_count, input_count = map(sum, zip(*batch, strict=True))
    inputs, row = list(_SPARE[:input_count]), list(_SPARE[input_count : input_count + word_count])
    lines = [f"ldm({base}, {{{', '.join(loaded)}}})" for base, loaded in (("r1", inputs), ("r0", row)) if loaded]
    addends = []
    for from_row, from_inputs in batch:
        own = [inputs.pop(0) for _ in range(from_inputs)]
        word = row.pop(0) if from_row else ""
        if word and own:
            lines.append(f"mul({own[0]}, {word})")
        if len(own) == 2:
            lines += [f"lsr({word}, {word}, 16)", f"mul({own[1]}, {word})"]
        addends += own or [word]
    return lines + [f"add(r2, r2, {addend})" for addend in addends[1:]]


def dot_product_cycles(count: int) -> float:
    return 4.5 * count + 6


def dot_product_bytes(count: int) -> int:
    return 6 * count + 12
