import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.datasets import make_classification
from sklearn.decomposition import PCA, KernelPCA
from sklearn.ensemble import (
    AdaBoostClassifier,
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    HistGradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.linear_model import LogisticRegression, RidgeClassifier, SGDClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, RadiusNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC, NuSVC
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor, ExtraTreeClassifier

import kernels
import kinekit
from benchmarks.exports import halves, on_64_bits, on_board
from kinekit.simulation.workbench import Workbench
from kinekit_codegen.exports.chains import chains
from kinekit_codegen.exports.parts import Parts
from kinekit_codegen.exports.standalone import module_of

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
        [GradientBoostingClassifier(n_estimators=8, random_state=0)],
        [MinMaxScaler(), HistGradientBoostingClassifier(max_iter=8)],
        [StandardScaler(), PCA(3), GridSearchCV(SVC(), {"C": [1, 10]}, cv=2)],
        [StandardScaler(), MLPClassifier((6, 4), solver="lbfgs", alpha=1, tol=0.01, random_state=0)],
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
        (make_pipeline(KernelPCA(2), SVC()), "KernelPCA"),
        (GridSearchCV(GaussianNB(), {}, cv=2), "GaussianNB"),
        (GridSearchCV(SVC(), {}, cv=2, refit=False), "refit"),
        (RadiusNeighborsClassifier(), "RadiusNeighborsClassifier"),
        (SVC(kernel="sigmoid"), "kernels"),
        (AdaBoostClassifier(n_estimators=2), "AdaBoostClassifier"),
        (DecisionTreeRegressor(), "not a classifier"),
        (KNeighborsClassifier(weights="distance"), "weight"),
        (RidgeClassifier(), "examples"),
    ],
)
def test_what_cannot_be_exported_is_named(estimator, cause):
    rows = np.random.default_rng(0).normal(size=(30, 3))
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.export(estimator.fit(rows, np.arange(30) % 3))


@pytest.mark.parametrize(
    ("name", "offset", "estimator"),
    [
        ("iris", 0, SVC()),
        ("iris", -5, LogisticRegression()),
        ("iris", -5, RandomForestClassifier(10, random_state=0)),
        ("wine", 0, make_pipeline(StandardScaler(), KNeighborsClassifier())),
        ("wine", 0, SVC(C=1000)),
        ("wine", 0, SVC(C=1e4)),
        ("wine", 0, NuSVC()),
        ("wine", 0, SVC(C=1e4, kernel="poly")),
        ("breast_cancer", 0, make_pipeline(StandardScaler(), SVC(C=1e4, gamma=1e-4))),
        ("iris", 101_325, RandomForestClassifier(random_state=0)),
        ("iris", 101_325, make_pipeline(StandardScaler(), SVC())),
    ],
    ids=str,
)
def test_large_weights_and_offsets_change_no_answer_at_either_width(board, name, offset, estimator):
    rows, later_rows, labels, _ = halves(name, 1)
    rows, later_rows = rows + offset, later_rows + offset
    source, expected = kinekit.export(estimator.fit(rows, labels), rows), estimator.predict(later_rows).tolist()
    assert on_64_bits(source, later_rows) == expected
    assert on_board(Workbench(board), source, later_rows) == expected


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    "steps",
    [
        [SVC(C=100)],
        [SVC(gamma=30)],
        [SVC(kernel="poly", coef0=1, degree=4, max_iter=1000)],
        [PCA(3, whiten=True), GradientBoostingClassifier(n_estimators=4, random_state=0)],
        *([StandardScaler(), MLPClassifier((5, 3), each, max_iter=20, random_state=0)] for each in ("relu", "tanh")),
    ],
    ids=str,
)
@settings(max_examples=3)
@given(st.integers(0, 2**32 - 1))
def test_the_check_is_of_what_the_module_answers_and_no_input_overflows(steps, seed):
    random = np.random.default_rng(seed)
    scales, offsets = 10 ** random.uniform(-1, 1, 4), random.choice([0, 0, -3, 500], 4)
    rows, labels = random.normal(offsets, scales, (40, 4)), np.arange(40) % random.integers(2, 5)
    inputs = random.normal(offsets, scales * np.geomspace(0.3, 1e6, 30)[:, None])
    for chain in chains(Parts.of(make_pipeline(*steps).fit(rows, labels)), rows, 0):
        module = kernels.load(module_of(chain, list(range(4))))
        assert [module.predict(row) for row in inputs.tolist()] == chain.predict(inputs).tolist()


def test_a_model_that_integers_change_is_refused_unless_it_is_wanted():
    rows, _, labels, _ = halves("iris")
    rows[:, 2] += 1e8
    estimator = make_pipeline(StandardScaler(), SVC()).fit(rows, labels)
    with pytest.raises(kinekit.DataError, match=r"99% must agree: feature 2 varies by only 5.*allow_disagreement"):
        kinekit.export(estimator, rows)
    with pytest.raises(kinekit.DataError, match="points made from the model"):
        kinekit.export(estimator)
    assert "def predict(" in kinekit.export(estimator, allow_disagreement=True)


def test_an_unfitted_estimator_is_refused():
    with pytest.raises(kinekit.DataError, match="not been fitted"):
        kinekit.export(SVC())
