import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.decomposition import PCA
from sklearn.ensemble import ExtraTreesClassifier, GradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression, RidgeClassifier, SGDClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC, NuSVC
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor, ExtraTreeClassifier

import kernels
import kinekit

NAMES = np.array(['it\'s "up"', "zażółć\n", "a/b"])


def samples(feature_count, class_count=3):
    rows, classes = make_classification(
        260, feature_count, n_informative=3, n_redundant=0, n_classes=class_count, random_state=0
    )
    return rows * np.geomspace(1e-3, 1e4, feature_count) + 2e-3, NAMES[classes]


@pytest.mark.parametrize(("feature_count", "class_count"), [(3, 2), (5, 3), (70, 3)])
@pytest.mark.parametrize(
    "steps",
    [
        [DecisionTreeClassifier(random_state=0)],
        [ExtraTreeClassifier(random_state=0)],
        [RobustScaler(), RandomForestClassifier(5, random_state=0)],
        [ExtraTreesClassifier(5, random_state=0)],
        [StandardScaler(), SVC()],
        [MaxAbsScaler(), NuSVC()],
        [StandardScaler(), SVC(kernel="poly")],
        [MinMaxScaler(), SVC(kernel="linear")],
        [StandardScaler(), LinearSVC()],
        [MinMaxScaler(), StandardScaler(), LogisticRegression()],
        [StandardScaler(), RidgeClassifier()],
        [StandardScaler(), SGDClassifier(random_state=0)],
        [StandardScaler(), KNeighborsClassifier()],
    ],
    ids=lambda steps: repr(steps[-1]),
)
def test_an_export_answers_as_its_estimator_does(steps, feature_count, class_count):
    rows, labels = samples(feature_count, class_count)
    estimator = make_pipeline(*steps).fit(rows[:-40], labels[:-40])
    module = kernels.load(kinekit.export(estimator))
    assert sum(estimator.predict(rows[-40:]) != [module.predict(row) for row in rows[-40:].tolist()]) <= 1


def test_an_export_needs_nothing_else_on_the_board(bench):
    rows, labels = samples(4)
    estimator = make_pipeline(StandardScaler(), SVC()).fit(rows, labels)
    bench.load({"mine.py": kinekit.export(estimator, rows)})
    bench.run("import mine")
    answers = bench.evaluate(f"[mine.LABELS.index(mine.predict(row)) for row in {rows[:6].round(6).tolist()}]")
    assert estimator.classes_[answers].tolist() == estimator.predict(rows[:6]).tolist()


@pytest.mark.parametrize(
    ("estimator", "cause"),
    [
        (make_pipeline(PCA(2), SVC()), "PCA"),
        (SVC(kernel="sigmoid"), "kernels"),
        (GradientBoostingClassifier(n_estimators=2), "GradientBoostingClassifier"),
        (DecisionTreeRegressor(), "not a classifier"),
        (KNeighborsClassifier(weights="distance"), "weight"),
        (RidgeClassifier(), "examples"),
    ],
)
def test_what_cannot_be_exported_is_named(estimator, cause):
    rows = np.random.default_rng(0).normal(size=(30, 3))
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.export(estimator.fit(rows, np.arange(30) % 3))


def test_an_unfitted_estimator_is_refused():
    with pytest.raises(kinekit.DataError, match="not been fitted"):
        kinekit.export(SVC())
