import math
import re
from array import array

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import kernels
from kinekit.methods.rules.board import SENSED
from kinekit.methods.rules.engine import Engine, calculate
from kinekit.toolchain.bundle import firmware_sources
from kinekit_codegen.gdl.checking import check
from kinekit_codegen.gdl.compiler import CompiledRules

maths = kernels.firmware("recognition.rule_math")
PLACES = {name: place for place, name in enumerate(SENSED)}
LARGEST = 16_000 << 16


def engine(script, rows):
    return Engine(script, np.arange(len(rows)) / 25, dict(zip(SENSED, np.array(rows, float).T, strict=True)))


def compiled(script, rows):
    step, found = kernels.load(CompiledRules(script, PLACES).source()).step, bytearray(len(script.labels))
    return [
        (frame, label)
        for frame, row in enumerate(rows)
        if step(array("i", [round(value * 65536) for value in row]), found)
        for label, is_found in zip(script.labels, found, strict=True)
        if is_found
    ]


def on_host(script, rows):
    return [(round(end_s * 25), label) for _, end_s, label in engine(script, rows).repetitions()]


@pytest.mark.parametrize("run", [compiled, on_host])
@pytest.mark.parametrize(
    ("rule", "values", "frames"),
    [
        ('a & sequenceexists("[b, 0.08]")', "b.a b..a", [2]),
        ('a & sequenceexists("[b, !hit, 1]")', "ba.a.ba", [1, 6]),
        ('a & sequenceexists("[b, 0.2][a, 0.04]")', "aba.a.ba", [2, 4]),
        ('a & sequenceexists("[!b, 0.08]")', "b.a.a", [4]),
        ("rulepersists(a, 0.16, 0.75)", "aaa....a.aa.", [4, 11]),
        ("late & not b", ".a", [1]),
        ("average(rate.x, 2) > 0.7", "a.b..b", [0, 2, 5]),
        ("rate.x[2] = 1 AND highest(rate.x, 1) == 2", ".ab.", [3]),
    ],
)
def test_what_the_language_means(run, rule, values, frames):
    text = f"RULE {rule} THEN hit // a comment\nrule a then late\nRULE rate.x = 1 THEN a /* */ RULE rate.x > 1 THEN b"
    rows = [[0, 0, 0, {"a": 1, "b": 2}.get(value, 0), 0, 0] for value in values]
    assert [frame for frame, label in run(check(text), rows) if label == "hit"] == frames


def test_vectors_and_functions():
    script = check(
        "FEATURE 2 * gravity - [0, 0, 1] AS v FEATURE angle(v, rate.xyz[0]) AS a FEATURE distance(v, -rate / 2) AS d\n"
        "FEATURE sqrt(abs(v.z - 5)) + 1 / 0 AS s"
    )
    values = calculate(script, dict(zip(SENSED, np.array([[0.0, 0, 1, 2, 0, 2]]).T, strict=True)), 1)
    assert [values[at][0] for at in script.features.values()] == pytest.approx([45, math.sqrt(5), 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("RULE rate.x > 1\n  THNE up", "line 2, column 3: 'THNE' is unexpected. Did you mean THEN?"),
        (
            "RULE gravty.x > 1 THEN up",
            "line 1, column 6: 'gravty.x' is neither an input nor a feature. Did you mean gravity?",
        ),
        ('RULE sequenceexists("[upp, 1]") THEN up', "no rule concludes 'upp'. Did you mean up?"),
        ("RULE rate > 1 THEN up", "a number belongs here"),
        ("RULE rate.x THEN up", "no rule concludes"),
        ("RULE abs(rate.x) THEN up", "Compare it"),
        ("RULE __import__(1) > 0 THEN up", "no function"),
        ("RULE rate.x[9999] > 1 THEN up", "above the limit"),
        ("RULE " + "(" * 5000 + "1", "24 deep"),
        ("RULE rate.x > 1", "the end of the script"),
        ("RULE " + "+".join(map(str, range(4000))) + " > 1 THEN up", "5,000 operations"),
        ("#" * 100_001, "100,000 characters"),
    ],
    ids=lambda text: text[:30],
)
def test_an_error_gives_its_place_and_a_remedy(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        check(text)


WORDS = 'RULE FEATURE THEN AS a b rate rate.x ( ) [ ] , 1 .5 1e999 - * < = & ! not " "[a,1]" /* \n abs angle highest'


@settings(max_examples=400)
@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from([*WORDS.split(" "), "sequenceexists", "rulepersists"])).map(" ".join)
)
def test_any_text_is_a_script_or_has_a_placed_error(text):
    for candidate in (text, f"RULE {text} THEN a"):
        try:
            check(candidate)
        except ValueError as error:
            assert re.match(r"line \d+, column \d+: ", str(error))


