"""Trained classifiers as plain data, in the units of their integer inputs. Each checks itself when made."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

MAX_FEATURES = 255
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
        _require_counts(self.feature_count, self.class_count)
        _require(all(1e-12 < gain < 1e12 for gain in self.gains), "a gain is out of range")
        _require(len(self.intercepts) == math.comb(self.class_count, 2), "a pair of classes has no intercept")
        _require(_are_moderate(self.intercepts), "an intercept is out of range")
        _require(all(self.vectors), "a class has no support vector")
        for vectors in self.vectors:
            for vector in vectors:
                _require(len(vector.point) == self.feature_count, "a support vector has the wrong length")
                _require(len(vector.weights) == self.class_count - 1, "a support vector lacks a weight")
                _require(_are_moderate(vector.point + vector.weights), "a support vector is out of range")
                _require(min(vector.weights) >= 0, "a weight is negative")


Model: TypeAlias = Forest | RbfSvm
