import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinekit
from benchmarks import glove as experiments
from benchmarks.scores import hinge_rms_deg, inclination_rms_deg, joint_rms_deg, quaternions
from kinekit import Recording, track
from kinekit.apps.tracking import track_on
from kinekit.project import nearest_project
from kinekit.project.glove import FILTERS
from kinekit.wearers.hand import SensorErrors, SimulatedHand
from kinekit.wearers.hand_movements import ease, exercise, grasp

FINGER = experiments.FINGER


def one_sensor(motion, rate_hz=100):
    return Recording.of_motion("a", np.arange(len(motion)) / rate_hz, np.array(motion, float), [""] * len(motion))


def tilts_deg(recording, up):
    found = Rotation.from_quat(quaternions(track(recording)), scalar_first=True).inv().apply([0, 0, 1])
    return np.degrees(np.arccos(np.clip(found @ up, -1, 1)))


@pytest.mark.parametrize("up", [[0, 0, 1], [0.6, 0, -0.8], [0, -1, 0], [0, 0, -1]])
def test_the_first_orientation_is_already_right(up):
    assert tilts_deg(one_sensor([[*up, 0, 0, 0]] * 5), up).max() < 0.2


@pytest.mark.parametrize("rate_hz", [25, 100, 1000])
def test_an_offset_is_learned_at_rest_and_the_heading_stops_drifting(rate_hz):
    heading = quaternions(track(one_sensor([[0, 0, 1, 3, -4, 15]] * 20 * rate_hz, rate_hz)))[:, 3]
    assert abs(heading[-1] - heading[12 * rate_hz]) < 0.001


def heading_deg(motion, rate_hz=50):
    noise = np.random.default_rng(0).normal(0, np.repeat([0.003, 0.08], 3), np.shape(motion))
    w, _, _, z = quaternions(track(one_sensor(motion + noise, rate_hz))).T
    return np.degrees(np.unwrap(2 * np.arctan2(z, w)))


@pytest.mark.parametrize("offset_dps", [0, 20, -20])
@pytest.mark.parametrize(("rate_dps", "ramp_s"), [(3, 0), (10, 0), (25, 0), (-3, 3), (10, 20), (25, 2)])
def test_a_level_turn_is_not_learned_as_an_offset(rate_dps, ramp_s, offset_dps):
    motion = np.tile([0.0, 0, 1, offset_dps, -offset_dps, 0], (5500, 1))
    motion[:, 5] = np.interp(np.arange(5500) / 50, [3, 3.001 + ramp_s, 100, 100.001], [0, rate_dps, rate_dps, 0])
    truth_deg = motion[:, 5].sum() / 50
    motion[:, 5] += offset_dps
    assert heading_deg(motion)[-1] == pytest.approx(truth_deg, rel=0.02)


def test_the_drift_of_a_warming_sensor_is_followed():
    motion = np.tile([0.0, 0, 1, 0, 0, 0], (15_000, 1))
    motion[:, 5] = np.minimum(np.arange(15_000) / 50 * 0.015, 4)
    assert abs(np.ptp(heading_deg(motion)[-500:])) < 0.5


def test_a_first_estimate_made_during_a_turn_is_undone_by_a_long_rest():
    headings = heading_deg(np.array([[0, 0, 1, 0, 0, 15.5]] * 200 + [[0, 0, 1, 0, 0, 0.5]] * 7000))
    assert np.ptp(headings[-500:]) < 0.5


@pytest.mark.parametrize("range_dps", [250, 573.4, 1000])
def test_saturation_is_noticed_at_the_logs_own_range(caplog, range_dps):
    motion = [[0, 0, 1, 0, 0, 0]] * 1500 + [[0, 1, 0, range_dps, 0, 0]] * 4 + [[0, 1, 0, 0, 0, 0]] * 500
    assert tilts_deg(one_sensor(motion), [0, 1, 0])[1800:].max() < 5
    assert f"gyroscope is clipped at {range_dps:.0f} °/s on gx from 15.00 to 15.03 s" in caplog.text


def test_a_smooth_peak_near_a_range_is_no_saturation(caplog):
    motion = np.tile([0.0, 0, 1, 0, 0, 0], (1000, 1))
    motion[:, 5] = 250 * np.sin(np.arange(1000) / 47)
    track(one_sensor(motion))
    assert not caplog.text


def test_labels_are_kept():
    recording = kinekit.Wearer(0).perform([("nod", 1), ("shake", 1)])
    assert list(track(recording).texts["label"]) == list(recording.texts["label"])


