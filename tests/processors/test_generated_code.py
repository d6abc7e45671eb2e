"""Generated models at their largest, and random ones, on each processor."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.decomposition import PCA
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import kinekit
from benchmarks.exports import halves, on_board
from benchmarks.random_models import random_model
from kinekit.methods.rules.board import SENSED
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import firmware_sources
from kinekit_codegen import RbfSvm, generate
from kinekit_codegen.gdl.checking import MAX_INDEX, MAX_RULES, MAX_WINDOW_S, check
from kinekit_codegen.gdl.compiler import CompiledRules
from kinekit_codegen.models import (
    MAX_CLASSES,
    MAX_FEATURES,
)

PLACES = {name: place for place, name in enumerate(SENSED)}
PREDICT = """
from generated import predict
with open('scratch/rows', 'rb') as file:
    result = []
    while file.readinto(row):
        result.append(predict(row))
"""
STEP = """
import generated, hashlib
found, digest, result = bytearray(512), hashlib.sha256(), []
with open('scratch/rows', 'rb') as file:
    while file.readinto(row):
        result.append(generated.step(row, found))
        digest.update(found)
result = result, digest.digest(), hashlib.sha256(generated._WORDS + generated._BYTES).digest()
"""


@pytest.fixture(scope="module")
def benches(on):
    """The virtual board's first."""
    with (
        on("pico", False) as own,
        on("esp32") as xtensa,
        on("esp32-c3") as risc_v,
        on("pico2") as m33,
        on("pico") as m0,
    ):
        benches = [Workbench(board) for board in (own, xtensa, risc_v, m33, m0)]
        for bench in benches:
            bench.load(firmware_sources(CompiledRules.firmware_module))
        yield benches


def answer_of_all(benches, source, code, rows):
    answers = []
    for bench in benches:
        bench.reset()
        bench.load({"generated.py": source})
        bench.write_file("scratch/rows", np.asarray(rows, "<i4").tobytes())
        bench.run(f"row = array('i', bytearray({4 * len(rows[0])}))\n{code}")
        answers.append(bench.evaluate("result"))
        assert answers[-1] == answers[0], bench.architecture
    return answers[0]


def assert_equal_to_its_twin(benches, kind, seed, features, classes, size):
    random = np.random.default_rng(seed)
    program = generate(model := random_model(kind, random, features, classes, size), 10**9 * (kind != "compact"))
    assert ("unrolled" in program.source()) == (kind in ("unrolled", "deep"))
    rows = np.vstack([random.normal(0, 20_000, (30, features)), random.choice([-(2**31), 2**31 - 1], (3, features))])
    if isinstance(model, RbfSvm):  # among many features, a random point is far from every vector
        rows[:2] = [own[0].point for own in model.vectors[:2]]
    answers = answer_of_all(benches, program.source(), PREDICT, rows.astype(np.int64))
    assert answers == program.predict(rows.astype(np.int64)).tolist()
    return answers


@pytest.mark.parametrize(
    ("kind", "features", "classes", "size"),
    [
        ("unrolled", MAX_FEATURES, 4, 250),  # as much code as the largest budget holds
        ("unrolled", 300, MAX_CLASSES, 40),
        ("deep", 300, 4, 41),
        ("compact", MAX_FEATURES, MAX_CLASSES, 500),
        ("linear", MAX_FEATURES, 4, 0),
        ("pairwise", 14, MAX_CLASSES, 0),
        ("pairwise", 300, 15, 0),
        *itertools.product(["rbf", "poly", "knn"], [64, 300], [MAX_CLASSES], [8]),
        *itertools.product(["rbf", "poly", "knn"], [4000], [4], [5]),
    ],
)
def test_a_classifier_at_its_largest(benches, kind, features, classes, size):
    assert len(set(assert_equal_to_its_twin(benches, kind, 0, features, classes, size))) > 1


@settings(max_examples=60)
@given(
    st.sampled_from(["unrolled", "compact", "linear", "pairwise", "rbf", "poly", "knn"]),
    st.integers(0, 2**32),
    st.integers(1, 70) | st.integers(250, 600),
    st.integers(2, 12),
    st.integers(2, 20),
)
def test_random_classifiers(benches, kind, seed, features, classes, size):
    assert_equal_to_its_twin(benches, kind, seed, features, classes, size)


