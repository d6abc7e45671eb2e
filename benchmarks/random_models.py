"""Models of any shape, with random numbers in them."""

import math

import numpy as np

from kinekit_codegen import Forest, Linear, Model, Neighbours, PolynomialSvm, RbfSvm
from kinekit_codegen.models import Leaf, Split, SupportVector

SPREAD = 20_000  # of the features


def random_tree(
    random: np.random.Generator, features: int, classes: int, leaves: int, is_chain: bool = False
) -> list[Split | Leaf]:
    if leaves == 1:
        return [Leaf(random.dirichlet(np.full(classes, 0.1)).tolist())]
    left_leaves = 1 if is_chain else int(random.integers(max(leaves // 3, 1), leaves * 2 // 3 + 1))
    left, right = (random_tree(random, features, classes, n, is_chain) for n in (left_leaves, leaves - left_leaves))
    root = Split(int(random.integers(features)), random.normal(-30_000 * is_chain, SPREAD), 1 + len(left))

    def moved(nodes: list[Split | Leaf], by: int) -> list[Split | Leaf]:
        return [Split(n.feature, n.threshold, n.right + by) if isinstance(n, Split) else n for n in nodes]

    return [root, *moved(left, 1), *moved(right, root.right)]


def random_model(kind: str, random: np.random.Generator, features: int, classes: int, size: int) -> Model:
    """`size` is the leaves of a tree, or the points of a class."""
    pairs, gains = math.comb(classes, 2), [1 / (SPREAD * math.sqrt(features))] * features
    if kind in ("unrolled", "compact", "deep"):
        return Forest(
            features, classes, [random_tree(random, features, classes, size, kind == "deep") for _ in range(10)]
        )
    if kind in ("linear", "pairwise"):
        rows = pairs if kind == "pairwise" else classes
        weights = random.normal(size=(rows, features)).tolist()
        return Linear(classes, kind == "pairwise", weights, random.normal(0, 1000, rows).tolist())
    points = random.normal(0, SPREAD, (classes, size, features)).tolist()
    if kind == "knn":
        return Neighbours(min(255, 1 + classes * size // 8), gains, points)
    vectors = [[SupportVector(p, random.uniform(0, 1, classes - 1).tolist()) for p in own] for own in points]
    intercepts = random.normal(0, 0.01, pairs).tolist()
    if kind == "rbf":
        return RbfSvm(gains, vectors, intercepts)
    return PolynomialSvm(gains, [0.0] * features, 1.0, 5, vectors, intercepts)
