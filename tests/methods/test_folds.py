import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinekit
from kinekit import Recipe, Wearer
from kinekit.board.events import Event
from kinekit.methods.folds import make_folds
from kinekit.methods.gestures.scoring import tally
from kinekit.methods.method import Example, labels_in
from kinekit.methods.outcomes import Tally


def held_out(*examples):
    folds = make_folds([Example(*each) for each in examples])
    return folds.held_out, [sorted({each.session for each in folds.within(n)}) for n in range(len(folds.groups))]


def test_one_persons_sessions_are_held_out_whole():
    assert held_out(*(("me", s, label) for s in ("s1", "s2") for label in "ab")) == ("sessions", [["s1"], ["s2"]])


def test_a_session_with_a_label_of_its_own_is_never_held_out():
    examples = [("me", s, label) for s in ("s1", "s2") for label in "ab"]
    assert held_out(*examples, ("me", "s2", "c")) == ("sessions", [["s1"]])


def test_files_of_one_label_are_takes_and_the_tenth_is_later_than_the_second():
    examples = [("me", f"{label}_{number}", label) for label in "ab" for number in (10, 1, 2)]
    assert held_out(*examples) == ("takes", [["a_10", "b_10"]])


@pytest.mark.parametrize("name", ["mark-0{}.csv", "me/a.mark-0{}.csv", "zz/mark-1{}.csv"])
def test_marks_are_never_held_out_and_are_no_other_session_or_person(name):
    marks = [("me", name.format(number), label) for number, label in enumerate("ab")]
    session = [("me", "session-01.csv", label) for label in "ab" * 3]
    assert held_out(*marks, *session) == ("takes", [["session-01.csv"]])
    assert held_out(("other", *marks[0][1:]), *session) == ("takes", [["session-01.csv"]])
    folds = make_folds([Example(*each) for each in (*marks, *session, *(("you", "yours.csv", x) for x in "ab"))])
    assert {each.session for each in folds.within(0)} == {"session-01.csv"}
    assert [{each.person for each in folds.without([group])} for group in (0, 1)] == [{"you"}, {"me"}]


def test_a_person_with_only_a_new_label_is_not_scored_as_a_stranger():
    mine = [("me", f"{label}_{number}", label) for label in "ab" for number in (1, 2)]
    assert held_out(*mine, ("you", "c_1", "c"), ("you", "c_2", "c")) == ("takes", [["a_2", "b_2", "c_2"]])
    with pytest.raises(kinekit.DataError, match="the others do not teach their labels"):
        held_out(("me", "a", "a"), ("you", "b", "b"))


def test_a_label_of_one_person_among_several_is_named_and_not_scored(run, tmp_path):
    for seed, script in enumerate([["nod", "shake"], ["nod", "shake"], ["tilt"]]):
        recording = Wearer(seed, headset=0).perform([(label, 6) for label in script])
        kinekit.write_recording(tmp_path / "data" / f"p{seed}" / "a.csv", recording)
    tree = ("--model", "tree", "--input", "motion")
    score = json.loads(run("evaluate", "data", *tree, "--json"))
    assert (score["held_out"], list(score["people"]), score["unscored_labels"]) == ("people", ["p0", "p1"], ["tilt"])
    assert "cannot be both taught and held out: tilt" in run("train", "data", *tree)
    assert "The people share too few labels" in run("train", "data/p1", "data/p2", *tree)
    assert "teach none of the test data's labels" in run("evaluate", "data/p0", "--test", "data/p2", *tree, fails=True)


def test_one_take_of_each_cannot_be_scored():
    with pytest.raises(kinekit.DataError, match="nothing can be held out"):
        held_out(("me", "a", "a"), ("me", "b", "b"))


@given(st.lists(st.tuples(st.sampled_from("xy"), st.sampled_from(["1", "2", "10"]), st.sampled_from("ab")), min_size=5))
def test_no_person_or_session_is_on_both_sides(rows):
    folds = make_folds([Example(person, person + session, label) for person, session, label in rows])
    for group in range(len(folds.groups)):
        known, unseen = folds.without([group]), folds.within(group)
        assert known and unseen and len(known) + len(folds.groups[group]) == len(rows)
        if folds.held_out != "takes":
            assert {each.session for each in known}.isdisjoint(each.session for each in unseen)
        assert set(labels_in(unseen)) <= set(labels_in(known))


def test_a_gesture_is_caught_once_and_by_its_own_label():
    found = [Event("gesture", label, start, start + 5) for label, start in (("a", 0), ("a", 6), ("a", 20), ("b", 90))]
    assert tally(found, [(0, 10, "a"), (20, 30, "b")], 1) == Tally(performed=2, missed=1, false=3, seconds=1)


def test_the_session_that_is_scored_is_never_trained_on(tmp_path):
    """Two sessions use opposite names, so only a leak could give a good score."""
    for session, names in (("1", ["x", "y"]), ("2", ["y", "x"])):
        recording = Wearer(int(session), headset=0).perform([("nod", 8), ("shake", 8)])
        recording.texts["label"] = np.repeat(np.array(names, object), 800)
        kinekit.write_recording(tmp_path / f"{session}.csv", recording)
    score = kinekit.evaluate([tmp_path], Recipe("tree", "motion"))
    assert (score.held_out, score.events.performed) == ("sessions", 4)
    assert score.accuracy < 0.1 and score.events.false >= 4


def test_compare_and_auto_score_one_person(run, data):
    best = json.loads(run("compare", data / "p0", "--models", "tree", "--inputs", "motion,raw", "--json"))["candidates"]
    assert best[0]["held_out"] == "takes" and "nothing about strangers" in run.stderr
    assert "nothing about strangers" in run("train", data / "p0", "--model", "auto", "--input", "motion")


def test_train_ends_with_a_held_out_score_and_keeps_what_it_replaces(run, data, project):
    starter = project.model_path.read_bytes()
    for _ in range(2):
        output = run("train", data, "--model", "tree", "-o", project.model_path)
    assert "held-out accuracy: " in output and output.splitlines()[-1].startswith("Scored on people left out")
    assert {path.name: path.read_bytes() for path in project.folder.glob("model.*.json")} == {"model.1.json": starter}


def test_the_input_is_chosen_by_score_and_named(run, tmp_path):
    """These labels differ by a push alone, which `motion` cannot see."""
    for seed in range(4):
        recording = Wearer(seed, headset=0).perform([("nod", 20)])
        recording.numbers["ay"][1000:] += 0.4 * np.sin(np.arange(1000) / 5)
        recording.texts["label"][1000:] = "jolt"
        kinekit.write_recording(tmp_path / "data" / str(seed) / "a.csv", recording)
    output = run("train", "data", "--model", "tree")
    assert "input: summary:1 (" in output and "against motion" in output
