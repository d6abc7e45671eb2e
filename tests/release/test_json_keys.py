"""The keys of every release. Those of `replay` and `monitor` are held with their values, in test_recognition.py."""

import json
import shutil
from pathlib import Path

import pytest

from release.frozen import FIRST

NUMBER = (int, float)
# "*" stands for every item of a list or of an object, of which there must be one.
OUTCOME = {
    "accuracy": NUMBER,
    "held_out": str,
    "events": {"performed": int, "missed": int, "false": int, "false_per_hour": NUMBER},
}
SCORES = OUTCOME | {
    "samples": int,
    "labels": {"*": str},
    "models": {"*": str},
    "confusion": {"*": {"*": int}},
    "undecided": {"*": int},
    "by_label": {"*": {"sensitivity": NUMBER, "specificity": NUMBER, "f1": NUMBER}},
    "people": {"*": NUMBER},
}
COUNTS = OUTCOME | {
    "too_many": NUMBER,
    "under_others": NUMBER,
    "truth_is_estimated": bool,
    "labels": {"*": str},
    "sets": {"*": {"person": str, "label": str, "repetitions": int, "counts": {"*": int}}},
}
CANDIDATE = SCORES | {"name": str, "optimistic_shuffled_accuracy": NUMBER, "us": NUMBER, "ram_bytes": int, "fits": bool}
COMPARISON = {
    "board": str,
    "candidates": {"*": CANDIDATE},
    "friedman_p": float | None,
    "wilcoxon": {"*": {"pair": {"*": str}, "p": NUMBER}},
}
GROUP_TEST = {"shapiro": {"*": NUMBER}, "levene": NUMBER, "t": float | None, "p": float | None, "declined": str | None}
MEASURES = ("F_ph", "F_tr", "F_4", "F_10")
PRACTICE = {"measures": {"*": dict.fromkeys(MEASURES, NUMBER)}, "tests": dict.fromkeys(MEASURES, GROUP_TEST)}
BENCH_CASE = {
    "case": str,
    "what": str,
    "us": NUMBER,
    "bus_us": NUMBER,
    "ram_bytes": int,
    "garbage_bytes": NUMBER,
    "predicted_us": int | None,
    "predicted_ram_bytes": int | None,
    "profile": list,
}
PROFILE = {"*": {"function": str, "calls": NUMBER, "own_us": NUMBER, "whole_us": NUMBER}}


@pytest.fixture(autouse=True)
def _one_process(monkeypatch):
    """Starting workers would take longer than these folds do."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


def assert_has_shape(value, shape, where="output"):
    if not isinstance(shape, dict):
        assert isinstance(value, shape), where
    elif "*" in shape:
        assert value, where
        for item in value.values() if isinstance(value, dict) else value:
            assert_has_shape(item, shape["*"], f"{where}.*")
    else:
        for key, inner in shape.items():
            assert key in value, where
            assert_has_shape(value[key], inner, f"{where}.{key}")


def people(folder, recording, count):
    """A data set in which everyone has the same recording."""
    for number in range(count):
        (person := Path(folder, f"{folder}{number}")).mkdir(parents=True)
        shutil.copy(FIRST.frozen / "recordings" / f"{recording}.csv.gz", person)
    return folder


@pytest.mark.parametrize(
    ("kind", "recording", "shape"),
    [
        ("tree", "head", SCORES),
        pytest.param("gesture", "shapes", SCORES, marks=pytest.mark.long),
        ("hmm", "shapes", SCORES),
        ("hmm-codebook", "shapes", SCORES),
        ("coach", "coach", SCORES),
        ("rules", "nods", COUNTS),
    ],
)
def test_evaluate_keeps_its_keys(run, kind, recording, shape):
    known, unseen = people("known", recording, 1), people("unseen", recording, 1)
    assert_has_shape(json.loads(run("evaluate", known, "--test", unseen, "--model", kind, "--json")), shape)


def test_compare_keeps_its_keys(run):
    output = run("compare", people("data", "head", 2), "--models", "tree-5", "--inputs", "motion,raw", "--json")
    assert_has_shape(json.loads(output), COMPARISON)


def test_practice_keeps_its_keys(run, tmp_path):
    FIRST.copy_project("coach", tmp_path)
    first, second = people("first", "coach", 3), people("second", "coach", 3)
    assert_has_shape(json.loads(run("practice", "model.json", first, "--against", second, "--json")), PRACTICE)


@pytest.mark.usefixtures("pico_image")
def test_bench_keeps_its_keys(run):
    assert_has_shape(json.loads(run("bench", "orientation", "--json")), {"*": BENCH_CASE})


@pytest.mark.long
@pytest.mark.usefixtures("pico_image")
def test_a_profile_keeps_its_keys(run):
    assert_has_shape(json.loads(run("bench", "orientation", "--profile", "--json")), {"*": {"profile": PROFILE}})
