import copy
import dataclasses
import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

import kinekit
from gesture_takes import ACCELEROMETER, GLOVE, HOME, JOINTS, SENSOR, Signer
from kinekit.methods.gestures.fitting import fit
from kinekit.methods.gestures.pieces import cut
from kinekit.methods.gestures.variants import Variant
from kinekit_codegen.gesture_matchers import warp
from kinekit_codegen.gestures import Gestures

STORED = TypeAdapter(Gestures)
FIST = 101


@functools.cache
def taught(matcher):
    return Signer(SENSOR).teach(poses=[FIST], matcher=matcher)


@pytest.mark.parametrize("examples", [1, 2, 5])
@pytest.mark.parametrize("signals", [SENSOR, ACCELEROMETER, JOINTS, GLOVE], ids=len)
def test_few_examples_teach_gestures_poses_and_none(signals, examples):
    signer = Signer(signals, rate_hz=100)
    model = signer.teach(poses=[FIST], examples=examples)
    takes = [*map(signer.gesture, (0, 1, 2)), signer.hold(FIST, 2), signer.hold(HOME, 2)]
    labels, confidences = model.name(takes, 100)
    assert labels.tolist() == [0, 1, 2, 3, -1]
    assert ((confidences >= 50) == (labels >= 0)).all()
    strangers = model.name([signer.gesture(label) for label in range(20, 60)], 100)[0]
    if (signals, examples) != (ACCELEROMETER, 1):  # that is too little to keep look-alikes out
        assert (strangers < 0).mean() >= 0.9


@pytest.mark.parametrize("matcher", ["templates", "hmm"])
@pytest.mark.parametrize("signals", [["gz"], ["index.mcp"], GLOVE], ids=str)
def test_one_example_of_one_gesture_is_enough(signals, matcher):
    signer = Signer(signals)
    model = signer.teach(gestures=1, examples=1, matcher=matcher)
    assert model.name([signer.gesture(0, rest_s=2), signer.hold(HOME, 1)], 25)[0].tolist() == [0, -1]


def test_a_push_that_turns_nothing_is_a_movement():
    signer = Signer(SENSOR)
    makers = [lambda label=label: signer.gesture(label) * [1, 1, 1, 0, 0, 0] for label in range(2)]
    model = signer.learn(makers)
    assert model.poses is None
    assert model.name([make() for make in makers], 25)[0].tolist() == [0, 1]


@pytest.mark.parametrize("matcher", ["templates", "hmm"])
def test_people_are_held_out_when_a_variant_is_chosen(matcher, monkeypatch):
    signer, try_out, trials = Signer(SENSOR), Variant.try_out, []
    monkeypatch.setattr(Variant, "try_out", lambda *arguments: trials.append(try_out(*arguments)) or trials[-1])
    takes = [signer.gesture(label) for label in (0, 0, 1, 1, 1, 1, 0, 0)]  # two people with opposite ideas
    model = fit(takes, [0, 0, 1, 1] * 2, list("aaaabbbb"), SENSOR, 25, 64_000, matcher)
    assert {trial.error_count for trial in trials} == {8}
    assert ("HMM" in model.size) == (matcher == "hmm")


def test_negatives_tighten_only_the_gesture_that_they_resemble():
    signer = Signer(SENSOR)
    near_miss = signer.gesture(0) * [1, 1, 1, 1, 1, 0.1]
    loose, tight = (Signer(SENSOR).teach(examples=1, negatives=some) for some in ([], [near_miss.astype(int)]))
    assert [old.reach > new.reach for old, new in zip(loose.movements.gates, tight.movements.gates, strict=True)] == [
        True,
        False,
        False,
    ]
    assert Signer(SENSOR).teach(examples=1, negatives=[signer.hold(HOME, 1)]) == loose


def test_a_model_shrinks_to_its_budget():
    roomy = Signer(GLOVE).teach(gestures=12)
    assert Signer(GLOVE).teach(gestures=12, ram_bytes=roomy.cost.ram_bytes - 1).cost.ram_bytes < roomy.cost.ram_bytes
    assert Signer(GLOVE).teach(gestures=12, judging_us=roomy.judging_us - 1).judging_us < roomy.judging_us
    with pytest.raises(kinekit.DataError, match="bytes of RAM"):
        Signer(GLOVE).teach(ram_bytes=3000)


