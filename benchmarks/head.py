"""Head gestures: accuracy, the integer arithmetic, and training time."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import kinekit
from benchmarks.common import data_set, table
from kinekit import Recipe
from kinekit.methods.classifier.fitting import fit
from kinekit.methods.classifier.inputs import parse_input
from kinekit.methods.classifier.learners import LEARNERS
from kinekit.project import nearest_project
from kinekit.wearers.head import GESTURE_AXES, T1, t2

KINDS = ("svm", "forest", "tree")
MOVES = ("nod", "shake", "still")


def accuracy() -> str:
    iisc, st = [data_set("head_iisc")], [data_set("head_st")]
    tasks = [
        ("`head_iisc`: nod, shake, still; each person left out", "auto", MOVES, None),
        ("the same, on plain raw samples", "raw", MOVES, None),
        ("trained on `head_iisc`, tested on `head_st`: nod, shake, still", "auto", MOVES, st),
        ("`head_iisc`: all 7 classes; each person left out", "auto", None, None),
        ("the same, without gravity", "motion", None, None),
    ]
    rows = []
    for title, input_name, labels, test in tasks:
        results = [kinekit.evaluate(iisc, Recipe(kind, input_name, labels=labels), None, test) for kind in KINDS]
        assert isinstance(results[0], kinekit.Evaluation)
        rows.append(
            [
                title,
                " or ".join(sorted({name.split()[-1] for each in results for name in each.models})),
                *(f"{result.accuracy:.1%}" for result in results),
            ]
        )
    return table(["Real recordings", "Input", *KINDS], rows)


def agreement() -> str:
    project = nearest_project()
    examples = Recipe().load([data_set("head_iisc")], project)
    rows = []
    for source in map(parse_input, ("posture", "raw", "window:0.5")):
        features = examples[0].corpus.table(source).features[::5].astype(np.int64)
        shares = []
        for kind in LEARNERS:
            training = fit(examples, Recipe(kind, source.name), project)
            assert training.fitted
            shares.append(np.mean(training.model.program.predict(features) == training.fitted.predict(features)))
        rows.append([source.name, *(f"{share:.2%}" for share in shares)])
    return table(["Input", *LEARNERS], rows)


def paper_scale() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for seed in range(53):
            for gesture in GESTURE_AXES:
                recording = kinekit.Wearer(seed).perform([(gesture, 90)])
                kinekit.write_recording(folder / "data" / f"p{seed}" / f"{gesture}.csv", recording)
        strangers = range(100, 112)
        scenarios = [
            [kinekit.Wearer(seed).perform(T1) for seed in strangers],
            [kinekit.Wearer(seed).perform(t2(seed)) for seed in strangers],
        ]
        for kind in KINDS:
            started_s = time.perf_counter()
            command = [sys.executable, "-m", "kinekit", "train", "data", "--model", kind]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            elapsed_s = time.perf_counter() - started_s
            model = kinekit.load_model(folder / "model.json")
            assert isinstance(model, kinekit.Model)
            scores = (f"{np.mean([_score(model, one) for one in scenario]):.1%}" for scenario in scenarios)
            rows.append([kind, f"{elapsed_s:.0f} s", model.program.size, *scores])
    return table(["Model", "`kinekit train`", "Size", "T1", "T2"], rows)


def _score(model: kinekit.Model, recording: kinekit.Recording) -> float:
    sensor = nearest_project().settings.sensor
    answers = np.array([*model.labels, ""])[model.decide(sensor.counts(recording.motion()), sensor)]
    return float(np.mean(answers == recording.texts["label"]))
