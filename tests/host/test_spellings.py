"""Labels and people whose names differ only in case."""

import json
import unicodedata

import numpy as np
import pytest

import kinekit
from kinekit import Wearer
from kinekit.recordings.spellings import label_spellings

TREE = ("--model", "tree", "--input", "motion")


@pytest.mark.parametrize(
    ("takes", "bound", "wanted", "expected"),
    [
        (["Punch", "punch", "punch", "punch "], [], [], ["punch"]),
        (["Größe", unicodedata.normalize("NFD", "Größe")], [], [], ["Größe"]),
        (["None", "NONE", "bow"], [], [], ["bow", "none"]),
        (["Nod", "Nod", "nod"], ["nod"], [], ["nod"]),
        (["Up", "up"], ["Up", "up"], [], ["Up", "up"]),
        (["Up", "up"], [], ["Up", "up"], ["Up", "up"]),
        (["a", "A", "letter_b", "letter_B"], [], [], ["A", "a", "letter_B", "letter_b"]),
        (["None"], ["None"], [], ["None"]),
    ],
)
def test_spellings_are_one_label_unless_they_are_meant_to_differ(takes, bound, wanted, expected):
    assert sorted(set(label_spellings(takes, bound, wanted).values())) == expected


def write(path, seed, labels):
    recording = Wearer(seed, headset=0).perform([("nod", 4), ("shake", 4), ("still", 4)])
    recording.texts["label"] = np.repeat(np.array(labels, object), 400)
    kinekit.write_recording(path, recording)


def test_another_spelling_changes_no_score(run, tmp_path):
    for folder, labels in (("tidy", ["punch", "bow", "none"]), ("mixed", ["Punch", "bow", "None"])):
        write(tmp_path / folder / "ada" / "1.csv", 0, ["punch", "bow", "none"])
        write(tmp_path / folder / "bo" / "1.csv", 1, labels)
    tidy = run("evaluate", "tidy", *TREE)
    assert run("evaluate", "mixed", *TREE) == tidy
    assert "'punch' and 'Punch' are taken as one" in run.stderr and "'None' is taken as 'none'" in run.stderr
    tested = json.loads(run("evaluate", "mixed/ada", "--test", "mixed/bo", *TREE, "--json"))
    assert len(tested["labels"]) == 3 and not tested["unscored_labels"]


def test_the_spelling_that_the_project_binds_is_kept(run, project, monkeypatch):
    monkeypatch.chdir(project.folder)
    for seed, nod in enumerate(["Nod", "Nod", "nod"]):
        write(project.folder / "data" / "me" / f"{seed}.csv", seed, [nod, "shake", "still"])
    assert json.loads(run("evaluate", "data", *TREE, "--json"))["labels"] == ["nod", "shake", "still"]


def test_a_person_in_two_spellings_is_no_stranger_to_themselves(run, tmp_path):
    for seed, person in enumerate(["Ada", "ada"]):
        write(tmp_path / "data" / person / f"{seed}.csv", seed, ["nod", "shake", "still"])
    assert "Scored on sessions left out" in run("evaluate", "data", *TREE)