def test_an_export_with_many_features(benches):
    random = np.random.default_rng(0)
    rows = random.integers(-500, 500, (300, 400))
    forest = RandomForestClassifier(5, max_leaf_nodes=30, random_state=0).fit(rows, rows[:, 300:].sum(axis=1) > 0)
    source = kinekit.export(forest, examples=rows)
    assert "unrolled" in source
    for bench in benches:
        assert on_board(bench, source, rows[:60]) == forest.predict(rows[:60]).tolist()


@pytest.mark.parametrize(
    "steps",
    [
        [SVC(C=1e4)],
        [SVC(C=1e4, kernel="poly")],
        [StandardScaler(), PCA(5), HistGradientBoostingClassifier(max_iter=20)],
        [StandardScaler(), MLPClassifier((30, 10), "tanh", solver="lbfgs", random_state=0)],
    ],
    ids=str,
)
def test_the_forms_that_only_exports_have(benches, steps):
    rows, later_rows, labels, _ = halves("wine", 1)
    rows[:, 0], later_rows[:, 0] = rows[:, 0] + 100, later_rows[:, 0] + 100
    estimator = make_pipeline(*steps).fit(rows, labels)
    source = kinekit.export(estimator, rows)
    for bench in benches:
        assert on_board(bench, source, later_rows) == estimator.predict(later_rows).tolist()


def run_script(benches, text, frames=200):
    walk = np.cumsum(np.random.default_rng(0).normal(0, 0.5, (frames, len(SENSED))), axis=0)
    return answer_of_all(benches, CompiledRules(check(text), PLACES).source(), STEP, np.rint(65536 * np.sin(walk) * 3))


def test_a_script_at_its_largest(benches):
    lines = [f"RULE rate.x[{MAX_INDEX}] > highest(rate.y, {MAX_INDEX}) - 4 THEN old"]
    lines += [f"RULE rulepersists(old, {MAX_WINDOW_S}, 0.001) THEN lasting"]
    for n in range((MAX_RULES - 2) // 2):
        lines.append(f"RULE rate.x[{n}] * {1 + n / 100} + gravity.z / 2 > {n % 5 - 2} THEN up{n}")
        lines.append(f'RULE sequenceexists("[up{n}, 0.5][!old, 1]") & angle(gravity, rate) < {n} THEN done{n}')
    assert any(run_script(benches, "\n".join(lines))[0])


inputs = st.sampled_from(SENSED)
numbers = st.recursive(
    inputs
    | st.floats(0, 16_000).map("{:.3f}".format)
    | st.builds("{}[{}]".format, inputs, st.integers(0, 400))
    | st.builds("{}({}, {})".format, st.sampled_from(["highest", "lowest", "average"]), inputs, st.integers(1, 400))
    | st.sampled_from(["angle(gravity, rate)", "distance(gravity, rate)"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("{}({})".format, st.sampled_from(["abs", "sqrt", "-"]), inner)
    ),
    max_leaves=5,
)
conditions = st.recursive(
    st.builds("{} {} {}".format, numbers, st.sampled_from(["<", ">", ">=", "="]), numbers)
    | st.builds("rulepersists({}, {}, 0.3)".format, st.sampled_from("ab"), st.integers(1, 30))
    | st.sampled_from(['sequenceexists("[a, 0.4][b, 1]")', 'sequenceexists("[!b, 0.2]")', "a"]),
    lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from(["&", "OR", "& not"]), inner),
    max_leaves=4,
)


@settings(max_examples=80)
@given(st.lists(conditions, min_size=1, max_size=8))
def test_random_scripts(benches, rules):
    text = "".join(f"RULE {condition} THEN c{number}\n" for number, condition in enumerate(rules))
    assert len(run_script(benches, f"RULE rate.x > 0 THEN a\nRULE gravity.y > 1 THEN b\n{text}")[0]) == 200


def test_the_faults_are_real_without_the_guard(on):
    """If this fails, mpy-cross has been mended, and kinekit_codegen/viper.py can go once that version is required."""
    source = (
        "import micropython\n@micropython.viper\ndef load(a: int, b: int, c: int, p: ptr32) -> int:\n    return p[300]"
    )
    with on("esp32") as board:
        bench = Workbench(board)
        bench.load({"faulty.py": source})
        try:
            loaded = bench.evaluate("__import__('faulty').load(0, 0, 0, array('i', range(400)))")
        except kinekit.DisconnectedError:
            loaded = None
    assert loaded != 300
