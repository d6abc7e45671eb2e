"""Generated classifiers beside stock m2cgen and emlearn, on the same models and inputs."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

import kinekit_codegen as codegen
from kinekit.bench.meter import Stopwatch
from kinekit.bench.result import Result
from kinekit.errors import KinekitError
from kinekit.project.sensor import Integers
from kinekit_codegen.models import Split

_INPUTS = 20
_SUPPORT_VECTORS = 225
_POINTS = 300


@functools.cache
def _samples() -> tuple[Integers, Integers]:
    """Four overlapping classes of six 16-bit values."""
    random = np.random.default_rng(0)
    classes = random.integers(4, size=4000)
    return (3000 * (1.1 * random.normal(size=(4, 6))[classes] + random.normal(size=(4000, 6)))).astype(
        np.int64
    ), classes


@functools.cache
def _estimator(name: str) -> Any:
    features, classes = _samples()
    if name == "forest":
        return RandomForestClassifier(10, max_leaf_nodes=64, random_state=0).fit(features, classes)
    if name == "knn":
        return KNeighborsClassifier().fit(features[:_POINTS], classes[:_POINTS])
    machines = (SVC(C=10).fit(features[:count], classes[:count]) for count in range(_SUPPORT_VECTORS, len(classes), 5))
    return next(machine for machine in machines if len(machine.support_) >= _SUPPORT_VECTORS)


def svm_shape() -> tuple[int, int, int]:
    """Its support vectors, features and classes."""
    machine = _estimator("svm")
    return len(machine.support_), machine.n_features_in_, len(machine.classes_)


def _rows(count: int = _INPUTS) -> Integers:
    return _samples()[0][-count:]


def _require_answers(case: str, answers: list[int], expected: Integers) -> None:
    if answers != expected.tolist():
        raise KinekitError(f"The case {case} gives wrong answers, so its time means nothing. Check its files.")


def measure_program(meter: Stopwatch, case: str, program: codegen.Program, rows: Integers) -> Result:
    meter.load({"generated.py": program.source()})
    meter.run(f"rows = [array('i', row) for row in {rows.tolist()}]")
    ram_bytes = meter.ram_bytes("from generated import predict")
    _require_answers(case, meter.evaluate("[predict(row) for row in rows]"), program.predict(rows))
    return Result.of(case, program.size, meter.time("time_calls(predict, rows)"), ram_bytes, program.cost)


def for_the_board(case: str, name: str, meter: Stopwatch) -> Result:
    """In Thumb if the board is an Arm."""
    program = codegen.generate(codegen.lower(_estimator(name)), 0, meter.architecture)
    return measure_program(meter, case, program, _rows())


def in_viper(case: str, name: str, ram_bytes: int, meter: Stopwatch) -> Result:
    result = measure_program(meter, case, codegen.generate(codegen.lower(_estimator(name)), ram_bytes), _rows())
    return replace(result, what=f"{result.what}, {'unrolled ' * bool(ram_bytes)}in viper")


def stock(name: str, meter: Stopwatch) -> Result:
    estimator, case = _estimator(name), f"{name}-m2cgen"
    # Two calls of the stock SVM leave more garbage than the heap holds. Its time hardly depends on its input.
    rows = _rows()[: _INPUTS if name == "forest" else 1]
    meter.load({"stock.py": codegen.reference_source(estimator)})
    meter.run(f"rows = {rows.astype(float).tolist()}")
    ram_bytes = meter.ram_bytes("import stock")
    _require_answers(case, meter.evaluate("[stock.predict(row) for row in rows]"), estimator.predict(rows))
    return Result.of(case, "the same, stock m2cgen's `score`", meter.time("time_calls(stock.score, rows)"), ram_bytes)


def emlearn(path: Path, meter: Stopwatch) -> Result:
    """Its leaves hold a class, not shares, so its trees vote."""
    forest = _estimator("forest")
    model = codegen.lower(forest)
    assert isinstance(model, codegen.Forest)
    roots = []
    nodes: list[tuple[int, ...]] = []
    for tree in model.trees:
        roots.append(len(nodes))
        places = np.cumsum([isinstance(node, Split) for node in tree]).tolist()
        # A child is a leaf's number from -1 down, or the distance to a split.
        targets = [None if isinstance(node, Split) else -1 - int(np.argmax(node.shares)) for node in tree]
        for position, node in enumerate(tree):
            if isinstance(node, Split):
                children = (targets[child] or places[child] - places[position] for child in (position + 1, node.right))
                nodes.append((*children, node.feature, int(np.floor(node.threshold)) + 1))
    meter.put("emlearn_trees.mpy", path.read_bytes())
    nodes_path = meter.put("nodes", np.array(nodes, "<i2").tobytes())
    meter.run(f"rows = [array('h', row) for row in {_rows().tolist()}]\nshares = array('f', [0] * 4)")
    meter.run(f"with open({nodes_path!r}, 'rb') as file: nodes = array('h', file.read())")
    ram_bytes = meter.ram_bytes(
        f"import emlearn_trees\nmodel = emlearn_trees.new({len(roots)}, {len(nodes)}, 4)\nmodel.setdata(6, 4)\n"
        f"for label in range(4): model.addleaf(label)\nfor root in {roots}: model.addroot(root)\n"
        "for at in range(0, len(nodes), 4): model.addnode(*nodes[at : at + 4])"
    )
    votes = np.array([tree.predict(_rows()) for tree in forest.estimators_], dtype=int).T
    answers = meter.evaluate("[model.predict(row, shares) or list(shares).index(max(shares)) for row in rows]")
    _require_answers("forest-emlearn", answers, np.array([np.bincount(row).argmax() for row in votes]))
    timing = meter.time("time_pairs(model.predict, rows, shares)")
    return Result.of("forest-emlearn", "the same, emlearn's native module", timing, ram_bytes)