def formats(*patterns, parts):
    return st.builds(str.format, st.sampled_from(patterns), parts, parts)


# Whole numbers are exact on both sides, so here nothing may differ. Rounding is bounded further down.
numbers = st.recursive(
    st.sampled_from(["rate.x", "rate.y", "rate.x[1]", "rate.y[5]", "0", "2", "9000"]),
    lambda inner: formats(
        *("({} + {})", "({} - {})", "({} * {})", "-abs({})", "min({}, {})", "max({}, {})"),
        *("highest({}, 3)", "lowest({}, 4)", "highest({}, 0)", "average({}, 3)", "average({}, 0)"),
        parts=inner,
    ),
    max_leaves=5,
)
names = st.sampled_from("abc")
groups = formats("[{}, 0.1]", "[!{}, 0.08]", "[{}, !{}, 0.3]", "[{}, {}, 1]", "[{}, 0]", parts=names)
conditions = st.recursive(
    formats("{} < {}", "{} >= {}", "{} = {}", "{} != {}", parts=numbers)
    | formats("{}", "rulepersists({}, 0.2, 0.6)", "rulepersists({}, 0.05, 1)", "rulepersists({}, 0, 0)", parts=names)
    | st.lists(groups, min_size=1, max_size=3).map(lambda parts: f'sequenceexists("{"".join(parts)}")'),
    lambda inner: formats("({} & {})", "({} | {})", "!({})", parts=inner),
    max_leaves=4,
)


@settings(max_examples=150)
@given(st.lists(conditions, min_size=3, max_size=3), st.integers(0, 99))
def test_compiled_random_scripts_conclude_as_the_engine_does(tests, seed):
    rules = [f"RULE {tests[0]} THEN x", "RULE rate.x > 0 THEN a", "RULE rate.y > 0 THEN b", f"RULE {tests[1]} THEN c"]
    script = check("\n".join([*rules, f"RULE {tests[2]} THEN y", "RULE c THEN z"]))
    rows = np.random.default_rng(seed).integers(-2, 3, (40, 6)).tolist()
    assert compiled(script, rows) == on_host(script, rows)


words = st.sampled_from([0, 1, LARGEST, -LARGEST]) | st.integers(-LARGEST, LARGEST) | st.integers(-(1 << 20), 1 << 20)


@given(words, words, words)
def test_arithmetic_differs_by_rounding_alone(a, b, c):
    assert abs(maths.multiply(a, b) - np.clip(a * b / 65536, -LARGEST, LARGEST)) <= 3
    assert abs(maths.divide(a, b) - np.clip(65536 * a / b if b else 0, -LARGEST, LARGEST)) <= 1
    assert maths.square_root(a) == pytest.approx(256 * math.sqrt(max(a, 0)), rel=1e-4, abs=1)
    assert maths.length(a, b, c) == pytest.approx(min(math.hypot(a, b, c), LARGEST), rel=5e-4, abs=1)


@given(st.tuples(words, words, words), st.tuples(words, words, words))
def test_angles_differ_by_rounding_alone(u, v):
    found = maths.angle(*u, *v) / 65536
    assume(min(math.hypot(*u), math.hypot(*v)) > 1000)
    u, v = np.array([u, v], float)
    assert found == pytest.approx(math.degrees(math.atan2(np.linalg.norm(np.cross(u, v)), u @ v)), abs=0.06)


def test_a_long_script_runs_alike_on_each_board_and_allocates_nothing(bench):
    rule = 'RULE angle(gravity, rate[3]) / 2 > {0} + lowest(rate.x, 9) & sequenceexists("[!r{0}, 0.1]") THEN r{0}\n'
    script = check("".join(rule.format(edge) for edge in range(20, 80, 3)))
    rows = np.random.default_rng(0).integers(-9, 10, (12, 6))
    bench.load(firmware_sources(CompiledRules.firmware_module) | {"rules.py": CompiledRules(script, PLACES).source()})
    bench.run(
        f"import micropython, rules\nrows = [(array('i', row), bytearray(20)) for row in {(rows << 16).tolist()}]\n"
        "def run():\n micropython.heap_lock()\n for row, found in rows: rules.step(row, found)\n"
        " micropython.heap_unlock()\nrun()"
    )
    found = np.argwhere(bench.evaluate("[list(found) for _, found in rows]"))
    assert [(frame, script.labels[label]) for frame, label in found] == on_host(script, rows) != []
