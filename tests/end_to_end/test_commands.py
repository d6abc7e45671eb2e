import json
import re
import subprocess
import sys

import numpy as np
import pytest

import kinekit
from kinekit.project.sensor import SensorSettings


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.mark.parametrize("interpreter", ["micropython", "cpython"])
def test_a_new_users_path(run, monkeypatch, interpreter):
    monkeypatch.setenv("KINEKIT_SIM", interpreter)
    run("init", "head", ".", "--board", "esp32")
    assert "MPU-9250" in run("doctor", "--port", "sim")
    assert interpreter == "micropython" or "runs on CPython" in run.stderr
    path = run("record", "--port", "sim", "--labels", "still,nod", "--seconds", "4").strip()
    assert "Next: nod, in 3" in run.stderr
    assert "labels: nod, still" in run("train", "data", "--model", "forest")
    assert "xtensawin" in run("build")
    assert "running" in run("deploy", "--port", "sim")
    labels = [line["label"] for line in json_lines(run("monitor", "--port", "sim", "--feed", path, "--json"))]
    assert (labels[0], labels[-1]) == ("still", "nod")


@pytest.mark.parametrize(
    ("kind", "input_name"),
    [("tree", "raw"), ("forest", "posture"), ("svm", "motion"), ("svm-poly", "window:0.3"), ("svm-linear", "window:2")],
)
def test_replay_gives_the_decisions_that_evaluate_scores(run, data, tmp_path, kind, input_name):
    run("train", data, "--model", kind, "--input", input_name, "-o", "m.json", "--reference", "reference.py")
    assert "def score(input)" in (tmp_path / "reference.py").read_text()
    model, files = kinekit.load_model("m.json"), [f"{data}/p0/../p1/all.csv", f"{data}/p2/all.csv"]
    stretches = json_lines(run("replay", "m.json", *files, "--json"))
    for file in files:
        recording = kinekit.read_recording(file)
        decisions = np.full(len(recording.times_s), -1)
        for stretch in (stretch for stretch in stretches if stretch["file"] == file):
            decisions[round(stretch["start"] * 100) : round(stretch["end"] * 100)] = model.labels.index(
                stretch["label"]
            )
        assert (decisions == model.decide(SensorSettings().counts(recording.motion()), SensorSettings())).all()


def test_replay_keeps_the_files_own_time_and_any_label(run):
    awkward = "n\"o'd \\ {x} é/#"
    recording = kinekit.Wearer(0).perform([("still", 5), ("nod", 10)], 25)
    recording.times_s[:] += 1000
    recording.texts["label"][125:] = awkward
    kinekit.write_recording("a.csv", recording)
    run("train", "a.csv")
    (stretch,) = json_lines(run("replay", "model.json", "a.csv", "--json", "--whole"))
    assert 0.5 < stretch.pop("confidence") < 0.7  # it is two thirds of the file
    assert stretch == {"file": "a.csv", "start": 1000, "end": 1014.97, "label": awkward}


def test_evaluate(run, data):
    report = json.loads(run("evaluate", data, "--model", "tree", "--json"))
    assert list(report["people"]) == ["p0", "p1", "p2", "p3"]
    assert report["accuracy"] == np.trace(report["confusion"]) / 16_000 > 0.75
    assert "accuracy:" in run("evaluate", data, "--model", "tree")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("train nowhere", "nowhere does not exist"),
        ("train project", "no .csv or .csv.gz files"),
        ("train {data} --labels nod", "only one label, 'nod'"),
        ("train {data} --labels nod,shak", "Did you mean 'shake'"),
        ("train {data} --model forrest", "Did you mean 'forest'"),
        ("train {data} --label-column style", "no column 'style'"),
        ("train {data} -o project", "Cannot write project"),
        ("train {data} --signals thumb", "no signals called 'thumb'"),
        ("train {data} --signals accel --input motion", "1 sensor with no gyroscope"),
        ("replay cut.json {data}/p0/all.csv", "cut.json is damaged"),
        ("replay project/model.json nothing.csv", "nothing.csv does not exist"),
        ("deploy --port sim", "no kinekit.toml"),
        ("monitor project --port sim", "Run `kinekit deploy`"),
        ("init head project", "already exists"),
        ("init hed new", "Did you mean 'head'"),
        ("record project --port sim --drawn", "Name the gestures"),
    ],
)
def test_a_mistake_gets_one_clear_message(run, project, data, tmp_path, command, cause):
    (tmp_path / "cut.json").write_text(project.model_path.read_text()[:500])
    assert re.search(cause, run(*command.format(data=data).split(), fails=True))


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "kinekit", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "replay" in result.stdout
    assert not re.search(r"\b(numpy|sklearn|scipy|pydantic)\b", result.stderr)
