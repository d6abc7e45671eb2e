import functools
from array import array

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kernels
from gesture_takes import ACCELEROMETER, GLOVE, HOME, JOINTS, SENSOR, Signer
from kinekit.toolchain.bundle import firmware_sources
from kinekit_codegen.gesture_matchers import LARGEST_DISTANCE, PACKAGE, Chains, Templates
from kinekit_codegen.gesture_movements import Gate, Movements
from kinekit_codegen.gesture_poses import Poses
from kinekit_codegen.gesture_signals import Sensing, View
from kinekit_codegen.gestures import Gestures
from kinekit_codegen.hmm import Chain

RATES_HZ = (20, 25, 40, 50, 100, 125, 200)
FIST, POINT = 101, 102


def named(model, take, rate_hz):
    namer = kernels.firmware("recognition.gestures.namer").Namer(kernels.load(model.source()).model, rate_hz)
    assert not any(namer.step(array("i", row)) for row in take.tolist())
    return namer.finish(), namer.confidence


def found(model, parts, rate_hz=25, slice_us=25_000):
    """Each event's label, first and last sample, and the sample that raised it. A part of None is a gap."""
    module = kernels.firmware("recognition.gestures.finder")
    finder = module.Finder(kernels.load(model.source()).model, rate_hz, slice_us)
    events, now = [], 0
    for part in parts:
        if part is None:
            finder.forget()
            continue
        for row in part.tolist():
            if finder.step(array("i", row)):
                assert 50 <= finder.confidence <= 100
                events.append((finder.label, now - finder.start_age, now - finder.end_age, now))
            now += 1
    assert not finder.is_busy
    return events


def labels(model, parts, **options):
    return [event[0] for event in found(model, parts, **options)]


@functools.cache
def taught(*signals):
    """Three gestures, a fist and a point."""
    return Signer(list(signals)).teach(poses=(FIST, POINT))


@st.composite
def any_models(draw):
    random = np.random.default_rng(draw(st.integers(0, 1 << 30)))
    kinds = draw(st.lists(st.sampled_from(["acceleration", "rate", "angle"]), min_size=1, max_size=7))
    sensing = Sensing([*kinds, "angle"], draw(st.booleans()), draw(st.floats(0, 50)), draw(st.floats(1, 2000)))
    features = draw(st.integers(1, 6))
    kept = draw(st.integers(0, features))
    weights = random.integers(-1024, 1025, (features, len(sensing.kinds))) >> draw(st.integers(0, 4))
    view = View(weights.tolist(), [7] * features, kept, draw(st.integers(0, features - kept)))
    if draw(st.booleans()):
        matcher = Templates(random.integers(-40, 40, (3, 16, features)).tolist(), [1, 0, 1])
    else:
        tables = random.uniform(0.3, 2, (2, 2, 2, 1 + features)).tolist()
        matcher = Chains([Chain([0.7, 1], *pair) for pair in tables])
    gates = [Gate(label, draw(st.integers(0, LARGEST_DISTANCE)), 2, 5000, 0, 0) for label in (2, 0)]
    points = random.integers(-500, 500, (2, (~sensing.is_rate).sum())).tolist()
    poses = Poses(points, [1, 3], 2000, 5000, 1)
    return Gestures(sensing, Movements(view, matcher, gates, LARGEST_DISTANCE, 1, 0.5), poses)


