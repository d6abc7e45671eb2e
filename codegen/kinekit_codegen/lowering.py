"""From a fitted scikit-learn classifier, through m2cgen's expression tree, to a model of our own."""

import itertools
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import m2cgen
import numpy as np
from m2cgen import ast
from m2cgen.assemblers import get_assembler_cls

from kinekit_codegen.models import Forest, Leaf, Model, RbfSvm, Split, SupportVector

_RECURSION_LIMIT = 20_000


def lower(estimator: Any, scaler: Any = None) -> Model:
    """Read a decision tree, a random forest or an RBF SVC, and fold in the StandardScaler before it."""
    with _room_to_recurse():
        expression = get_assembler_cls(estimator)(estimator).assemble()
    offsets, spreads = _scaling(scaler, estimator.n_features_in_)
    class_count = len(estimator.classes_)
    if hasattr(estimator, "support_vectors_"):
        return _lower_svm(expression, class_count, offsets, spreads)
    # A forest is the sum of its trees times a constant, which does not change the winner.
    roots = _terms(expression.left) if isinstance(expression, ast.BinVectorNumExpr) else [expression]
    return Forest(len(offsets), class_count, [_lower_tree(root, offsets, spreads) for root in roots])


def reference_source(estimator: Any, scaler: Any = None) -> str:
    """Stock m2cgen's float `score`, and a `predict(features)` that scales for it and picks the class."""
    with _room_to_recurse():
        stock: str = m2cgen.export_to_python(estimator)
    offsets, spreads = _scaling(scaler, estimator.n_features_in_)
    class_count = len(estimator.classes_)
    if not hasattr(estimator, "support_vectors_"):
        choice = "    return scores.index(max(scores))\n"
    elif class_count == 2:
        choice = "    return int(scores > 0)\n"
    else:
        # These scores are one for each pair of classes, so their argmax would mean nothing.
        choice = f"""\
    votes = [0] * {class_count}
    for (first, second), decision in zip({list(itertools.combinations(range(class_count), 2))}, scores):
        votes[first if decision > 0 else second] += 1
    return votes.index(max(votes))
"""
    return f"""{stock}

OFFSETS = {offsets}
SPREADS = {spreads}


def predict(features):
    scores = score([(features[i] - OFFSETS[i]) / SPREADS[i] for i in range({len(offsets)})])
{choice}"""


@contextmanager
def _room_to_recurse() -> Iterator[None]:
    """m2cgen recurses once for each term of a sum."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _RECURSION_LIMIT))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def _scaling(scaler: Any, feature_count: int) -> tuple[list[float], list[float]]:
    offsets = scaler.mean_ if scaler is not None and scaler.with_mean else np.zeros(feature_count)
    spreads = scaler.scale_ if scaler is not None and scaler.with_std else np.ones(feature_count)
    return offsets.tolist(), spreads.tolist()


def _terms(expression: Any) -> list[Any]:
    """The terms of a sum, which m2cgen nests to the left."""
    terms = []
    while getattr(expression, "op", None) is ast.BinNumOpType.ADD:
        terms.append(expression.right)
        expression = expression.left
    return [expression, *reversed(terms)]


def _lower_tree(root: Any, offsets: list[float], spreads: list[float]) -> list[Split | Leaf]:
    order = []
    pending = [root]
    while pending:
        order.append(node := pending.pop())
        if isinstance(node, ast.IfExpr):
            pending += [node.orelse, node.body]
    positions = {id(node): position for position, node in enumerate(order)}

    def lowered(node: Any) -> Split | Leaf:
        if not isinstance(node, ast.IfExpr):
            return Leaf([float(share.value) for share in node.exprs])
        feature = int(node.test.left.index)
        threshold = float(node.test.right.value) * spreads[feature] + offsets[feature]
        return Split(feature, threshold, positions[id(node.orelse)])

    return [lowered(node) for node in order]


def _lower_svm(expression: Any, class_count: int, offsets: list[float], spreads: list[float]) -> RbfSvm:
    # With two classes scikit-learn turns the decision round, so that positive means the second.
    decisions, sign = (expression.exprs, 1) if class_count > 2 else ([expression], -1)
    pairs = list(itertools.combinations(range(class_count), 2))
    intercepts = []
    kernels = {}  # m2cgen shares one kernel object among the decisions that a vector takes part in
    vectors: list[dict[int, list[float]]] = [{} for _ in range(class_count)]
    for (first, second), decision in zip(pairs, decisions, strict=True):
        intercept, *terms = _terms(decision)
        intercepts.append(sign * float(intercept.value))
        for term in terms:
            if not isinstance(term.left, ast.ExpExpr):
                raise ValueError("only the RBF kernel is supported")
            kernels[id(term.left)] = term.left
            weight = sign * float(term.right.value)
            if weight:
                own, rival_slot = (first, second - 1) if weight > 0 else (second, first)
                vectors[own].setdefault(id(term.left), [0.0] * (class_count - 1))[rival_slot] = abs(weight)

    def point(kernel: Any) -> list[float]:
        scaled = [float(square.base_expr.left.value) for square in _terms(kernel.expr.right)]
        return (np.array(scaled) * spreads + offsets).tolist()

    gamma = -float(next(iter(kernels.values())).expr.left.value)
    return RbfSvm(
        gains=[math.sqrt(gamma) / spread for spread in spreads],
        vectors=[[SupportVector(point(kernels[key]), w) for key, w in own.items()] for own in vectors],
        intercepts=intercepts,
    )
