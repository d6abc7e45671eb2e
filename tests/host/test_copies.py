"""Copies are known by their samples."""

import dataclasses
import json
import shutil

import numpy as np
import pytest

import kinekit
from kinekit import Wearer
from kinekit.recordings.copies import find_copies, without_copies
from kinekit.recordings.dataset import Session, read_sessions

SCRIPT = [("nod", 4), ("shake", 4), ("still", 4)]
TREE = ("--model", "tree", "--input", "motion", "--json")


def session(seed, name="a.csv"):
    return dataclasses.replace(Wearer(seed, headset=0).perform(SCRIPT), name=name)


def changed(recording, change, name="b.csv"):
    numbers = {key: change(values) for key, values in recording.numbers.items()}
    return dataclasses.replace(recording, name=name, numbers=numbers)


def joined(name, *parts):
    """Each part is a recording and a slice of its rows."""
    numbers, texts = (
        {
            key: np.concatenate([getattr(each, field)[key][rows] for each, rows in parts])
            for key in getattr(first, field)
        }
        for first, field in ((parts[0][0], "numbers"), (parts[0][0], "texts"))
    )
    return kinekit.Recording(name, np.arange(len(texts["label"])) / 100, numbers, texts)


def kept(*recordings):
    return [each.recording for each in without_copies([Session("me", each) for each in recordings], "label")]


@pytest.mark.parametrize(
    "copy_of",
    [
        lambda own: changed(own, np.copy, "a - Copy.csv"),
        lambda own: changed(own, lambda values: values.round(2)),
        lambda own: changed(own, lambda values: np.array([float(f"{each:.3g}") for each in values])),
        lambda own: dataclasses.replace(own, name="later.csv", times_s=own.times_s + 1000),
        lambda own: dataclasses.replace(own, name="b.csv", numbers={x: own.numbers[x] for x in ("ax", "ay", "az")}),
        lambda own: joined("b.csv", (own, slice(450, 700))),
    ],
    ids=["same", "two decimals", "three digits", "another clock", "no gyroscope", "a part"],
)
def test_a_copy_is_left_out_and_its_original_is_named(copy_of, caplog):
    copy = copy_of(original := session(0))
    assert [each.name for each in kept(copy, session(1, "c.csv"), original)] == ["c.csv", "a.csv"]
    assert caplog.messages == [f"{copy.name} repeats samples of a.csv, so it is left out."]


def test_only_the_repeated_take_of_a_file_is_left_out(caplog):
    original = session(0)
    mixed = joined("mixed.csv", (original, slice(400)), (session(1), slice(400, 800)))
    assert [set(each.texts["label"]) for each in kept(original, mixed)] == [{"nod", "shake", "still"}, {"", "shake"}]
    assert "mixed.csv has 1 take that a.csv has too" in caplog.text and mixed.texts["label"][0] == "nod"


def test_a_file_that_joins_others_gives_way_to_them():
    parts = [session(0), session(1, "b.csv")]
    whole = joined("all.csv", *((each, slice(None)) for each in parts))
    assert [each.name for each in kept(whole, *parts)] == ["a.csv", "b.csv"]


def test_many_copies_leave_one_and_a_short_note(caplog):
    original = session(0)
    assert len(kept(*(changed(original, np.copy, f"{number}.csv") for number in range(30)))) == 1
    assert len(caplog.messages) == 6 and "24 more copies" in caplog.text


def test_the_same_movement_with_other_noise_is_no_copy_and_nor_is_a_flat_line():
    random, original = np.random.default_rng(0), session(0)
    again = [changed(original, lambda values: values + random.normal(0, 0.004, len(values))) for _ in range(5)]
    flat = [changed(original, np.ones_like) for _ in range(2)]
    assert not any(find_copies([*again, *flat, joined("short.csv", (original, slice(1)))], "label"))


@pytest.fixture
def two_sessions(tmp_path):
    for seed in range(2):
        kinekit.write_recording(tmp_path / "data" / "me" / f"session-0{seed}.csv", session(seed))
    return tmp_path / "data" / "me"


@pytest.mark.parametrize("place", ["me/session-00 - Copy.csv", "you/unrelated-name.csv"])
def test_a_copy_changes_no_score(run, two_sessions, place):
    honest = run("evaluate", "data", *TREE)
    (copy := two_sessions.parent / place).parent.mkdir(exist_ok=True)
    shutil.copy(two_sessions / "session-00.csv", copy)
    assert run("evaluate", "data", *TREE) == honest and f"{copy.name} repeats samples of" in run.stderr


def test_test_data_are_never_trained_on_as_well(run, two_sessions):
    first, second = sorted(two_sessions.iterdir())
    honest = run("evaluate", first, "--test", second, *TREE)
    assert run("evaluate", "data", "--test", second, *TREE) == honest and "of the training data" in run.stderr
    assert run("evaluate", first, "--test", "data", *TREE) == honest and "of the test data" in run.stderr
    assert json.loads(run("evaluate", "data", "--test", "data", *TREE))["held_out"] == "test"
    assert "are the same, so the score flatters" in run.stderr


@pytest.mark.long
@pytest.mark.parametrize("name", ["head_iisc", "head_earbud", "air_letters", "glove_signs", "exercises_skeleton"])
def test_no_real_recording_is_taken_for_a_copy(real_data, name):
    assert not any(find_copies([each.recording for each in read_sessions([real_data / name])], "label"))
