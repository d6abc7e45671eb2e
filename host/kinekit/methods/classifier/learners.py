"""One function for each kind of classifier: features and classes in, a fitted estimator out."""

import bisect
import functools
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from sklearn.cluster import KMeans
from sklearn.ensemble import RandomForestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

from kinekit.apps.budget import fits
from kinekit.methods.classifier.inputs import Input
from kinekit.project.profiles import Profile
from kinekit.project.sensor import Floats, Integers
from kinekit_codegen import Linear, Neighbours, PolynomialSvm, RbfSvm, generate, lower
from kinekit_codegen.agreement import LEAST_AGREEMENT, Agreement
from kinekit_codegen.generation import cost_of_shape

# Neighbouring samples are near copies, so beyond these counts more rows cost time and teach nothing.
_TREE_CELLS = 300_000
_SAMPLE_ROWS = 6000
_LEAST_VECTORS = 2  # for each class
_FEW_VECTORS = 128  # an SVM is not thinned below this for the sake of its rounding
_ROUNDED_ROWS = 2000
_WANTED_AGREEMENT = (1 + LEAST_AGREEMENT) / 2  # so that the check on other rows passes too
_MOST_FEATURES, _CHOSEN_FEATURES = 42, 32
_NEIGHBOURS = 5
_EDITING_NEIGHBOURS = 19  # the paper's k for raw samples


_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fitted:
    estimator: Any
    scaler: Any = None

    def predict(self, features: Integers) -> Integers:
        """scikit-learn's own answer, in floats."""
        classes: Integers = self.estimator.predict(self.scaler.transform(features) if self.scaler else features)
        return classes


Learner: TypeAlias = Callable[[Integers, Integers, Input, Profile], Fitted]


def _balanced_order(classes: Integers) -> Integers:
    """The rows, shuffled so that the classes take turns: any beginning of it is a balanced subsample."""
    order = np.random.default_rng(0).permutation(len(classes))
    turns = np.empty(len(classes), dtype=np.int64)
    for label in np.unique(classes):
        members = classes[order] == label
        turns[members] = np.arange(np.count_nonzero(members))
    return order[np.argsort(turns, kind="stable")]


