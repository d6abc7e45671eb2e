from array import array

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import kernels
from kinekit.apps.swing_rules import RULES, rule_words
from kinekit.board.near_misses import explain
from kinekit.methods.classifier.rhythm import rhythm_features
from kinekit_fw import protocol

activity, sweeps, strokes, rules, fit = (
    kernels.firmware(f"control.{name}")
    for name in ("activity", "head.sweeps", "head.strokes", "head.rules", "head.fit")
)
motion, rhythm = (kernels.firmware(f"recognition.{name}_features") for name in ("motion", "rhythm"))

FASTEST = 58_000  # full scale on all three axes, turned into one
FULL_SCALE = 1 << 18
rates = st.lists(st.sampled_from([-FASTEST, 0, FASTEST]) | st.integers(-FASTEST, FASTEST), min_size=3, max_size=3)
values = st.sampled_from([-FULL_SCALE, 0, 700, FULL_SCALE]) | st.integers(-FULL_SCALE, FULL_SCALE)
stretches = st.lists(st.tuples(st.lists(values, min_size=6, max_size=6), st.integers(1, 12)), min_size=1, max_size=6)


@given(
    st.lists(st.tuples(rates, st.sampled_from([16384, -(1 << 18)])), min_size=1, max_size=5), st.sampled_from([5, 50])
)
def test_full_scale_overflows_nothing(bursts, dt_ms):
    now, waking = activity.new_state(), sweeps.new_state([[0, 2], [1, 1]])
    for level_rates, accel in bursts:
        size = sum(rate**2 for rate in level_rates) ** 0.5
        turning = array("i", [int(rate * min(FASTEST / (size + 1), 1)) for rate in level_rates])
        for _ in range(15):
            activity.update(now, turning, array("i", [0, 0, 0, accel]), dt_ms)
            sweeps.update(waking, now, 0, 1000 * dt_ms)
    assert 0 <= now[activity.RESTLESSNESS] <= 1 << 16


@given(stretches, st.lists(st.sampled_from([-4096, 0, 256, 4096]), min_size=9, max_size=9), st.sampled_from([5, 50]))
def test_the_gesture_detector_overflows_nothing(samples, matrix, dt_ms):
    fitted, cut, judged = fit.new_state(matrix, 3), strokes.new_state(400), rules.new_state(rule_words(1))
    for words, count in samples:
        sample = array("i", [0, *words])
        for _ in range(count):
            fit.update(fitted, sample)
            if strokes.follow(cut, fitted, sample, dt_ms):
                strokes.measure(cut)
                assert -1 <= rules.judge(judged, cut) < 6
            if judged[rules.ECHO_AXIS] >= 0:
                rules.echo(judged, cut, dt_ms)


@given(stretches, st.sampled_from([20, 200]))
def test_the_rhythm_features_equal_their_twin(samples, rate_hz):
    counts = np.repeat([words for words, _ in samples], [count for _, count in samples], axis=0)
    level, state = motion.new_state(8, rate_hz), rhythm.new_state(rate_hz)
    plain, features = array("i", [0] * 8), array("i", [0] * 8)
    for row, expected in zip(counts.tolist(), rhythm_features(counts, 8, rate_hz).tolist(), strict=True):
        motion.motion(level, array("i", [0, *row]), plain)
        rhythm.rhythm(state, level[motion._RATES : motion._RATES + 3], plain, features)
        assert list(features) == expected


def test_the_host_and_the_board_number_the_measures_alike():
    for name in ("_SHARE", "_PAUSE", "_OUTWARD", "_REST", "_ENDING", "_PURITY", "_STEADINESS"):
        assert getattr(rules, name) == getattr(strokes, name)
    assert rules._MEASURE_COUNT == strokes.AXIS_WORDS - strokes.MEASURES
    assert len(rule_words(0.5)) - 1 == len(RULES) * rules._RULE_WORDS <= rules._MOST_RULES * rules._RULE_WORDS
    assert "paused" in explain(strokes._PAUSE)
    assert "too soon" in explain(rules._TOO_FEW)
    assert "asleep" in explain(protocol.WHILE_ASLEEP)
    assert "too short" in explain(protocol.WAKE_TOO_SHORT)
