"""A band on the other wrist, or upside down."""

import threading

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinekit
from benchmarks import wearing
from boards import deployed, edited, with_tables
from kinekit.board.events import Event
from kinekit.board.link import Link
from kinekit.live import wearing_watch
from kinekit.project.wearing import SIGNS
from kinekit.wearers.head import ideal_motion
from kinekit.workflows.monitor import attended_gestures
from kinekit.workflows.project_models import gesture_models
from kinekit.workflows.wearing_check import Evidence
from kinekit_fw import protocol
from wrists import GESTURES, performed, saved, wrist_project

OTHER_WAYS = list(SIGNS)[1:]


@pytest.mark.parametrize("way", OTHER_WAYS)
def test_the_signs_are_those_of_a_sensor_that_is_turned_or_in_a_mirror(way):
    waves = np.sin(np.outer(np.arange(300) / 100, [1, 2, 3, 2.5, 1.5, 0.7]))
    orientation, position_m = Rotation.from_rotvec(waves[:, :3]), waves[:, 3:]
    usual = ideal_motion(orientation, position_m, 100)
    if "other wrist" in way:
        mirror = np.diag([-1, 1, 1])
        orientation, position_m = Rotation.from_matrix(mirror @ orientation.as_matrix() @ mirror), position_m @ mirror
    if "upside down" in way:
        orientation = orientation * Rotation.from_euler("z", np.pi)
    assert ideal_motion(orientation, position_m, 100) * SIGNS[way] == pytest.approx(usual, abs=1e-6)


@pytest.mark.long
@pytest.mark.parametrize("way", OTHER_WAYS)
def test_the_setting_puts_the_gestures_right_without_training(board, tmp_path, way):
    project = wrist_project(tmp_path, worn=way)
    offsets_dps = [0, 0, 0, 12, -9, 15]  # which are the chip's, however it is worn
    deployed(board, project).perform(performed(project, GESTURES) * SIGNS[way] + offsets_dps, 100)
    assert [each.label for each in kinekit.gestures(board, 13)] == GESTURES


def test_the_stage_is_bundled_only_when_it_is_set(tmp_path):
    for way, is_bundled in ("usual", False), ("upside down", True):
        bundle = kinekit.build(wrist_project(tmp_path / way, worn=way), "sim-cpython")
        assert ("kinekit_fw/motion/wearing.py" in bundle.firmware) == is_bundled


def test_a_recording_is_the_same_whichever_way_it_was_made_and_replay_leaves_it_so(board, tmp_path):
    project = wrist_project(tmp_path)
    deployed(board, project)
    paths = [kinekit.record(project, board, "me", ["circle"], 3).path]
    project = edited(project, '# worn = "usual"', 'worn = "other wrist"')
    paths.append(kinekit.record(project, board, "me", ["circle"], 3).path)  # the board has not heard of it yet
    paths.append(kinekit.record(project, deployed(board, project), "me", ["circle"], 3).path)
    usual, *others = (kinekit.read_recording(path).motion()[:500] for path in paths)
    for other in others:
        assert other == pytest.approx(usual, abs=0.3) and other[:, :3] == pytest.approx(usual[:, :3], abs=0.01)
    assert [each.label for each in kinekit.replay(project, paths[1:])] == ["circle"] * 2


@pytest.mark.long
def test_a_mirrored_pointer_still_follows_the_hand(board, project):
    project = edited(project, '"media"', '"pointer"', '["shake", "nod"]', "[]", "usb = true", "usb = false")
    turning_left = np.repeat([[0, 0, 1, 0, 0, 0], [0, 0, 1, 0, 0, 20]], [300, 100], axis=0)
    project = edited(project, "[sensor]", '[sensor]\nworn = "other wrist, upside down"')
    deployed(board, project).perform(turning_left, 100)
    with Link(board) as link:
        assert sum(frame.values[0] for frame in link.frames(4) if frame.kind == protocol.POINTER) < -300


