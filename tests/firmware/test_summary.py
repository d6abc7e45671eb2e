from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kernels
from kinekit.methods.classifier.summary import feature_count, summary
from kinekit.toolchain.bundle import firmware_sources

firmware = kernels.firmware("recognition.summary")

LIMIT = 2**19
G = 16384
KNEE = 128
RATES_HZ = [20, 25, 40, 50, 100, 125, 200]
values = st.sampled_from([-LIMIT, 0, LIMIT]) | st.integers(-LIMIT, LIMIT) | st.integers(-500, 500)
recordings = st.sampled_from([3, 6]).flatmap(lambda n: st.lists(st.tuples(*[values] * n), min_size=1, max_size=30))


def on_board(counts, window, hop, rate_hz):
    channels = len(counts[0])
    assert firmware.feature_count(channels) == feature_count(channels)
    state, result = firmware.new_state(channels, window, hop, rate_hz), array("i", [0] * feature_count(channels))
    for row in counts:
        if firmware.push(state, array("i", row)):
            firmware.compute(state, result)
            yield list(result)


def circling(rate_hz, turns_hz=1):
    """x and y in opposition, and z, which carries gravity, a quarter of a turn behind x."""
    angles = 2 * np.pi * turns_hz * np.arange(10 * rate_hz + 1) / rate_hz
    return np.rint(np.column_stack([2000 * np.cos(angles), -2000 * np.cos(angles), G + 4000 * np.sin(angles)])).astype(
        int
    )


def last_row(counts, rate_hz):
    """The means, swing levels, step levels, directions and orders over 4 s."""
    return summary(counts, 4 * rate_hz, 1, rate_hz)[-1].reshape(-1, 5).T


@given(recordings, st.integers(1, 40), st.integers(1, 4), st.sampled_from(RATES_HZ))
def test_it_equals_its_twin_and_overflows_nothing(counts, window, hop, rate_hz):
    assert list(on_board(counts, window, hop, rate_hz)) == summary(np.array(counts), window, hop, rate_hz).tolist()


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("window_s", [0.2, 0.85, 3])
def test_it_equals_its_twin_once_the_window_has_come_round(rate_hz, window_s):
    counts = np.random.default_rng(0).integers(-G, G, (4 * rate_hz, 3))
    settings = round(window_s * rate_hz), round(rate_hz / 10), rate_hz
    assert list(on_board(counts.tolist(), *settings)) == summary(counts, *settings).tolist()


@pytest.mark.parametrize("rate_hz", [20, 200])
def test_the_longest_window_at_full_scale_overflows_nothing(rate_hz):
    ticks = [-LIMIT] * 200 + [LIMIT, -LIMIT] * 100 + [0] * 100 + [LIMIT] * 100
    counts = np.repeat([[tick, tick, -tick] for tick in ticks], rate_hz // 20, axis=0)[rate_hz // 20 - 1 :]
    rows = summary(counts, 10 * rate_hz, rate_hz, rate_hz)
    assert list(on_board(counts.tolist(), 10 * rate_hz, rate_hz, rate_hz)) == rows.tolist()
    assert np.abs(rows).max() <= LIMIT


@given(st.tuples(values, values, values), st.sampled_from(RATES_HZ))
def test_a_held_pose_shows_only_itself_from_the_first_sample(pose, rate_hz):
    rows = summary(np.tile(pose, (50, 1)), rate_hz, 1, rate_hz)
    assert (rows == [feature for value in pose for feature in (value, 0, 0, 0, 0)]).all()


def test_a_movement_is_forgotten_after_a_window_and_a_half():
    counts = np.vstack([circling(100), np.tile([0, 0, G], (605, 1))])
    assert last_row(counts, 100).tolist() == [[0, 0, G], *[[0, 0, 0]] * 4]


def test_the_features_mean_what_they_say():
    means, swings, steps, directions, orders = last_row(circling(100), 100)
    mean_swings = np.array([2000, 2000, 4000]) * 2 / np.pi
    assert np.allclose(means, [0, 0, G], atol=400)
    assert np.allclose(swings / 256, np.log2(1 + mean_swings / KNEE), atol=0.15)
    assert np.allclose(steps / 256, np.log2(1 + mean_swings * 2 * np.pi / 20 / KNEE), atol=0.15)
    assert np.allclose(directions / 256, [-0.9, 0, 0], atol=0.1)
    assert orders[0] < -32 < 32 < orders[1]


def test_only_the_order_tells_a_movement_from_its_reverse():
    forwards, backwards = last_row(circling(100), 100), last_row(circling(100, -1), 100)
    assert np.allclose(forwards[1:4], backwards[1:4], atol=24)
    assert np.allclose(forwards[4, :2], -backwards[4, :2], atol=24)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_the_rate_hardly_matters(rate_hz):
    usual, other = last_row(circling(100, 2), 100), last_row(circling(rate_hz, 2), rate_hz)
    assert np.allclose(other[0], usual[0], atol=G / 100)
    assert np.allclose(other[1:], usual[1:], atol=24)


def test_real_viper_agrees_on_the_most_channels_and_allocates_nothing(bench):
    counts = np.random.default_rng(0).integers(-LIMIT, LIMIT, (8, 81))
    bench.load(firmware_sources("kinekit_fw.recognition.summary"))
    bench.run(f"""
import micropython
from array import array
from kinekit_fw.recognition import summary
state, features = summary.new_state(81, 5, 1, 25), array("i", [0] * summary.feature_count(81))
def step(values):
    micropython.heap_lock()
    summary.push(state, values)
    summary.compute(state, features)
    micropython.heap_unlock()
for row in {counts.tolist()}:
    step(array("i", row))
""")
    assert bench.evaluate("list(features)") == summary(counts, 5, 1, 25)[-1].tolist()