@pytest.mark.parametrize(
    ("takes", "classes", "signals", "message"),
    [
        ([], [], SENSOR, "1 to 64"),
        ([np.ones((50, 6), int)], [1], SENSOR, "no take"),
        ([np.ones((50, 5), int)], [0], SENSOR, "6 signals"),
        ([np.ones((50, 1), int)], [0], ["pulse"], "'pulse'"),
        ([np.ones((0, 6), int)], [0], SENSOR, "too short"),
        ([np.ones((50, 1), int)], [0], ["gx"], "rates alone"),
    ],
)
def test_unusable_takes_are_explained(takes, classes, signals, message):
    with pytest.raises(kinekit.DataError, match=message):
        fit(takes, classes, classes, signals, 25, 64_000)


def test_warping_forgives_a_small_shift_and_not_a_large_one():
    pulses = 50 * np.eye(16, dtype=int)[[5, 7, 8], :, None]
    assert warp(pulses[:1], pulses).tolist() == [[0, 0, 100]]


@pytest.mark.parametrize("matcher", ["templates", "hmm"])
def test_a_model_survives_storage_and_training_is_repeatable(matcher):
    stored = STORED.validate_json(STORED.dump_json(taught(matcher)))
    assert stored == Signer(SENSOR).teach(poses=[FIST], matcher=matcher)
    assert stored.source() == taught(matcher).source()


def _places(node, path=()):
    """Every entry of the stored data, but only the first of each list."""
    keys = list(node) if isinstance(node, dict) else [0] if isinstance(node, list) else []
    return [place for key in keys for place in [(*path, key), *_places(node[key], (*path, key))]]


@given(st.data(), st.sampled_from(["templates", "hmm"]), st.sampled_from([-(10**9), 10**9, 10**30, float("nan"), []]))
def test_a_damaged_model_is_refused(data, matcher, damage):
    stored = copy.deepcopy(dataclasses.asdict(taught(matcher)))
    *path, last = data.draw(st.sampled_from(_places(stored)))
    functools.reduce(lambda node, key: node[key], path, stored)[last] = damage
    with pytest.raises(ValueError):
        STORED.validate_python(stored)


@pytest.mark.parametrize("signals", [SENSOR, ACCELEROMETER, JOINTS], ids=len)
def test_repetitions_are_cut_at_their_rests_without_the_fidgets(signals):
    signer = Signer(signals, rate_hz=100)
    fidget = signer.gesture(1) // 8
    stretch = np.vstack([signer.gesture(0, 0.4), signer.gesture(0, 0.4), fidget, signer.gesture(0)])
    takes = [stretch[piece.rows] for piece in cut(stretch, signals, 100)]
    assert signer.teach().name(takes, 100)[0].tolist() == [0, 0, 0]


def test_a_short_stretch_stays_whole_and_a_long_one_without_rests_becomes_pieces():
    signer = Signer(SENSOR)
    assert [piece.rows for piece in cut(signer.hold(FIST, 3), SENSOR, 25)] == [slice(0, 75)]
    assert len(cut(signer.move(*[1, 2] * 20), SENSOR, 25)) > 3
    taken = np.vstack([signer.move(HOME, FIST), signer.hold(FIST, 20), signer.move(FIST, HOME)])
    for stretch in (signer.hold(FIST, 20), taken):
        pieces = [stretch[piece.rows] for piece in cut(stretch, SENSOR, 25)]
        assert taught("templates").name(pieces, 25)[0].tolist() == [3] * 8


def test_real_signs_are_learned_from_five_takes(real_data):
    files = sorted((real_data / "glove_signs" / "p1").glob("*_0[1-7].csv.gz"))
    counts = np.tile(np.repeat([16384, 131.072], 3), 5)
    takes = np.array([np.rint(kinekit.read_recording(file).columns(GLOVE) * counts) for file in files], dtype=int)
    classes, is_early = np.arange(len(files)) // 7, np.arange(len(files)) % 7 < 5
    model = fit(list(takes[is_early]), classes[is_early], ["p1"] * is_early.sum(), GLOVE, 25, 64_000)
    assert (model.name(list(takes[~is_early]), 25)[0] == classes[~is_early]).mean() > 0.97
