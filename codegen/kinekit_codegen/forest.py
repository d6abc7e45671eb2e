"""Trees and forests in two forms: unrolled into comparisons for speed, or as a table for size.

Both add up the leaves' shares two classes to a word.
"""

import math
from collections.abc import Iterator

import numpy as np

from kinekit_codegen.models import Forest, Leaf, Split
from kinekit_codegen.program import Cost, Integers, indent, module, table

_FULL_SHARE = 2520  # divisible by 1 to 10, so that the ties of small leaves stay ties
_LARGEST_SUM = 0x7FFF
_LARGEST_THRESHOLD = (1 << 29) - 1
_LEAF = 0x8000
_DEEPEST_NESTING = 40
_DEEPER_ODDS = 0.8  # of reaching a leaf, against one a level above it; even splits would give 0.5


class IntegerForest:
    def __init__(self, model: Forest) -> None:
        self._trees = model.trees
        self._class_count = model.class_count
        self._words = range((model.class_count + 1) // 2)
        full_share = min(_FULL_SHARE, _LARGEST_SUM // len(model.trees))
        if full_share < 16:
            raise ValueError("it has too many trees")
        self._shares = [
            np.array([_shares(node, full_share, len(model.trees) == 1, model.class_count) for node in tree])
            for tree in model.trees
        ]
        self._depths = [depth for tree in model.trees for depth in _leaf_depths(tree)]
        self._split_count = len(self._depths) - len(model.trees)

    @property
    def size(self) -> str:
        return f"{len(self._depths)} leaves" + (f" in {len(self._trees)} trees" if len(self._trees) > 1 else "")

    @property
    def _comparisons(self) -> float:
        """In a typical call, to within a quarter or so: the true number depends on the inputs."""
        return len(self._trees) * float(np.average(self._depths, weights=_DEEPER_ODDS ** np.array(self._depths)))

    def _packed(self, tree: int, node: int) -> tuple[int, ...]:
        shares = [*self._shares[tree][node].tolist(), 0]
        return tuple(shares[2 * word] | shares[2 * word + 1] << 16 for word in self._words)

    def _body(self, walk: str) -> str:
        lines = [*(f"sums{word} = 0" for word in self._words), walk, "best = 0", "most = sums0 & 65535"]
        for label in range(1, self._class_count):
            share = f"sums{label // 2} {'>> 16' if label % 2 else '& 65535'}"
            lines.append(f"if {share} > most:\n    most = {share}\n    best = {label}")
        return "\n".join([*lines, "return best"])

    def predict(self, features: Integers) -> Integers:
        scores = np.zeros((len(features), self._class_count), dtype=np.int64)
        for tree, shares in zip(self._trees, self._shares, strict=True):
            splits = [(n.feature, whole_threshold(n), n.right) if isinstance(n, Split) else (-1, 0, 0) for n in tree]
            tested, thresholds, rights = np.array(splits).T
            nodes = np.zeros(len(features), dtype=np.int64)
            walking = np.arange(len(features))
            while (walking := walking[tested[nodes[walking]] >= 0]).size:
                here = nodes[walking]
                nodes[walking] = np.where(features[walking, tested[here]] > thresholds[here], rights[here], here + 1)
            scores += shares[nodes]
        return scores.argmax(axis=1)


class UnrolledForest(IntegerForest):
    @property
    def can_compile(self) -> bool:
        return max(self._depths) <= _DEEPEST_NESTING

    @property
    def cost(self) -> Cost:
        leaves = ((t, n) for t, tree in enumerate(self._trees) for n, node in enumerate(tree) if isinstance(node, Leaf))
        additions = sum(sum(map(bool, self._packed(*leaf))) for leaf in leaves)
        time_us = 6.6 + 0.112 * self._comparisons + 0.065 * len(self._trees) * additions / len(self._depths)
        return Cost(
            round(time_us + 0.2 * self._class_count),
            220 + 39 * self._split_count + 17 * additions + 29 * self._class_count,
        )

    def source(self) -> str:
        walk = "\n".join(line for tree in range(len(self._trees)) for line in self._lines(tree, 0))
        return module(f"{self.size}, unrolled", [], "features: ptr32", self._body(walk))

    def _lines(self, tree: int, position: int) -> Iterator[str]:
        node = self._trees[tree][position]
        if isinstance(node, Leaf):
            additions = [f"sums{word} += {value}" for word, value in enumerate(self._packed(tree, position)) if value]
            yield from additions or ["pass"]
        else:
            yield f"if features[{node.feature}] <= {whole_threshold(node)}:"
            yield indent(1, *self._lines(tree, position + 1))
            yield "else:"
            yield indent(1, *self._lines(tree, node.right))


class CompactForest(IntegerForest):
    """Half words in preorder. A split is its feature, the bytes to its right child, and its threshold. The first two
    share a half word if they fit, and a threshold takes two if it must. A leaf is 0x8000 plus its row of shares."""

    def __init__(self, model: Forest) -> None:
        super().__init__(model)
        thresholds = [whole_threshold(node) for tree in model.trees for node in tree if isinstance(node, Split)] or [0]
        self._lowest = min(thresholds)
        self._is_wide = max(thresholds) - self._lowest > 0xFFFF
        self._feature_bits = (model.feature_count - 1).bit_length()
        self._is_packed = 6 * max(map(len, model.trees)) << self._feature_bits < _LEAF
        self._split_length = 3 + self._is_wide - self._is_packed
        self._rows: dict[tuple[int, ...], int] = {}
        self._halves: list[int] = []
        self._roots = []
        for number, tree in enumerate(model.trees):
            self._roots.append(2 * len(self._halves))
            starts = np.cumsum([0, *(self._split_length if isinstance(node, Split) else 1 for node in tree)]).tolist()
            for position, node in enumerate(tree):
                if isinstance(node, Leaf):
                    self._halves.append(_LEAF + self._rows.setdefault(self._packed(number, position), len(self._rows)))
                else:
                    self._halves += self._encode(node, 2 * (starts[node.right] - starts[position]))
        if max(self._halves) > 0xFFFF:
            raise ValueError("a tree has too many nodes for 16-bit tables")

    def _encode(self, split: Split, jump_bytes: int) -> list[int]:
        high, low = divmod(whole_threshold(split) - self._lowest, 0x10000)
        head = [jump_bytes << self._feature_bits | split.feature] if self._is_packed else [split.feature, jump_bytes]
        return [*head, low, high][: self._split_length]

    @property
    def cost(self) -> Cost:
        time_us = 10.1 + (0.408 + 0.06 * self._is_wide) * self._comparisons + 0.2 * self._class_count
        time_us += len(self._trees) * (0.54 + 0.08 * len(self._words))
        tables = 2 * len(self._halves) + 4 * len(self._roots) + 4 * len(self._rows) * len(self._words)
        return Cost(round(time_us), 610 + 68 * self._class_count + tables)

    def source(self) -> str:
        feature, jump, low = "head", "node[1]", 2
        if self._is_packed:
            feature, jump, low = f"head & {(1 << self._feature_bits) - 1}", f"(head >> {self._feature_bits})", 1
        threshold = f"(node[{low + 1}] << 16 | node[{low}])" if self._is_wide else f"node[{low}]"
        additions = (f"sums{word} = row[{word}] + sums{word}" for word in self._words)
        shares_at = 4 * len(self._roots)
        nodes_at = shares_at + 4 * len(self._rows) * len(self._words)
        start = """\
head = 0  # this and `node`, which arrives pointing at the features, live in registers
features = ptr32(node)
roots = ptr32(_TABLE)
"""
        walk = f"""\
for tree in range({len(self._roots)}):
    node = ptr16(uint(roots) + roots[tree])
    head = node[0]
    while not head >> 15:
        threshold = {threshold} + {self._lowest}
        if features[{feature}] > threshold:
            node = ptr16(uint(node) + {jump})
        else:
            node = ptr16(uint(node) + {2 * self._split_length})
        head = node[0]
    row = ptr32(uint(roots) + ((head - {_LEAF}) * {4 * len(self._words)} + {shares_at}))
{indent(1, *additions)}"""
        words = np.concatenate([np.add(self._roots, nodes_at), np.ravel(list(self._rows))]).astype("<i4")
        tables = [
            "# Where each tree begins, the leaves' shares, and the nodes: one table, since a global is slow to find.",
            table("_TABLE", np.concatenate([words.view("<u2"), self._halves]), "<u2"),
        ]
        return module(f"{self.size}, as a table", tables, "node: ptr16", start + self._body(walk))


def whole_threshold(split: Split) -> int:
    return min(max(math.floor(split.threshold), -_LARGEST_THRESHOLD), _LARGEST_THRESHOLD)


def _shares(node: Split | Leaf, full_share: int, is_alone: bool, class_count: int) -> list[int]:
    if isinstance(node, Split):
        return [0] * class_count
    if is_alone:  # only the winner matters, and rounding must not make a tie of it
        winner = node.shares.index(max(node.shares))
        return [int(label == winner) for label in range(class_count)]
    return [round(share * full_share) for share in node.shares]


def _leaf_depths(tree: list[Split | Leaf]) -> list[int]:
    depths = [0] * len(tree)
    for position, node in enumerate(tree):
        if isinstance(node, Split):
            depths[position + 1] = depths[node.right] = depths[position] + 1
    return [depth for depth, node in zip(depths, tree, strict=True) if isinstance(node, Leaf)]
