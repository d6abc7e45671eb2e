"""Trained classifiers as plain data, in the units of their integer inputs. Each checks itself when made."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

MAX_FEATURES = 32_767
MAX_CLASSES = 64


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def _require_counts(feature_count: int, class_count: int) -> None:
    _require(1 <= feature_count <= MAX_FEATURES, f"it needs 1 to {MAX_FEATURES} features")
    _require(2 <= class_count <= MAX_CLASSES, f"it needs 2 to {MAX_CLASSES} classes")


def _are_moderate(values: Iterable[float]) -> bool:
    return all(math.isfinite(value) and abs(value) < 1e12 for value in values)


@dataclass(frozen=True)
class Split:
    """Go on to the next node if the feature is at most the threshold, else to node `right`."""

    feature: int
    threshold: float
    right: int


@dataclass(frozen=True)
class Leaf:
    shares: list[float]


@dataclass(frozen=True)
class Forest:
    """Trees, each a list of nodes in preorder. The class with the largest sum of shares wins."""

    feature_count: int
    class_count: int
    trees: list[list[Split | Leaf]]
    form: Literal["forest"] = "forest"

    def __post_init__(self) -> None:
        _require_counts(self.feature_count, self.class_count)
        _require(bool(self.trees) and all(self.trees), "it has an empty tree, or none")
        for tree in self.trees:
            splits = [(position, node) for position, node in enumerate(tree) if isinstance(node, Split)]
            children = sorted(child for position, node in splits for child in (position + 1, node.right))
            _require(children == list(range(1, len(tree))), "the nodes of a tree do not form a tree")
            for position, node in enumerate(tree):
                if isinstance(node, Split):
                    _require(0 <= node.feature < self.feature_count, "a split tests an unknown feature")
                    _require(position + 1 < node.right < len(tree), "a split points outside its tree")
                    _require(_are_moderate([node.threshold]), "a threshold is out of range")
                else:
                    _require(len(node.shares) == self.class_count, "a leaf lacks a share for each class")
                    _require(all(0 <= share <= 1 for share in node.shares), "a share is not within 0 to 1")


@dataclass(frozen=True)
class SupportVector:
    """`weights` says how strongly the vector speaks for its class against each other class, in order."""

    point: list[float]
    weights: list[float]


@dataclass(frozen=True)
class RbfSvm:
    """A one-against-one SVM with the kernel exp(-sum((gain * (input - point)) ** 2)).

    `vectors` has a list for each class. `intercepts` has a value for each pair (0, 1), (0, 2) ... (1, 2) ...,
    and a positive decision is a vote for the first of the pair.
    """

    gains: list[float]
    vectors: list[list[SupportVector]]
    intercepts: list[float]
    form: Literal["rbf-svm"] = "rbf-svm"

    @property
    def feature_count(self) -> int:
        return len(self.gains)

    @property
    def class_count(self) -> int:
        return len(self.vectors)

    def __post_init__(self) -> None:
        _require_machine(self.gains, self.vectors, self.intercepts)


@dataclass(frozen=True)
class PolynomialSvm:
    """Like RbfSvm, with the kernel (sum(gain ** 2 * (input - centre) * (point - centre)) + constant) ** degree."""

    gains: list[float]
    centre: list[float]
    constant: float
    degree: int
    vectors: list[list[SupportVector]]
    intercepts: list[float]
    form: Literal["polynomial-svm"] = "polynomial-svm"

    @property
    def feature_count(self) -> int:
        return len(self.gains)

    @property
    def class_count(self) -> int:
        return len(self.vectors)

    def __post_init__(self) -> None:
        _require_machine(self.gains, self.vectors, self.intercepts)
        _require(len(self.centre) == self.feature_count, "its centre has the wrong length")
        _require(_are_moderate([*self.centre, self.constant]), "its centre or constant is out of range")
        _require(1 <= self.degree <= 5, "its degree is not within 1 to 5")


@dataclass(frozen=True)
class Linear:
    """Rows of weights, and an intercept for each: one a class, the largest winning, or one a pair as in RbfSvm."""

    class_count: int
    pairwise: bool
    weights: list[list[float]]
    intercepts: list[float]
    form: Literal["linear"] = "linear"

    @property
    def feature_count(self) -> int:
        return len(self.weights[0]) if self.weights else 0

    def __post_init__(self) -> None:
        _require_counts(self.feature_count, self.class_count)
        rows = math.comb(self.class_count, 2) if self.pairwise else self.class_count
        _require(len(self.weights) == len(self.intercepts) == rows, "it has the wrong number of rows")
        _require(all(len(row) == self.feature_count for row in self.weights), "its rows differ in length")
        _require(all(map(_are_moderate, [*self.weights, self.intercepts])), "a weight is out of range")


@dataclass(frozen=True)
class Neighbours:
    """The `k` points nearest by sum((gain * (input - point)) ** 2) vote. `points` has a list for each class."""

    k: int
    gains: list[float]
    points: list[list[list[float]]]
    form: Literal["neighbours"] = "neighbours"

    @property
    def feature_count(self) -> int:
        return len(self.gains)

    @property
    def class_count(self) -> int:
        return len(self.points)

    def __post_init__(self) -> None:
        _require_counts(self.feature_count, self.class_count)
        _require_points(self.gains, self.points)
        _require(1 <= self.k <= min(sum(map(len, self.points)), 255), "its k is out of range")


def _require_points(gains: list[float], points: list[list[list[float]]]) -> None:
    _require(all(1e-12 < gain < 1e12 for gain in gains), "a gain is out of range")
    _require(all(points), "a class has no point")
    for point in itertools.chain(*points):
        _require(len(point) == len(gains), "a point has the wrong length")
        _require(_are_moderate(point), "a point is out of range")


def _require_machine(gains: list[float], vectors: list[list[SupportVector]], intercepts: list[float]) -> None:
    _require_counts(len(gains), len(vectors))
    _require_points(gains, [[vector.point for vector in own] for own in vectors])
    _require(len(intercepts) == math.comb(len(vectors), 2), "a pair of classes has no intercept")
    _require(_are_moderate(intercepts), "an intercept is out of range")
    for vector in itertools.chain(*vectors):
        _require(len(vector.weights) == len(vectors) - 1, "a support vector lacks a weight")
        _require(_are_moderate(vector.weights) and min(vector.weights) >= 0, "a weight is out of range")


Model: TypeAlias = Forest | RbfSvm | PolynomialSvm | Linear | Neighbours
