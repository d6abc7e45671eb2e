from array import array

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import kernels
from kinekit.methods.classifier.rhythm import rhythm_features

activity, sweeps = (kernels.firmware(f"control.{name}") for name in ("activity", "head.sweeps"))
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


@given(stretches, st.sampled_from([20, 200]))
def test_the_rhythm_features_equal_their_twin(samples, rate_hz):
    counts = np.repeat([words for words, _ in samples], [count for _, count in samples], axis=0)
    level, state = motion.new_state(8, rate_hz), rhythm.new_state(rate_hz)
    plain, features = array("i", [0] * 8), array("i", [0] * 8)
    for row, expected in zip(counts.tolist(), rhythm_features(counts, 8, rate_hz).tolist(), strict=True):
        motion.motion(level, array("i", [0, *row]), plain)
        rhythm.rhythm(state, level[motion._RATES : motion._RATES + 3], plain, features)
        assert list(features) == expected
