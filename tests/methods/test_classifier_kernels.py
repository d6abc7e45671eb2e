import dataclasses
from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kernels
import kinekit
from kinekit import Recipe, Recording
from kinekit.methods.classifier.bounds import Bounds
from kinekit.project.profiles import Budget
from kinekit.recordings.signals import six_of

bounds = kernels.firmware("recognition.bounds")
vote = kernels.firmware("recognition.vote")
values = st.sampled_from([-(1 << 29), 0, 1 << 29]) | st.integers(-2000, 2000)


@given(st.lists(st.tuples(values, values, st.integers(1, 1 << 19), values), min_size=1, max_size=4))
def test_likeness_equals_its_twin_and_overflows_nothing(rows):
    first, second, margins, features = map(list, zip(*rows, strict=True))
    lows, highs = np.sort([first, second], axis=0).tolist()
    model = Bounds(features=list(range(len(rows))), margins=margins, lows=[highs, lows], highs=[highs, highs])
    table = kernels.load(model.source()).BOUNDS
    for label in range(2):
        expected = model.likeness(np.array([features]), np.array([label]))[0]
        assert bounds.likeness(table, array("i", features), label) == expected


@pytest.mark.parametrize(("ballots", "per_cent"), [("00000111", 100), ("0000010101", 60), ("111", 100)])
def test_a_flickering_label_is_less_sure(ballots, per_cent):
    state = vote.new_state(2, 5)
    for ballot in ballots:
        vote.cast(state, int(ballot))
    assert (state[vote.WINNER], vote.purity(state)) == (1, per_cent)


@pytest.mark.parametrize(("kind", "source"), [("svm", "summary:1"), ("knn", "window:0.2"), ("svm-linear", "raw")])
def test_with_many_sensors_it_reads_a_few_features_as_its_twin_does(project, tmp_path, kind, source):
    names = [name for sensor in "abcdefgh" for name in six_of(sensor)]
    poses = np.tile([0.0, 0, 1, 0, 0, 0], (3, 8))
    poses[1, 42], poses[2, 7] = 0.5, -0.5
    motion = np.random.default_rng(0).normal(np.repeat(poses, 400, axis=0), 0.02)
    labels = np.repeat(np.array(["flat", "last", "second"], object), 400)
    recording = Recording("", np.arange(1200) / 100, dict(zip(names, motion.T, strict=True)), {"label": labels})
    kinekit.write_recording(path := tmp_path / "poses.csv", recording)
    if kind == "knn":  # most of these features are noise, which only a condensed k-NN averages out
        budget = Budget(ram_bytes=64_000, time_us=130)
        project = dataclasses.replace(project, profile=project.profile.model_copy(update={"budget": budget}))
    model = kinekit.train([path], Recipe(kind, source), project).model
    assert len(model.columns) <= 32 and model.held == model.labels
    sensor = project.settings.sensor
    decisions = model.decide(
        np.hstack(list(map(sensor.counts, np.hsplit(kinekit.read_recording(path).columns(names), 8)))), sensor
    )
    changes = [at for at in np.flatnonzero(np.diff(decisions, prepend=-1)) if decisions[at] >= 0]
    found = [(round(each.start * 100), each.label) for each in kinekit.replay(model, [path], project)]
    assert found == [(at, model.labels[decisions[at]]) for at in changes]
    assert [label for _, label in found] == model.labels
