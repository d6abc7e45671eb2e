"""One function for each kind of classifier: features and classes in, a fitted estimator out."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from kinekit.learning.budget import fits
from kinekit.learning.features import Input
from kinekit.profiles import Profile
from kinekit.sensor import Integers
from kinekit_codegen.svm import svm_cost

# Neighbouring samples are near copies, so beyond these counts more rows cost time and teach nothing.
_TREE_ROWS = 200_000
_SVM_ROWS = 6000
_SVM_PENALTY = 10.0  # the paper's C for raw samples
_MIN_LEAF_SAMPLES = 5


@dataclass(frozen=True)
class Fitted:
    estimator: Any
    scaler: Any = None

    def predict(self, features: Integers) -> Integers:
        """scikit-learn's own answer, in floats."""
        classes: Integers = self.estimator.predict(self.scaler.transform(features) if self.scaler else features)
        return classes


def _balanced_order(classes: Integers) -> Integers:
    """The rows, shuffled so that the classes take turns: any beginning of it is a balanced subsample."""
    order = np.random.default_rng(0).permutation(len(classes))
    turns = np.empty(len(classes), dtype=np.int64)
    for label in np.unique(classes):
        members = classes[order] == label
        turns[members] = np.arange(np.count_nonzero(members))
    return order[np.argsort(turns, kind="stable")]


def _fit_trees(estimator: Any, features: Integers, classes: Integers) -> Fitted:
    rows = _balanced_order(classes)[:_TREE_ROWS]
    estimator.set_params(min_samples_leaf=_MIN_LEAF_SAMPLES, class_weight="balanced", random_state=0)
    return Fitted(estimator.fit(features[rows], classes[rows]))


def fit_tree(features: Integers, classes: Integers, _input: Input, _profile: Profile) -> Fitted:
    return _fit_trees(DecisionTreeClassifier(max_leaf_nodes=64), features, classes)


def fit_forest(features: Integers, classes: Integers, _input: Input, _profile: Profile) -> Fitted:
    return _fit_trees(RandomForestClassifier(n_estimators=10, max_leaf_nodes=64), features, classes)


def fit_svm(features: Integers, classes: Integers, source: Input, profile: Profile) -> Fitted:
    """The SVM of a subsample, pruned and thinned until the board can afford its support vectors."""
    rows = _balanced_order(classes)[:_SVM_ROWS]
    scaler = StandardScaler().fit(features[rows])
    if source.widths:
        scaler.scale_ = np.array(source.widths, dtype=float)
    points, classes = scaler.transform(features[rows]), classes[rows]
    class_count = len(np.unique(classes))
    affordable = bisect.bisect(
        range(1, _SVM_ROWS + 1),
        False,
        key=lambda count: not fits(profile, svm_cost(count, source.feature_count, class_count)),
    )
    svm = SVC(C=_SVM_PENALTY, gamma=1.0 if source.widths else 1 / source.feature_count).fit(points, classes)
    if len(svm.support_) > affordable:
        # Every point on the wrong side is a support vector. Without them the boundary stays, on far fewer.
        # The first point of each class is kept, so that no class can vanish.
        keep = (svm.predict(points) == classes) | (np.arange(len(points)) < class_count)
        points, classes = points[keep], classes[keep]
        count = len(points)
        while len(svm.fit(points[:count], classes[:count]).support_) > affordable and count > class_count:
            count = max(int(count * min(max(affordable / len(svm.support_), 0.5), 0.9)), class_count)
    return Fitted(svm, scaler)


LEARNERS: dict[str, Callable[[Integers, Integers, Input, Profile], Fitted]] = {
    "tree": fit_tree,
    "forest": fit_forest,
    "svm": fit_svm,
}
