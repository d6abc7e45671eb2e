import math
import sys
from array import array

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import kernels
from kinekit.project.glove import FILTERS, GloveSettings
from kinekit.project.sensor import SensorSettings

fixed = kernels.firmware("motion.fixed")
rotation = kernels.firmware("motion.rotation")

FULL = 1 << 18


@given(st.integers(-65535, 65535), st.integers(-65535, 65535), st.integers(-720 << 16, 720 << 16))
def test_rotate(x, y, angle):
    vector = array("i", [0, x, y])
    fixed.rotate(vector, 1, angle)
    expected = complex(x, y) * np.exp(1j * math.radians(angle / 65536))
    assert abs(complex(*vector[1:]) - expected) <= 1 + 1.5e-4 * abs(expected)


@given(st.integers(-(2**29), 2**29), st.integers(-(2**29), 2**29))
def test_atan2(y, x):
    assert abs((fixed.atan2(y, x) / 65536 - math.degrees(math.atan2(y, x)) + 180) % 360 - 180) < 0.01


@given(st.integers(0, 2**30 - 1))
def test_root(square):
    assert fixed.root(square) == math.isqrt(square)


@given(st.tuples(*[st.integers(-FULL, FULL)] * 3), st.integers(1000, 10_000))
def test_a_turn_is_the_exact_rotation(rates, dt_us):
    state = rotation.new_rotation()
    for _ in range(10):
        rotation.turn(state, 0, array("i", [64 * rate for rate in rates]), dt_us)
    expected = Rotation.from_rotvec(np.array(rates) / 131.072 * dt_us / 1e5, degrees=True)
    assert np.reshape(state[:9], (3, 3)) / 32768 == pytest.approx(expected.as_matrix(), abs=0.008)


value = st.sampled_from([-FULL, 0, FULL]) | st.integers(-FULL, FULL) | st.integers(-20_000, 20_000)
bursts = st.tuples(
    st.lists(value, min_size=18, max_size=18),
    st.sampled_from([7, 7, 7, 6, 5, 3]),
    st.sampled_from([0, 50, 500, 10_000, 20_000, 240_000, 1_000_000]),
    st.sampled_from([1, 1, 9]),
)


@pytest.mark.parametrize("limits", [True, False])
@pytest.mark.parametrize("method", FILTERS)
@settings(max_examples=25)
@given(st.lists(bursts, min_size=2, max_size=6), st.booleans())
def test_no_input_overflows_the_hand(method, limits, steps, rest_first):
    names = ["hand", "index1", "index2"]
    tilted = np.rint(4096 * Rotation.from_rotvec([0.6, 0.6, 0.6]).as_matrix()).astype(int).ravel().tolist()
    calibration = {"sensors": {"index2": [4000] * 6 + tilted}, "planes": {"index": tilted} if limits else {}}
    tracking = GloveSettings(filter=method, joint_limits=limits).tracking(SensorSettings(low_pass_hz=5), names)
    hand = kernels.firmware("motion.hand").Hand(
        tracking | {"saturation": sys.maxsize if rest_first else FULL - 9}, calibration
    )
    for values, present, dt_us, repeats in [([0, 0, 16384, 0, 0, 0] * 3, 7, 125_000, 14)] * rest_first + steps:
        for _ in range(repeats):
            hand.step(array("i", [0, *values]), present, dt_us)
    assert max(map(abs, hand.pose[5:8])) <= (115 if limits else 360) * 64