@settings(max_examples=40)
@given(any_models(), st.sampled_from(RATES_HZ), st.integers(0, 30), st.integers(0, 30), st.integers(6, 31))
def test_the_twin_names_as_the_firmware_does(model, rate_hz, moving_frames, still_frames, bits):
    random = np.random.default_rng(moving_frames)
    moving = random.integers(-(1 << bits), 1 << bits, (moving_frames * rate_hz // 25, model.channel_count))
    take = np.vstack([moving, random.integers(-30, 30, (still_frames * rate_hz // 25, model.channel_count))])
    answers = np.transpose(model.name([moving[::-1], take[:0], take, moving], rate_hz))
    assert named(model, take, rate_hz) == tuple(answers[2])


@settings(max_examples=4)
@given(st.sampled_from(["acceleration", "rate", "angle"]), st.sampled_from([-1, 1]), st.booleans())
def test_full_scale_overflows_nothing(kind, sign, is_hmm):
    sensing = Sensing([kind] * 80 + ["angle"], True, 0, 2000)
    view = View([[sign * 1024] * 81] * 3, [1 << 24, 0, -1 << 24], 1, 1)
    matcher = Chains([Chain([1], [[-2] * 4], [[0.05] * 4])]) if is_hmm else Templates([[[-128] * 3] * 16], [0])
    movements = Movements(view, matcher, [Gate(0, LARGEST_DISTANCE, 0, 1 << 24, 0, 0)], LARGEST_DISTANCE, 40, 40)
    poses = Poses([[-16384] * (~sensing.is_rate).sum()], [1], LARGEST_DISTANCE, LARGEST_DISTANCE, 1)
    model = Gestures(sensing, movements, poses)
    take = np.repeat([[2**31 - 1] * 81, [-(2**31)] * 81] * 5 + [[2**31 - 1] * 80 + [0]] * 12, 8, axis=0)
    assert named(model, take, 200) == tuple(np.ravel(model.name([take], 200)))


def test_the_longest_and_fastest_movement_overflows_nothing():
    view = View([[0]] * 2, [4095] * 2, 1, 1)
    gates = [Gate(0, LARGEST_DISTANCE, 0, 1 << 24, 0, 0)]
    movements = Movements(view, Templates([[[127, 0]] * 16], [0]), gates, LARGEST_DISTANCE, 40, 1)
    model = Gestures(Sensing(["acceleration"], True, 0, 80), movements, None)
    take = np.array([[1 << 18], [-1 << 18]] * 501)
    assert [named(model, take[:count], 25)[0] for count in (1001, 1002)] == [0, -1]


@pytest.mark.parametrize("signals", [SENSOR, ACCELEROMETER, JOINTS, GLOVE], ids=len)
def test_gestures_are_found_and_a_stranger_is_not(signals):
    signer = Signer(signals, seed=1)
    assert labels(taught(*signals), [signer.gesture(label) for label in (2, 7, 0)]) == [2, 0]


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_a_model_runs_at_any_rate_and_answers_in_time(rate_hz):
    take = Signer(SENSOR, rate_hz, seed=1).gesture(1)
    ((label, start, end, now),) = found(taught(*SENSOR), [take], rate_hz, slice_us=200_000 // rate_hz)
    assert label == 1
    assert [start / rate_hz, (len(take) - end) / rate_hz] == pytest.approx([0.5, 0.5], abs=0.08)
    assert (now - end) / rate_hz == pytest.approx(0.2)


def test_an_hmm_finds_gestures_too():
    signer = Signer(SENSOR)
    model = signer.teach(matcher="hmm")
    assert labels(model, [signer.gesture(label) for label in (1, 7)]) == [1]


def test_thin_slices_only_delay_the_answer_even_into_the_next_movement():
    signer = Signer(SENSOR, seed=1)
    parts = [signer.gesture(0), signer.gesture(1), signer.hold(HOME, 1.5)]
    quick, slow = (found(taught(*SENSOR), parts, slice_us=slice_us) for slice_us in (25_000, 1))
    assert [event[:3] for event in quick] == [event[:3] for event in slow]
    assert slow[0][3] > quick[1][1]


@pytest.mark.parametrize("signals", [SENSOR, JOINTS], ids=len)
def test_a_pose_is_reported_once_each_time_it_is_taken(signals):
    signer = Signer(signals, seed=1)
    parts = [signer.move(HOME, FIST), signer.hold(FIST, 4), signer.move(FIST, HOME, FIST), signer.hold(FIST, 1)]
    parts += [signer.move(FIST, POINT), signer.hold(POINT, 1), signer.move(POINT, HOME), signer.hold(HOME, 1)]
    assert labels(taught(*signals), parts) == [3, 3, 4]


def test_the_pose_that_a_gesture_ends_in_is_not_a_second_event():
    signer = Signer(SENSOR)
    model = signer.learn([lambda: signer.move(HOME, 1, 2, FIST), lambda: signer.hold(FIST, 1)])
    assert labels(model, [signer.hold(HOME, 0.5), signer.move(HOME, 1, 2, FIST), signer.hold(FIST, 2)]) == [0]


def test_a_gesture_does_not_steal_one_that_it_begins():
    signer = Signer(SENSOR)

    def short():
        return signer.move(HOME, 1, 2, HOME)

    def long():
        return np.vstack([short(), signer.hold(HOME, 0.4), signer.move(HOME, 3, 4, HOME)])

    rest = signer.hold(HOME, 1)
    assert labels(signer.learn([short, long]), [rest, long(), rest, short(), rest]) == [1, 0]


def test_a_fidget_just_before_a_gesture_does_not_hide_it():
    signer = Signer(SENSOR, seed=1)
    parts = [signer.move(HOME, 71, 72, 73, 74, HOME), signer.gesture(2, rest_s=0.36)]
    assert labels(taught(*SENSOR), parts) == [2]


@pytest.mark.parametrize("gap_at", [14, 30, -10])
def test_no_gesture_is_pieced_together_across_a_gap(gap_at):
    signer = Signer(SENSOR, seed=1)
    take = signer.gesture(0)
    assert labels(taught(*SENSOR), [take[:gap_at], None, take[gap_at:], signer.gesture(1)]) == [1]


def test_no_pose_results_from_a_gap():
    signer = Signer(SENSOR, seed=1)
    assert labels(taught(*SENSOR), [signer.hold(FIST, 1), None, signer.hold(FIST, 1), None, signer.hold(POINT, 1)]) == [
        3
    ]


def test_templates_do_not_load_the_hmm():
    assert not any("hmm" in name for name in firmware_sources(f"{PACKAGE}.finder", f"{PACKAGE}.templates"))


def test_finding_allocates_nothing(bench):
    if bench.architecture == "sim-cpython":
        pytest.skip("CPython cannot lock its heap")
    signer = Signer(SENSOR[2:4], rate_hz=20)
    model = signer.teach(gestures=2, poses=[FIST])
    rows = np.vstack([signer.gesture(1, rest_s=0.3), signer.hold(FIST, 0.6)])
    bench.load(firmware_sources(*(f"{PACKAGE}.{name}" for name in ("finder", "templates", "points"))))
    bench.load({"gestures.py": model.source()})
    bench.write_file("rows", rows.astype("<i4").tobytes())
    output = bench.run(f"""
import micropython
from gestures import model
from {PACKAGE}.finder import Finder
def run(finder, rows):
    seen = 0
    micropython.heap_lock()
    for at in range(len(rows)):
        if finder.step(rows[at]):
            seen = 10 * seen + finder.label
    finder.forget()
    micropython.heap_unlock()
    return seen
with open("rows", "rb") as file:
    rows = [array("i", file.read(8)) for _ in range({len(rows)})]
print(run(Finder(model, 20, 3000), rows))""")
    assert int(output) == 12