def test_it_recovers_after_the_gyroscope_saturates():
    """The sensor turns half over in 30 ms, of which the gyroscope sees a third."""
    motion = [[0, 0, 1, 0, 0, 0]] * 1500 + [[0, 1, 0, 2000, 0, 0]] * 3 + [[0, 0, -1, 0, 0, 0]] * 500
    errors = tilts_deg(one_sensor(motion), [0, 0, -1])
    assert errors[1505] > 90
    assert errors[1800:].max() < 5


@pytest.mark.parametrize("trial", ["02", "07", "16"])
def test_real_inclination_is_within_a_quarter_of_vqfs(real_data, trial):
    recording = kinekit.read_recording(next((real_data / "orientation").glob(f"{trial}*")))
    truth = quaternions(recording, "true.")
    theirs = inclination_rms_deg(experiments.vqf_quaternions(recording), truth)
    assert inclination_rms_deg(quaternions(track(recording)), truth) <= 1.25 * theirs


@pytest.mark.parametrize(("name", "limit_deg"), [("pitch_medium", 2), ("roll_fast", 3.5), ("yaw_slow", 10)])
def test_a_real_hinge(real_data, name, limit_deg):
    recording = kinekit.read_recording(real_data / "hinge" / f"{name}.csv.gz")
    assert hinge_rms_deg(track(recording, joint_limits=False), recording, name == "yaw_slow") <= limit_deg


@pytest.mark.parametrize("hand", ["still", "waving", "sideways"])
def test_a_simulated_glove_is_within_two_degrees(hand):
    recording = SimulatedHand(200).perform(exercise(hand), 63)
    tracked = track(recording)
    errors = joint_rms_deg(tracked, recording)
    assert len(errors) == 10
    assert max(errors.values()) <= 2
    assert (tracked.numbers["index.confidence"][-1000:].mean() < 0.1) == (hand == "sideways")
    assert tracked.numbers["ring.dip"] == pytest.approx(tracked.numbers["ring.pip"], abs=0.02)


@pytest.mark.parametrize("method", FILTERS)
def test_each_filter_follows_the_papers_grasp(method):
    recording = SimulatedHand(0, SensorErrors(accel_offset_g=0), FINGER).perform(grasp(2), 3)
    assert max(joint_rms_deg(track(recording, method), recording).values()) < 1.5


@pytest.mark.parametrize(("method", "limit_deg"), [("adaptive", 0.1), ("madgwick", 0.1), ("switching", 0.3)])
def test_fixed_point_is_close_to_floats(method, limit_deg):
    recording = SimulatedHand(1, sensors=FINGER).perform(exercise("waving"), 12)
    assert experiments.finger_gap_deg(recording, method) < limit_deg
    assert experiments.orientation_gap_deg(recording, "hand.") < 0.1


def test_joint_limits_hold_a_drifting_finger():
    def sideways(times_s):
        return np.tile([0.0, 90, 0], (len(times_s), 1)), ease(times_s, 3, 1)[:, None, None] * np.full((5, 2), 95)

    recording = SimulatedHand(0, sensors=FINGER).perform(sideways, 40)
    recording.numbers["index1.gx"][400:] -= 3  # too far from the known offset to be believed soon
    assert track(recording).numbers["index.mcp"].max() == 100
    assert track(recording, joint_limits=False).numbers["index.mcp"].max() > 140


def test_a_finger_goes_on_with_one_sensor_and_recovers_when_both_are_back():
    recording = SimulatedHand(0, sensors=FINGER).perform(exercise("still"), 20)
    recording.numbers["index2.ax"][800:1200] = np.nan
    tracked = track(recording).numbers
    assert np.abs(tracked["index.mcp"] - recording.numbers["true.index.mcp"])[500:].max() < 4
    assert tracked["index.confidence"][800:1200].max() <= 0.51
    assert np.abs(tracked["index.pip"] - recording.numbers["true.index.pip"])[1300:].max() < 4


@pytest.mark.parametrize("method", FILTERS)
def test_the_pico_equals_the_virtual_board_bit_for_bit(pico_bench, method):
    recording = SimulatedHand(0, sensors=FINGER).perform(exercise("waving", rest_s=1.7), 3.6, 25)
    recording.numbers["index1.gx"][80] = 2000
    on_pico = track_on(pico_bench, recording, method, None, nearest_project()).numbers
    assert all((on_pico[name] == column).all() for name, column in track(recording, method).numbers.items())
    assert np.ptp(on_pico["index.mcp"]) > 30
