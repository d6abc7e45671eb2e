"""SVMs with a kernel, in Thumb. The tables are read once from first to last, through r0."""

import itertools
import math
from abc import ABC

import numpy as np

from kinekit_codegen.kernel_machine import KERNEL_BITS, KernelMachine
from kinekit_codegen.polynomial import UNIT, IntegerPolynomialSvm
from kinekit_codegen.program import Cost, Integers
from kinekit_codegen.rbf import HALVINGS, TABLE_BITS, IntegerRbfSvm
from kinekit_codegen.thumb import grid, votes
from kinekit_codegen.thumb.arithmetic import constant, quotient, square_root
from kinekit_codegen.thumb.assembler import module, words
from kinekit_codegen.thumb.frame import Frame, Sums

_MOST_CLASSES = 18  # the frame holds two sums for each pair
_SUM_REGISTERS = ("r9", "r10", "r11")


class _ThumbMachine(KernelMachine, ABC):
    @staticmethod
    def takes(feature_count: int, class_count: int) -> bool:
        return feature_count <= grid.MOST_FEATURES and class_count <= _MOST_CLASSES

    def _module(
        self, what: str, tables: dict[str, bytes], rows: Integers, input_count: int, start: str, kernel: str, unit: str
    ) -> str:
        """`start` reads the features and `tables`. `kernel` reads one of `rows`, and leaves its kernel in r2.
        `unit` leaves the intercepts' kernel in r7. r8 is theirs."""
        classes = len(self._class_sizes)
        frame = Frame()
        frame.reserve(input_count + 1)
        sums = Sums(classes - 1, _SUM_REGISTERS, frame)
        ballots = frame.reserve(classes)
        sides = frame.reserve(classes * (classes - 1))
        filing = (f"ldm(r0, {{r3}})\nadd(r3, sp)\n{sums.read(r, 'r2')}\nstr(r2, [r3, 0])" for r in range(classes - 1))
        comparison = f"""\
ldm(r0, {{r2}})
mul(r2, r7)
asr(r2, r2, {self._shift})
ldm(r1, {{r3}})
add(r2, r2, r3)
ldm(r1, {{r3}})
cmp(r2, r3)"""
        code = [
            start,
            "ldm(r0, {r2})",
            "label(one_class)",
            "add(r2, r2, r0)",
            "mov(lr, r2)  # the end of its rows",
            sums.clear("r2"),
            "label(vector)",
            kernel,
            self._weighing(sums),
            "cmp(r0, lr)",
            "bne(vector)",
            *filing,
            "ldm(r0, {r2})",
            "cmp(r2, 0)",
            "bne(one_class)",
            unit,
            f"add(r1, sp, {sides})",
            votes.pair_vote(ballots, classes, comparison),
        ]
        tables = tables | self._class_tables(rows, sides) | {"The intercepts.": words([0, *self._intercepts])}
        return module(what, frame.around("\n".join(code), uses_r8_to_r11=True), tables)

    def _class_tables(self, rows: Integers, sides: int) -> dict[str, bytes]:
        classes = range(len(self._class_sizes))
        pairs = {pair: number for number, pair in enumerate(itertools.combinations(classes, 2))}
        tables = {}
        for label, own in enumerate(np.split(np.hstack([rows, grid.as_words(self._weights)]), self._starts[1:])):
            places = [
                sides + (8 * pairs[label, rival] if label < rival else 8 * pairs[rival, label] + 4)
                for rival in classes
                if rival != label
            ]
            title = f"Class {label}: the bytes of its rows, the rows with their weights, and where each sum goes."
            tables[title] = words([4 * own.size, *own.ravel(), *places])
        return tables

    def _weighing(self, sums: Sums) -> str:
        rivals = len(self._class_sizes) - 1
        lines = []
        for first in range(0, rivals, 6):
            loaded = ["r5", "r6", "r7"][: math.ceil((rivals - first) / 2)]
            lines.append(f"ldm(r0, {{{', '.join(loaded)}}})")
            for rival in range(first, min(first + 6, rivals)):
                word = term = loaded[(rival - first) // 2]
                if rival % 2:
                    lines.append(f"lsr({word}, {word}, 16)")
                elif rival + 1 < rivals:
                    lines.append(f"uxth({(term := 'r3')}, {word})")
                lines += [f"mul({term}, r2)", f"asr({term}, {term}, {self._shift})", sums.add(rival, term, "r4")]
        return "\n".join(lines)


def _machine_cost(vector_count: int, input_count: int, class_count: int, kernel_cycles: float) -> Cost:
    rivals = class_count - 1
    row_cycles = grid.dot_product_cycles(input_count) + kernel_cycles + 4.6 * rivals + 3
    row_cycles += 4 * max(rivals - len(_SUM_REGISTERS), 0)
    cycles = 1000 + 30 * input_count + 23 * class_count * rivals + vector_count * row_cycles
    row_bytes = 4 * (math.ceil(input_count / 2) + math.ceil(rivals / 2))
    code_bytes = 390 + grid.dot_product_bytes(input_count) + 16 * input_count + 26 * rivals + 6 * class_count * rivals
    return Cost.of_cycles(cycles, code_bytes + vector_count * row_bytes)


class ThumbRbfSvm(_ThumbMachine, IntegerRbfSvm):
    @staticmethod
    def cost_of(vector_count: int, feature_count: int, class_count: int) -> Cost:
        cost = _machine_cost(vector_count, feature_count, class_count, 13)
        return Cost(cost.time_us, cost.ram_bytes + 2 * HALVINGS.size + 4 * vector_count)

    def source(self) -> str:
        count, whole = self._points.shape[1], self._whole_bits
        start = f"""\
mov(r8, r1)
{constant("r2", 2 * HALVINGS.size)}
add(r1, r1, r2)
{grid.reading_for_distances(count)}"""
        kernel = f"""\
{grid.dot_product(count, has_row_constant=True)}
lsr(r3, r2, {whole})
cmp(r3, {KERNEL_BITS})
bls(within_reach)
mov(r3, {KERNEL_BITS})
label(within_reach)
lsl(r2, r2, {32 - whole})
lsr(r2, r2, {32 - TABLE_BITS})
lsl(r2, r2, 1)
add(r2, r8)
ldrh(r2, [r2, 0])
lsr(r2, r3)"""
        tables = {"Halvings.": HALVINGS.astype("<u2").tobytes(), "The grid.": grid.grid_table(self._grid)}
        rows, unit = grid.distance_rows(self._points), constant("r7", 1 << KERNEL_BITS)
        return self._module(f"an RBF SVM with {self.size}", tables, rows, count, start, kernel, unit)


class ThumbPolynomialSvm(_ThumbMachine, IntegerPolynomialSvm):
    @staticmethod
    def cost_of(vector_count: int, feature_count: int, class_count: int, degree: int = 3) -> Cost:
        cost = _machine_cost(vector_count, feature_count + 1, class_count, 3 * degree - 1)
        return Cost(cost.time_us + round(2.2 + 1.2 * feature_count), cost.ram_bytes + 130 + 4 * feature_count)

    def source(self) -> str:
        """Coordinates are stored plus 2^15. The word after the inputs takes that off again, and rounds."""
        count = len(self._centre) + 1
        start = f"""\
{grid.reading(count - 1, is_centred=True)}
{constant("r4", self._one)}
str(r4, [r2, 0])
mul(r4, r4)
add(r3, r3, r4)
{square_root()}
add(r2, r4, 1)
mov(r1, 0)
mov(r12, r1)
add(r1, sp, {4 * count})
mov(lr, r1)
mov(r1, sp)
label(shorten)  # to (input * UNIT + length // 2) // (length + 1), by way of a dividend that is not negative
ldr(r3, [r1, 0])
{constant("r4", UNIT)}
mul(r3, r4)
sub(r4, r2, 1)
lsr(r4, r4, 1)
add(r3, r3, r4)
lsl(r4, r2, 15)
add(r3, r3, r4)
{quotient(16)}
{constant("r5", 1 << 15)}
sub(r4, r4, r5)
stm(r1, {{r4}})
add(r12, r4)
cmp(r1, lr)
bne(shorten)
{constant("r2", 1 << 14)}
mov(r8, r2)
mov(r3, r12)
lsl(r3, r3, 15)
sub(r2, r2, r3)
str(r2, [r1, 0])
{grid.pairing(count)}"""
        kernel = f"{grid.dot_product(count, has_row_constant=False)}\nasr(r2, r2, 15)\n{self._raising('r2')}"
        unit = f"ldr(r7, [sp, {4 * count - 4}])\n"
        if count % 2 == 0:
            unit += "sxth(r7, r7)  # out of its bracket\n"
        tables = {"The grid.": grid.grid_table(self._grid, self._centre)}
        what, rows = f"an SVM of degree {self._degree} with {self.size}", grid.as_words(self._points + (1 << 15))
        return self._module(what, tables, rows, count, start, kernel, unit + self._raising("r7"))

    def _raising(self, register: str) -> str:
        step = f"\nmul({register}, r3)\nadd({register}, r8)\nasr({register}, {register}, 15)"
        return f"mov(r3, {register})" + step * (self._degree - 1)
