from array import array

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import kernels
import kinekit
from kinekit.methods.classifier.window_features import feature_count, window_features
from kinekit.project.sensor import SensorSettings

firmware = kernels.firmware("recognition.window_features")

LIMIT = 2**18 + 3932
values = st.sampled_from([-LIMIT, 0, LIMIT]) | st.integers(-LIMIT, LIMIT)
recordings = st.sampled_from([3, 6, 9]).flatmap(lambda n: st.lists(st.tuples(*[values] * n), min_size=1, max_size=12))


def on_board(counts, window, hop):
    channels = len(counts[0])
    assert firmware.feature_count(channels) == feature_count(channels)
    state, result = firmware.new_state(channels, window, hop), array("i", [0] * feature_count(channels))
    for row in counts:
        if firmware.push(state, array("i", row)):
            firmware.compute(state, result)
            yield list(result)


@given(recordings, st.integers(1, 8), st.integers(1, 4))
def test_they_equal_their_twin_and_overflow_nothing(counts, window, hop):
    assert list(on_board(counts, window, hop)) == window_features(np.array(counts), window, hop).tolist()


def test_the_longest_window_at_full_scale_overflows_nothing():
    counts = [[-LIMIT] * 6] * 400 + [[LIMIT] * 6] + [[LIMIT * (-1) ** n] * 6 for n in range(400)]
    assert list(on_board(counts, 400, 100)) == window_features(np.array(counts), 400, 100).tolist()


def test_they_are_the_papers_features():
    counts = SensorSettings().counts(kinekit.Wearer(0).perform([("nod", 3)]).motion())
    features, window = window_features(counts, 100, 1)[-1], counts[-100:] >> 3
    mean, lowest, highest, deviation, kurtosis, energy = features[:36].reshape(6, 6).T
    assert np.allclose([mean, lowest, highest], [window.mean(0), window.min(0), window.max(0)], atol=1)
    assert np.allclose(deviation, window.std(0), rtol=0.01, atol=1)
    assert np.allclose(kurtosis / 256, stats.kurtosis(window, fisher=False), rtol=0.1)
    assert np.allclose(energy, (window**2).mean(0) / 4096, rtol=0.01, atol=2)
    assert np.allclose(features[36:] / 1024, np.corrcoef(window.T)[range(6), [1, 2, 0, 4, 5, 3]], atol=0.03)


def test_each_of_many_triples_is_described_as_if_alone():
    counts = np.random.default_rng(0).integers(-LIMIT, LIMIT, (12, 81))
    alone = [window_features(triple, 8, 4) for triple in np.hsplit(counts, 27)]
    expected = np.hstack([rows[:, :18] for rows in alone] + [rows[:, 18:] for rows in alone]).tolist()
    assert list(on_board(counts.tolist(), 8, 4)) == window_features(counts, 8, 4).tolist() == expected
