"""The Thumb back end on both Arm processors, against the twin that the viper one equals too."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.random_models import random_model, random_tree
from kinekit.simulation.workbench import Workbench
from kinekit_codegen import Forest, Neighbours, PolynomialSvm, generate
from kinekit_codegen.models import MAX_CLASSES, MAX_FEATURES, Leaf, Split
from thumb_checks import check_classifier, check_hmms, check_matcher, telling_rows

seeds = st.builds(np.random.default_rng, st.integers(0, 2**32))


@pytest.fixture(scope="module")
def benches(on):
    with on("pico") as m0, on("pico2") as m33:
        yield [Workbench(m0), Workbench(m33)]


def check(benches, model, random):
    program = generate(model, 0, "armv6m")
    rows = telling_rows(program, model.feature_count, random, 20)
    for bench in benches:
        bench.reset()
        check_classifier(bench, program, rows)


@settings(max_examples=120)
@given(
    st.sampled_from(["compact", "linear", "pairwise", "rbf", "poly", "knn"]),
    seeds,
    st.integers(1, 12) | st.integers(13, 90),
    st.integers(2, 18),
    st.integers(1, 12),
    st.integers(1, 5),
)
def test_random_classifiers(benches, kind, random, features, classes, size, degree):
    model = random_model(kind, random, features, classes, size)
    if isinstance(model, PolynomialSvm):
        model = PolynomialSvm(model.gains, [500.0] * features, degree - 2, degree, model.vectors, model.intercepts)
    check(benches, model, random)


@pytest.mark.parametrize(
    ("kind", "features", "classes", "size"),
    [
        ("compact", MAX_FEATURES, 2, 200),
        ("compact", 300, MAX_CLASSES, 100),
        ("deep", 3, 4, 300),
        ("linear", 300, MAX_CLASSES, 0),
        ("pairwise", 9, MAX_CLASSES, 0),
        ("rbf", 120, 18, 3),
        ("poly", 120, 18, 3),
        ("knn", 120, MAX_CLASSES, 15),
    ],
)
def test_a_classifier_at_its_largest(benches, kind, features, classes, size):
    random = np.random.default_rng(0)
    check(benches, random_model(kind, random, features, classes, size), random)


@pytest.mark.parametrize("limit", [32_767, 32_768, 2**40])
@pytest.mark.parametrize("is_pure", [False, True])
@pytest.mark.parametrize(("classes", "trees"), [(2, 1), (3, 13), (9, 13)])
def test_each_layout_of_a_forest(benches, limit, is_pure, classes, trees):
    """Thresholds of one word or two; shares in the leaves or apart; sums that nearly fill their half words."""

    def node(old):
        if isinstance(old, Split):
            return Split(old.feature, float(np.clip(3 * old.threshold, -limit - 1, limit)), old.right)
        return Leaf(np.eye(classes)[1 - (random.random() < 0.4) * random.integers(3)].tolist()) if is_pure else old

    random = np.random.default_rng(0)
    check(
        benches, Forest(4, classes, [[*map(node, random_tree(random, 4, classes, 20))] for _ in range(trees)]), random
    )


@pytest.mark.parametrize("k", [1, 2, 8, 128])
def test_the_earlier_of_equal_neighbours_is_the_nearer(benches, k):
    random = np.random.default_rng(0)
    check(benches, Neighbours(k, [1e-4] * 2, (10_000.0 * random.integers(-1, 2, (4, 32, 2))).tolist()), random)


@settings(max_examples=20)
@given(seeds, st.integers(1, 16), st.integers(1, 12))
def test_random_matchers(benches, random, features, states):
    for bench in benches:
        check_matcher(bench, random, features, templates=2)
        check_matcher(bench, random, min(features, 11), states=states)
        check_hmms(bench, random, min(features, 12), states)
