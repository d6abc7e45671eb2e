from array import array

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import RandomForestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

import kernels
from kinekit_codegen import RbfSvm, generate, lower, reference_source
from kinekit_codegen.models import SupportVector

ESTIMATORS = {
    "tree": lambda: DecisionTreeClassifier(max_leaf_nodes=40, random_state=0),
    "forest": lambda: RandomForestClassifier(5, max_leaf_nodes=20, random_state=0),
    "svm": lambda: SVC(C=10),
    "cubic": lambda: SVC(kernel="poly", coef0=1),
    "pairwise-linear": lambda: SVC(kernel="linear"),
    "linear": lambda: LinearSVC(),
    "knn": lambda: KNeighborsClassifier(7),
}
EXTREMES = np.random.default_rng(0).choice([-(2**31), -(2**18), 0, 2**18, 2**31 - 1], (30, 5))


def fitted(kind, class_count):
    """Overlapping classes, and features of very different sizes."""
    random = np.random.default_rng(class_count)
    classes = random.integers(class_count, size=5300)
    points = random.normal(size=(class_count, 5))[classes] + random.normal(size=(5300, 5))
    features = (points * [20, 300, 4000, 40000, 1000] + [0, -5000, 0, 0, 90000]).astype(np.int64)
    scaler = StandardScaler().fit(features) if kind not in ("tree", "forest") else None
    scaled = scaler.transform(features) if scaler else features
    estimator = ESTIMATORS[kind]().fit(scaled[:300], classes[:300])
    return estimator, scaler, features[300:], estimator.predict(scaled[300:])


@pytest.mark.parametrize("class_count", [2, 3, 7])
@pytest.mark.parametrize("kind", ESTIMATORS)
def test_integers_agree_with_scikit_learn(kind, class_count):
    estimator, scaler, features, expected = fitted(kind, class_count)
    program = generate(lower(estimator, scaler))
    assert np.mean(program.predict(features) == expected) >= (1 if kind == "tree" else 0.995)
    rows = np.vstack([features[:30], EXTREMES])
    for source in {program.source(), generate(lower(estimator, scaler), ram_bytes=10**6).source()}:
        predict = kernels.load(source).predict
        assert [predict(array("i", row)) for row in rows] == program.predict(rows).tolist()


def test_the_budget_chooses_a_forests_form():
    model = lower(fitted("forest", 4)[0])
    fast = generate(model, ram_bytes=10**6)
    small = generate(model, ram_bytes=fast.cost.ram_bytes - 1)
    assert "unrolled" in fast.source() and "as a table" in small.source()
    assert small.cost.ram_bytes < fast.cost.ram_bytes and fast.cost.time_us < small.cost.time_us


@pytest.mark.parametrize("kind", ESTIMATORS)
def test_generated_code_equals_its_twin_on_both_boards(bench, kind):
    estimator, scaler, features, _ = fitted(kind, 4)
    program = generate(lower(estimator, scaler), ram_bytes=10**6 if kind == "tree" else 0)
    rows = np.vstack([features[:12], EXTREMES[:6]])
    bench.load({"generated.py": program.source()})
    bench.run("from generated import predict")
    assert bench.evaluate(f"[predict(array('i', row)) for row in {rows.tolist()}]") == program.predict(rows).tolist()


@pytest.mark.parametrize("class_count", [2, 4])
@pytest.mark.parametrize("kind", [kind for kind in ESTIMATORS if kind != "knn"])
def test_the_float_reference_gives_scikit_learns_answers(kind, class_count):
    estimator, scaler, features, expected = fitted(kind, class_count)
    module = {}
    exec(reference_source(estimator, scaler), module)
    assert [module["predict"](row) for row in features[:200].tolist()] == expected[:200].tolist()


def test_another_kernel_is_refused():
    with pytest.raises(ValueError, match="RBF"):
        lower(SVC(kernel="sigmoid").fit([[0], [1]], [0, 1]))


points = st.lists(st.floats(-(2**19), 2**19), min_size=2, max_size=2)
vectors = st.builds(SupportVector, points, st.lists(st.floats(1e-3, 1e4), min_size=2, max_size=2))
machines = st.builds(
    RbfSvm,
    st.lists(st.floats(1e-9, 1e-4), min_size=2, max_size=2),
    st.lists(st.lists(vectors, min_size=1, max_size=5), min_size=3, max_size=3),
    st.lists(st.floats(-1e4, 1e4), min_size=3, max_size=3),
)


@settings(max_examples=40)
@given(machines, st.lists(st.integers(-(2**31), 2**31 - 1), min_size=2, max_size=2))
def test_no_svm_overflows_on_any_input(machine, anywhere):
    program = generate(machine)
    rows = np.array([anywhere, *(vectors[0].point for vectors in machine.vectors)]).astype(np.int64)
    predict = kernels.load(program.source()).predict
    assert [predict(array("i", row)) for row in rows] == program.predict(rows).tolist()