def test_monitor_names_the_line_once_and_is_silent_when_it_is_there(run, tmp_path):
    project = wrist_project(tmp_path)
    motion = performed(project, GESTURES * 2)
    feed = saved(tmp_path / "feed.csv", motion * SIGNS["upside down"])
    run("deploy", "--port", "sim")
    usual = run("monitor", "--port", "sim", "--feed", saved(tmp_path / "usual.csv", motion))
    assert usual.split()[2::4][:3] == GESTURES and "worn" not in run.stderr
    assert "worn" not in run("monitor", "--port", "sim", "--feed", feed)
    assert run.stderr.count("worn") == 1 and '`worn = "upside down"`. Put that under [sensor]' in run.stderr
    edited(project, '# worn = "usual"', 'worn = "upside down"')
    run("deploy", "--port", "sim")
    assert run("monitor", "--port", "sim", "--feed", feed).split()[2::4][:3] == GESTURES
    assert "worn" not in run.stderr


def test_a_check_that_is_stuck_holds_no_event_up(board, tmp_path, monkeypatch):
    is_entered, is_free = threading.Event(), threading.Event()

    def stuck(*_):
        is_entered.set()
        assert is_free.wait(60)
        raise kinekit.BoardError("No board.")

    monkeypatch.setattr(wearing_watch, "wearing_check", stuck)
    project = wrist_project(tmp_path)
    deployed(board, project).perform(performed(project, GESTURES * 2), 100)
    with wearing_watch.WearingWatch(project, gesture_models(project)) as watch:
        labels = [each.label for each in attended_gestures(board, [watch], 22, False, False)]
        assert is_entered.wait(10)
        is_free.set()
    assert labels == GESTURES * 2


def verdict(*movements, apart_s=3):
    """Each movement is the label that each of some ways finds in it."""
    evidence = Evidence("usual", 10, 100)
    for number, labels in enumerate(movements):
        readings = {way: [Event("gesture", label, 0, 100, 0.9)] for way, label in labels.items()}
        evidence.add(readings, 100 * apart_s * number)
    return evidence.better_way()


def test_only_several_recent_gestures_that_fit_one_way_alone_are_evidence():
    telling = [{"other wrist": label} for label in "abca"]
    assert verdict(*telling) == "other wrist"
    assert verdict(*[{"other wrist": "left", "usual": "right"}] * 9, *telling) == "other wrist"
    assert verdict(*telling[:3]) is None
    assert verdict(*telling, apart_s=100) is None
    assert verdict(*telling, {"usual": "a"}) is None
    assert verdict(*[{"other wrist": "a"}] * 20) is None
    assert verdict(*({"other wrist": label, "upside down": label} for label in "abcdef")) is None


@pytest.mark.slow
def test_real_wrists_are_noticed_only_when_worn_another_way(real_data, monkeypatch):
    monkeypatch.setattr("benchmarks.common.DATA", real_data)
    all_ten = wearing.noticed(["p12"]).splitlines()[2].split(" | ")
    assert (all_ten[1], all_ten[3], all_ten[4], all_ten[5][:4]) == ("3 of 3", "0", "0 of 1", "0 in")


def test_a_way_that_cannot_be_used_is_named(tmp_path, project, glove_project, board):
    with pytest.raises(kinekit.DataError, match=r"sensor\.worn: should be 'usual', 'upside down'"):
        wrist_project(tmp_path / "typo", worn="left")
    with pytest.raises(kinekit.DataError, match=r"sensor\.worn would do nothing, because it is for a lone sensor"):
        kinekit.build(edited(glove_project, "[sensor]", '[sensor]\nworn = "upside down"'), "sim-cpython")
    project = edited(project, "[sensor]", '[sensor]\nworn = "other wrist"')
    with pytest.raises(kinekit.DataError, match="Remove `worn`"):
        kinekit.calibrate(project, board)
    with pytest.raises(kinekit.DataError, match="would turn the wrong way"):
        kinekit.build(with_tables(project, "esp32", '[slimevr]\nserver = "127.0.0.1:6969"'), "sim-cpython")
