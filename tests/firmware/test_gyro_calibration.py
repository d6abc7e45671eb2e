import numpy as np
import pytest

from boards import collect, stream
from kinekit import Wearer
from kinekit.project.sensor import COUNTS_PER_UNIT

TIMES_S = np.arange(1200) / 100


def rates_dps(samples):
    return (np.array(samples)[:, 1:] / COUNTS_PER_UNIT)[:, 3:]


@pytest.mark.parametrize("tremor_dps", [0, 10])
def test_offsets_of_20_degrees_a_second_are_removed_despite_a_tremor(board, project, tremor_dps):
    motion = np.random.default_rng(0).normal([0, 0, 1, 20, -20, 7], [0.008] * 3 + [0.1] * 3, (1200, 6))
    motion[:300, 4] += tremor_dps * np.sin(2 * np.pi * 7.3 * TIMES_S[:300])
    samples = collect(stream(board, project, motion, calibrate_gyro=True), 6)
    assert samples[0][0] == 150
    assert rates_dps(samples[200:]).mean(axis=0) == pytest.approx([0, 0, 0], abs=0.3 if tremor_dps else 0.05)


@pytest.mark.parametrize("gesture", ["nod", "shake"])
def test_it_waits_until_the_wearer_is_still(board, project, gesture):
    motion = Wearer(3, largest_gyro_offset_dps=20).perform([(gesture, 5), ("still", 7)]).motion()
    link = stream(board, project, motion, calibrate_gyro=True)
    assert collect(link, 5) == []
    assert "Hold still" in link.health.trouble
    assert rates_dps(collect(link, 6)).mean(axis=0) == pytest.approx([0, 0, 0], abs=1)


def test_a_steady_turn_is_not_taken_for_an_offset(board, project):
    link = stream(board, project, np.array([[0, 0, 1, 0, 0, 45.0]]), calibrate_gyro=True)
    assert collect(link, 5) == []
    assert not link.health.knows_offsets
