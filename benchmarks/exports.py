"""Exports of ordinary scikit-learn models, run on real MicroPython at both widths."""

import ast
import itertools
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from sklearn import datasets, ensemble, linear_model, svm
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.tree import DecisionTreeClassifier

import kinekit
from benchmarks.common import table
from kinekit.simulation.virtual_board import VirtualBoard
from kinekit.simulation.workbench import Workbench

SETS = ("iris", "wine", "breast_cancer", "digits")
_CS, _GAMMAS = (0.1, 1, 10, 100, 1000, 10_000), ("scale", 1e-4, 1e-3, 1e-2, 0.1, 1)
_STEPS = 200_000  # of libsvm, which never settles on some unscaled data
_ANSWER = """
import mine
from array import array
row, answers = array("{kind}", [0] * len(mine.SCALES)), []
with open("{path}", "rb") as file:
    while file.readinto(row):
        answers.append(mine.predict(row))
"""


class Outcome(NamedTuple):
    family: str
    name: str
    rows: int
    differing: tuple[int, int] | None  # at 32 and at 64 bits; None if it was refused
    is_wide: bool = False


def halves(name: str, seed: int = 0) -> list[np.ndarray]:
    rows, labels = getattr(datasets, f"load_{name}")(return_X_y=True)
    return train_test_split(rows, labels, test_size=0.5, random_state=seed, stratify=labels)


def on_64_bits(source: str, rows: np.ndarray) -> list[Any]:
    """On the MicroPython that kinekit installs, with nothing rewritten."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "mine.py").write_text(source, encoding="ascii")
        Path(scratch, "rows").write_bytes(rows.astype("<f8").tobytes())
        script = _ANSWER.format(kind="d", path="rows") + "print(answers)"
        command = [sys.executable, "-P", "-m", "micropython_unix", "-X", "heapsize=64M", "-c", script]
        return ast.literal_eval(subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=True).stdout)


def on_board(bench: Workbench, source: str, rows: np.ndarray) -> list[Any]:
    """Compiled for the board, and given single floats."""
    bench.reset()
    bench.load({"mine.py": source})
    bench.write_file("scratch/rows", rows.astype("<f4").tobytes())
    bench.run(_ANSWER.format(kind="f", path="scratch/rows"), timeout_s=600)
    return bench.evaluate("answers")


def estimators() -> Iterator[tuple[str, list[Any]]]:
    for c, gamma in itertools.product(_CS, _GAMMAS):
        yield "RBF SVMs", [svm.SVC(C=c, gamma=gamma)]
    for c in _CS:
        yield "polynomial SVMs", [svm.SVC(C=c, kernel="poly", max_iter=_STEPS)]
        yield "polynomial SVMs", [svm.SVC(C=c, kernel="poly", degree=2, coef0=1, max_iter=_STEPS)]
        yield "linear", [svm.SVC(C=c, kernel="linear", max_iter=_STEPS)]
        yield "linear", [linear_model.LogisticRegression(C=c)]
    yield "RBF SVMs", [svm.NuSVC()]
    yield "RBF SVMs", [GridSearchCV(svm.SVC(), {"C": [1, 100], "gamma": [1e-3, 0.1]}, cv=3)]
    for kind in (svm.LinearSVC, linear_model.RidgeClassifier, linear_model.SGDClassifier):
        yield "linear", [kind(random_state=0)]
    for k in (1, 3, 5, 15):
        yield "k-NN", [KNeighborsClassifier(k)]
    for kind in (DecisionTreeClassifier, ensemble.RandomForestClassifier, ensemble.ExtraTreesClassifier):
        yield "trees and forests", [kind(random_state=0)]
    for kind in (ensemble.GradientBoostingClassifier, ensemble.HistGradientBoostingClassifier):
        yield "gradient boosting", [kind(random_state=0)]
    for sizes, activation in (((100,), "relu"), ((32, 16), "relu"), ((20,), "tanh"), ((20,), "logistic")):
        yield "MLPs", [MLPClassifier(sizes, activation, random_state=0)]
    for last in (
        svm.SVC(C=100),
        linear_model.LogisticRegression(),
        KNeighborsClassifier(),
        DecisionTreeClassifier(random_state=0),
    ):
        yield "after PCA", [PCA(3, whiten=True), last]
        yield "after PCA", [PCA(0.99), last]


def outcomes(set_name: str, scaler: Any, seed: int) -> list[Outcome]:
    rows, later_rows, labels, _ = halves(set_name, seed)
    found = []
    with (
        warnings.catch_warnings(action="ignore"),
        mock.patch.dict(os.environ, KINEKIT_SIM="qemu"),
        VirtualBoard() as board,
    ):
        bench = Workbench(board)
        for family, steps in estimators():
            estimator = make_pipeline(scaler, *steps).fit(rows, labels)
            name = f"{set_name}, {scaler}, {steps}"
            try:
                source = kinekit.export(estimator, rows)
            except kinekit.DataError as error:
                print(f"{name}: {error}", file=sys.stderr)
                found.append(Outcome(family, name, len(later_rows), None))
                continue
            expected = estimator.predict(later_rows)
            narrow, wide = on_board(bench, source, later_rows), on_64_bits(source, later_rows)
            differing = int((expected != narrow).sum()), int((expected != wide).sum())
            if any(differing):
                print(f"{name}: {differing} of {len(expected)} differ", file=sys.stderr)
            found.append(Outcome(family, name, len(expected), differing, "in 30 bits" in source))
    return found


def sweep(seed: int = 1) -> str:
    jobs = list(itertools.product(SETS[::-1], (None, StandardScaler(), MinMaxScaler()), [seed]))
    with ProcessPoolExecutor() as pool:
        found = list(itertools.chain(*pool.map(outcomes, *zip(*jobs, strict=True))))
    rows = []
    for family in (*dict.fromkeys(each.family for each in found), "all"):
        own = [each for each in found if family in (each.family, "all")]
        exported = [(each.rows, each.differing) for each in own if each.differing]
        rows.append(
            [
                family,
                f"{len(exported)} of {len(own)}",
                sum(each.is_wide for each in own),
                f"{sum(count for count, _ in exported):,}",
                *(sum(differing[width] for _, differing in exported) for width in (0, 1)),
                sum(max(differing) > 0.01 * count for count, differing in exported),
            ]
        )
    header = ["Models", "Exported", "In 30 bits", "Answers", "Differ, 32-bit", "Differ, 64-bit", "Models under 99%"]
    return table(header, rows)
