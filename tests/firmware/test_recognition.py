from array import array

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import kernels
from kinekit import Wearer
from kinekit.methods.classifier.features import motion_features
from kinekit.methods.classifier.vote import vote
from kinekit.project.sensor import SensorSettings

features = kernels.firmware("recognition.motion_features")
board_vote = kernels.firmware("recognition.vote")

ACCEL, GYRO = 16 * 16384, 2**18 + 3932  # full scale, and the largest offset that calibration takes off
rows = st.tuples(
    *(st.sampled_from([-limit, 0, limit]) | st.integers(-limit, limit) for limit in [ACCEL] * 3 + [GYRO] * 3)
)


def on_board(counts, window, rate_hz=100):
    state, result = features.new_state(window, rate_hz), array("i", [0] * 8)
    for row in counts:
        features.motion(state, array("i", [0, *row]), result)
        yield list(result)


@given(st.lists(rows, min_size=1, max_size=20), st.integers(1, 8))
def test_features_equal_their_twin_and_overflow_nothing(counts, window):
    assert list(on_board(counts, window)) == motion_features(np.array(counts), window, 100).tolist()


def test_the_longest_window_at_full_scale_overflows_nothing():
    counts = [[-ACCEL] * 3 + [GYRO] * 3] * 260 + [[ACCEL, 0, 0, -GYRO, GYRO, -GYRO]] * 260
    assert list(on_board(counts, 200, 200)) == motion_features(np.array(counts), 200, 200).tolist()


def test_features_hardly_see_the_angle_at_which_the_sensor_sits():
    motion = Wearer(1).perform([("nod", 8), ("shake", 8), ("tilt", 8)]).motion()
    turned = Rotation.from_euler("x", 55, degrees=True).apply(motion.reshape(-1, 3)).reshape(-1, 6)
    level, crooked = (motion_features(SensorSettings().counts(m), 80, 100)[100:] for m in (motion, turned))
    assert np.abs(level - crooked)[:, 2:4].mean() < 15  # of 1024
    assert (level[:, :3].argmax(axis=1) == crooked[:, :3].argmax(axis=1)).mean() > 0.97


@given(st.lists(st.integers(0, 2), min_size=1, max_size=60), st.integers(1, 9))
def test_the_vote_equals_its_twin(ballots, window):
    state = board_vote.new_state(3, window)
    winners = [-1]
    for ballot in ballots:
        changed = board_vote.cast(state, ballot)
        assert changed == (state[board_vote.WINNER] != winners[-1])
        winners.append(state[board_vote.WINNER])
    assert winners[1:] == vote(np.array(ballots), window).tolist()


def test_the_vote_needs_a_majority():
    assert vote(np.array([0, 0, 0, 1, 1, 2, 1, 1]), 5).tolist() == [-1, -1, 0, 0, 0, 0, 1, 1]
