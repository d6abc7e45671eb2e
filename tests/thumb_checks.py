"""Holds Thumb equal to its twin, on any board that runs Arm code."""

import numpy as np

from benchmarks.random_models import SPREAD
from kinekit.bench.gestures import made_up
from kinekit.toolchain.bundle import firmware_sources
from kinekit_codegen.gesture_matchers import PACKAGE
from kinekit_codegen.hmm import Chain, Gate, GaussianHmms
from kinekit_codegen.thumb import is_for_the_compiler
from kinekit_codegen.thumb.gestures import for_architecture

_HALVINGS = 26
_EXTREMES = [-(2**31), -(2**19), 0, 2**19, 2**31 - 1]


def telling_rows(program, feature_count, random, count):
    """An answer hides small errors, except where one step of one feature changes it. Those rows, and extreme ones."""
    starts, ends = random.normal(0, SPREAD, (2, count, feature_count)).astype(np.int64)
    first_answers = program.predict(starts)
    for _ in range(_HALVINGS):
        middles = (starts + ends + random.integers(2, size=starts.shape)) // 2
        is_alike = (program.predict(middles) == first_answers)[:, None]
        starts, ends = np.where(is_alike, middles, starts), np.where(is_alike, ends, middles)
    return np.vstack([starts, ends, random.choice(_EXTREMES, (count // 2, feature_count))])


def results(bench, source, expression, rows, typecode="i"):
    """Of the expression for each `row`, with the module's names at hand."""
    content = np.asarray(rows).astype({"i": "<i4", "B": "u1"}[typecode]).tobytes()
    bench.load({"generated.py": source})
    bench.write_file("scratch/rows", content)
    bench.run(f"""
sys.modules.pop('generated', None)
import generated
row, results = array({typecode!r}, bytearray({len(content) // len(rows)})), []
with open('scratch/rows', 'rb') as file:
    while file.readinto(row):
        results.append({expression})""")
    return bench.evaluate("results")


def check_classifier(bench, program, rows):
    assert is_for_the_compiler(program.source())
    assert results(bench, program.source(), "generated.predict(row)", rows) == program.predict(rows).tolist()


def check_matcher(bench, random, features, **shape):
    matcher = for_architecture(made_up(1, features, 3, **shape), "armv6m").movements.matcher
    outlines = random.integers(-128, 128, (5, matcher.steps, features))
    outlines[0], outlines[1], outlines[2] = -128, 127, outlines[2] // 4
    rows = np.pad(outlines, ((0, 0), (0, 0), (0, matcher.width - features))) + 128
    bench.load(firmware_sources(f"{PACKAGE}.model"))
    distances = f"[generated._matcher.distance(row, entry) for entry in range({len(matcher.owners)})]"
    assert results(bench, matcher.source(1), distances, rows, "B") == matcher.distances(outlines).tolist()


def check_hmms(bench, random, features, states):
    def chain(mean, deviation):
        means, deviations = (random.uniform(*each, (states, features)).tolist() for each in (mean, deviation))
        return Chain([*random.uniform(0.01, 0.99, states - 1), 1], means, deviations)

    chains = [chain((-2, 2), (0.05, 3)), chain((2, 2), (0.05, 0.05))]
    hmms = for_architecture(GaussianHmms(chains, [Gate(0, 0)] * 2), "armv6m")
    rows = random.integers(-2048, 2049, (4, 24, 12))
    rows[0], rows[1] = -2048, 2048
    bench.load(firmware_sources(hmms.firmware_module))
    costs = "[generated._distance(row, gesture) for gesture in range(2)]"
    assert results(bench, hmms.source(), costs, rows) == hmms.costs(rows).tolist()
