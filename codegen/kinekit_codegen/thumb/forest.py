"""A forest as a table of words, and the Thumb that walks it."""

import itertools

from kinekit_codegen.forest import IntegerForest, whole_threshold
from kinekit_codegen.models import Forest, Leaf, Split
from kinekit_codegen.program import Cost
from kinekit_codegen.thumb.arithmetic import constant
from kinekit_codegen.thumb.assembler import module, words
from kinekit_codegen.thumb.frame import Frame, Sums

_LEAF = 1 << 31
_SUM_REGISTERS = ("r7", "r12", "lr")


class ThumbForest(IntegerForest):
    """Each tree is its size in bytes, and then its nodes in preorder.

    From the top, a split's word has a clear bit, its feature's offset in bytes, the words to skip to its right child,
    and a threshold of 16 bits. If those do not fit, every threshold takes a second word. A leaf has the top bit set,
    and is its shares; or, if that makes the table smaller, the bytes to skip to a row that equal leaves share.
    """

    def __init__(self, model: Forest) -> None:
        super().__init__(model)
        self._leaves = {
            (number, position): self._packed(number, position)
            for number, tree in enumerate(model.trees)
            for position, node in enumerate(tree)
            if isinstance(node, Leaf)
        }
        rows, width = dict.fromkeys(self._leaves.values()), len(self._words)
        self._rows = list(rows) if len(self._leaves) + len(rows) * width < len(self._leaves) * width else []
        self._leaf_length = 1 if self._rows else width
        self._feature_shift = 29 - (model.feature_count - 1).bit_length()
        splits = [node for tree in model.trees for node in tree if isinstance(node, Split)]
        self._is_wide = any(not -0x8000 <= whole_threshold(split) < 0x8000 for split in splits)
        self._is_wide = self._is_wide or not self.can_jump

    @property
    def can_jump(self) -> bool:
        """Whether a split's word has room for the longest way to a right child."""
        longest = max(max(self._skips(tree).values(), default=0) for tree in self._trees)
        return longest.bit_length() + self._skip_shift <= self._feature_shift

    @property
    def _skip_shift(self) -> int:
        return 2 if self._is_wide else 16

    def _starts(self, tree: list[Split | Leaf]) -> list[int]:
        lengths = (1 + self._is_wide if isinstance(node, Split) else self._leaf_length for node in tree)
        return [0, *itertools.accumulate(lengths)]

    def _skips(self, tree: list[Split | Leaf]) -> dict[int, int]:
        starts = self._starts(tree)
        return {at: starts[node.right] - starts[at + 1] for at, node in enumerate(tree) if isinstance(node, Split)}

    @property
    def _node_word_count(self) -> int:
        return len(self._trees) + 1 + self._split_count * (1 + self._is_wide) + len(self._leaves) * self._leaf_length

    @property
    def cost(self) -> Cost:
        width = len(self._words)
        cycles = 900 + 11.5 * self._comparisons + 6 * self._class_count
        cycles += len(self._trees) * (14 + 2.5 * width + 4 * max(width - len(_SUM_REGISTERS), 0))
        table_bytes = 4 * (self._node_word_count + len(self._rows) * width)
        return Cost.of_cycles(cycles, 160 + 18 * self._class_count + table_bytes)

    def source(self) -> str:
        frame = Frame()
        sums = Sums(len(self._words), _SUM_REGISTERS, frame)
        # The test is written twice, so that neither way from a split needs a second branch.
        code = f"""\
{constant("r5", (1 << self._feature_shift - self._skip_shift + 2) - 4)}
{sums.clear("r2")}
ldm(r1, {{r2}})
label(tree)
add(r6, r1, r2)  # its end
label(left)
{self._test()}
ble(left)
label(right)
{"" if self._is_wide else "lsr(r2, r2, 14)"}
and_(r2, r5)
add(r1, r1, r2)
{self._test()}
bgt(right)
b(left)
label(leaf)
{self._adding(sums)}
mov(r1, r6)
ldm(r1, {{r2}})
cmp(r2, 0)
bne(tree)
{self._choosing(sums)}"""
        tables = {"The trees.": words(self._nodes())}
        if self._rows:
            tables["The leaves' shares."] = words(self._rows)
        return module(f"{self.size}, as a table", frame.around(code), tables)

    def _nodes(self) -> list[int]:
        row_starts = {row: self._node_word_count + number * len(row) for number, row in enumerate(self._rows)}
        table: list[int] = []
        for number, tree in enumerate(self._trees):
            table.append(4 * self._starts(tree)[-1])
            skips = self._skips(tree)
            for position, node in enumerate(tree):
                if isinstance(node, Split):
                    head = 4 * node.feature << self._feature_shift | skips[position] << self._skip_shift
                    threshold = whole_threshold(node)
                    table += [head, threshold] if self._is_wide else [head | threshold & 0xFFFF]
                elif self._rows:
                    table.append(_LEAF | row_starts[self._leaves[number, position]] - len(table) - 1 - self._is_wide)
                else:
                    first, *rest = self._leaves[number, position]
                    table += [_LEAF | first, *rest]
        return [*table, 0]

    def _test(self) -> str:
        """Reads the node at r1 into r2 and, if it is a split, compares its feature with its threshold."""
        return f"""\
ldm(r1, {{{"r2, r4" if self._is_wide else "r2"}}})
asr(r3, r2, {self._feature_shift})
bmi(leaf)
ldr(r3, [r0, r3])
{"" if self._is_wide else "sxth(r4, r2)"}
cmp(r3, r4)"""

    def _adding(self, sums: Sums) -> str:
        """The top bits of the leaves pile up in that of the first sum, which no share reaches."""
        if self._rows:
            lines, held = ["lsl(r2, r2, 2)", "add(r1, r1, r2)"], []
        else:
            lines, held = [], ["r2", "r4"][: 1 + self._is_wide]
        for word in self._words:
            if not held:
                held = ["r2", "r4"][: len(self._words) - word]
                lines.append(f"ldm(r1, {{{', '.join(held)}}})")
            lines.append(sums.add(word, held.pop(0), "r3"))
        return "\n".join(lines)

    def _choosing(self, sums: Sums) -> str:
        lines = ["mov(r0, 0)", sums.read(0, "r2"), "uxth(r1, r2)  # the largest share so far"]
        for label in range(1, self._class_count):
            share = "lsl(r3, r2, 1)\nlsr(r3, r3, 17)" if label % 2 else f"{sums.read(label // 2, 'r2')}\nuxth(r3, r2)"
            lines += [
                share,
                "cmp(r3, r1)",
                f"ble(not{label})",
                "mov(r1, r3)",
                f"mov(r0, {label})",
                f"label(not{label})",
            ]
        return "\n".join(lines)