def _fit_trees(make: Callable[..., Any], min_leaf_samples: int) -> Learner:
    def fit(features: Integers, classes: Integers, source: Input, _profile: Profile) -> Fitted:
        rows = _balanced_order(classes)[: _TREE_CELLS // features.shape[1]]
        estimator = make(max_leaf_nodes=64, min_samples_leaf=min_leaf_samples, class_weight="balanced", random_state=0)
        return Fitted(estimator.fit(features[rows], classes[rows]))

    return fit


def _scaled_sample(features: Integers, classes: Integers, source: Input) -> tuple[Any, Floats, Integers]:
    rows = _balanced_order(classes)[:_SAMPLE_ROWS]
    scaler = StandardScaler().fit(features[rows])
    scaler.scale_ = np.array(source.widths, dtype=float) if source.widths else np.maximum(scaler.scale_, 1)
    return scaler, scaler.transform(features[rows]), classes[rows]


def _fits(profile: Profile, form: type, row_count: int, feature_count: int, class_count: int) -> bool:
    return fits(profile, cost_of_shape(form, row_count, feature_count, class_count, profile.architecture))


def _affordable(form: type, points: Floats, classes: Integers, profile: Profile) -> int:
    """The most vectors or points that the board's budget allows."""
    shape = points.shape[1], len(np.unique(classes))
    return bisect.bisect(range(1, _SAMPLE_ROWS + 1), False, key=lambda count: not _fits(profile, form, count, *shape))


def _survives_rounding(fitted: Fitted, features: Integers) -> bool:
    """Where labels overlap, many large weights nearly cancel, and what is left of them is their rounding."""
    rows = features[:: len(features) // _ROUNDED_ROWS + 1]
    try:
        program = generate(lower(fitted.estimator, fitted.scaler))
    except ValueError:
        return False
    return Agreement.of(program.predict(rows), fitted.predict(rows), "examples").share >= _WANTED_AGREEMENT


def _fit_kernel_svm(form: type, **options: Any) -> Learner:
    def fit(features: Integers, classes: Integers, source: Input, profile: Profile) -> Fitted:
        """The SVM of a subsample, pruned and thinned until the board can afford it, and its integers follow it."""
        scaler, points, classes = _scaled_sample(features, classes, source)
        class_count = len(np.unique(classes))
        affordable = _affordable(form, points, classes, profile)
        if affordable < _LEAST_VECTORS * class_count:
            _log.warning("The board has no time for a kernel with so many labels, so this SVM is linear.")
            return _fit_linear(scaler, points, classes)
        usual = {"gamma": 1.0 if source.widths else 1 / points.shape[1], **options}
        # A summary's classes are nearly apart as they lie, and a smoother kernel needs fewer vectors for them.
        is_smooth = source.family == "summary" and "kernel" not in options
        svm = SVC(**usual | ({"gamma": usual["gamma"] / 4, "C": 100.0} if is_smooth else {})).fit(points, classes)

        def is_too_large() -> bool:
            size = len(svm.support_)
            return size > affordable or (size > _FEW_VECTORS and not _survives_rounding(Fitted(svm, scaler), features))

        if is_too_large():
            # Every point on the wrong side is a support vector. Without them the boundary stays, on far fewer.
            # The first point of each class is kept, so that no class can vanish.
            keep = (svm.predict(points) == classes) | (np.arange(len(points)) < class_count)
            points, classes = points[keep], classes[keep]
            count = len(points)
            svm.fit(points, classes)
            while is_too_large() and count > class_count:
                count = max(int(count * min(max(affordable / len(svm.support_), 0.5), 0.9)), class_count)
                svm.fit(points[:count], classes[:count])
        return Fitted(svm, scaler)

    return fit


def _fit_linear_svm(features: Integers, classes: Integers, source: Input, _profile: Profile) -> Fitted:
    return _fit_linear(*_scaled_sample(features, classes, source))


def _fit_linear(scaler: Any, points: Floats, classes: Integers) -> Fitted:
    return Fitted(LinearSVC(dual=False, class_weight="balanced").fit(points, classes), scaler)


def _fit_neighbours(features: Integers, classes: Integers, source: Input, profile: Profile) -> Fitted:
    """Condensed: points that their neighbours outvote are dropped, and each class's rest become its k-means centres."""
    scaler, points, classes = _scaled_sample(features, classes, source)
    labels = np.unique(classes)
    agreed = KNeighborsClassifier(min(_EDITING_NEIGHBOURS, len(points))).fit(points, classes).predict(points) == classes
    keep = agreed | (np.arange(len(points)) < len(labels))
    share = max(_affordable(Neighbours, points, classes, profile) // len(labels), 1)
    centres = []
    for label in labels:
        own = np.unique(points[keep & (classes == label)], axis=0)
        centres.append(
            own if len(own) <= share else KMeans(share, n_init=1, max_iter=20, random_state=0).fit(own).cluster_centers_
        )
    sizes = list(map(len, centres))
    neighbours = KNeighborsClassifier(min(_NEIGHBOURS, (min(sizes) + 3) // 4))
    return Fitted(neighbours.fit(np.vstack(centres), np.repeat(labels, sizes)), scaler)


def affordable_features(kind: str, feature_count: int, class_count: int, profile: Profile) -> int:
    """Trees take any number in the same time."""
    if kind.startswith(("tree", "forest")):
        return feature_count
    count = feature_count if feature_count <= _MOST_FEATURES else _CHOSEN_FEATURES
    while count > 1 and not _fits(profile, Linear, class_count, count, class_count):
        count -= 1
    return count


_forest = functools.partial(RandomForestClassifier, n_estimators=10)

# The paper's classifiers with its C, and a linear SVM.
LEARNERS: dict[str, Learner] = {
    "tree": _fit_trees(DecisionTreeClassifier, 1),
    "tree-5": _fit_trees(DecisionTreeClassifier, 5),
    "forest": _fit_trees(_forest, 1),
    "forest-5": _fit_trees(_forest, 5),
    "knn": _fit_neighbours,
    "svm": _fit_kernel_svm(RbfSvm, C=10.0),
    "svm-poly": _fit_kernel_svm(PolynomialSvm, C=1.0, kernel="poly", degree=3, coef0=1.0),
    "svm-linear": _fit_linear_svm,
}
