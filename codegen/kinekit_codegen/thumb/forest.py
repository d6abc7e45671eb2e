"""A forest as a table of words, for the compiler."""

import itertools

from kinekit_codegen.forest import IntegerForest, whole_threshold
from kinekit_codegen.models import Forest, Leaf, Split
from kinekit_codegen.program import LARGEST_WORD, Cost, indent, table
from kinekit_codegen.thumb.words import for_each_word, module, taking

_LEAF = 1 << 31
_SUMS_IN_REGISTERS = 3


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
        cycles += len(self._trees) * (14 + 2.5 * width + 4 * max(width - _SUMS_IN_REGISTERS, 0))
        table_bytes = 4 * (self._node_word_count + len(self._rows) * width)
        return Cost.of_cycles(cycles, 230 + 18 * self._class_count + table_bytes)

    def source(self) -> str:
        loaded = ["head", "threshold"][: 1 + self._is_wide]
        additions = [f"sums{word} += {{word}}" for word in self._words]
        if self._rows:
            at_leaf = f"node = ptr32(uint(node) + (head << 2))\n{for_each_word('node', additions)}"
        else:
            held = (addition.format(word=name) for addition, name in zip(additions, loaded, strict=False))
            at_leaf = "\n".join([*held, for_each_word("node", additions[len(loaded) :])])
        walk = f"""\
skip_mask = {(1 << self._feature_shift - self._skip_shift + 2) - 4}
node = ptr32(_NODES)
{taking("node", "size")}
while size:
    end = uint(node) + size
    while True:
{indent(2, taking("node", *loaded))}
        offset = head >> {self._feature_shift}
        if offset < 0:
            break
        if ptr32(uint(features) + offset)[0] <= {"threshold" if self._is_wide else "head << 16 >> 16"}:
            continue
        node = ptr32(uint(node) + (head >> {self._skip_shift - 2} & skip_mask))
{indent(1, at_leaf)}
    node = ptr32(end)
{indent(1, taking("node", "size"))}
sums0 &= int({LARGEST_WORD})  # the leaves' top bits pile up in its own, which no share reaches"""
        words = [*self._nodes(), *itertools.chain(*self._rows)]
        return module(f"{self.size}, as a table", [table("_NODES", words, "<u4")], self._body(walk))

    def _nodes(self) -> list[int]:
        row_starts = {row: self._node_word_count + number * len(row) for number, row in enumerate(self._rows)}
        words: list[int] = []
        for number, tree in enumerate(self._trees):
            words.append(4 * self._starts(tree)[-1])
            skips = self._skips(tree)
            for position, node in enumerate(tree):
                if isinstance(node, Split):
                    head = 4 * node.feature << self._feature_shift | skips[position] << self._skip_shift
                    threshold = whole_threshold(node)
                    words += [head, threshold] if self._is_wide else [head | threshold & 0xFFFF]
                elif self._rows:
                    words.append(_LEAF | row_starts[self._leaves[number, position]] - len(words) - 1 - self._is_wide)
                else:
                    first, *rest = self._leaves[number, position]
                    words += [_LEAF | first, *rest]
        return [*words, 0]
