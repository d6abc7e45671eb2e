from collections import deque

import numpy as np
import pytest

import kinekit
from boards import bundle_of, collect, deployed, edited, with_sensor
from heads import NOD, PITCH, RIGHT, ROLL, WAKE, YAW, motion_of, move, rest
from kinekit.board.deployment import install
from kinekit.board.link import Link
from kinekit.project.sensor import AXES
from kinekit.simulation.mpu import Mpu
from kinekit.simulation.virtual_board import VirtualBoard
from kinekit.wearers.feeds import start_feed
from kinekit_fw import protocol

ZEROS = dict.fromkeys(AXES, 0)
SWAYING = move(PITCH, 40, 12, 8) + move(ROLL, -35, 12, 5) + move(YAW, 30, 12, 7)


def listen(link, seconds):
    deque(link.frames(seconds), maxlen=0)


def started(board, project, motion, topics=protocol.EVENTS):
    board.wire(project)
    install(bundle_of(project, None, board.architecture), board)
    board.perform(motion, 100)
    return Link(board, topics)


def held_from(row, motion, columns=np.s_[:], share=1):
    motion = motion.copy()
    motion[row:, columns] = share * motion[row, columns]
    return motion


@pytest.mark.long
@pytest.mark.parametrize(
    ("row", "columns", "share", "symptom", "is_ignored"),
    [
        (0, np.s_[:], 0, "gives only zeros, from about 0 s", True),
        (350, np.s_[:], 0, "gives only zeros, from about 3 s", True),
        (0, np.s_[:], 1, "gives frozen values, from about 0 s", False),
        (350, np.s_[:], 1, "gives frozen values", True),
        (0, np.s_[3:], 0, "gives only zeros from its gyroscope", False),
        (350, np.s_[:3], 1, "gives frozen values from its accelerometer", False),
        (350, np.s_[4:5], 1, "has gy stuck,", False),
        (350, np.s_[2:3], 100, "has az stuck at the end of its range", False),
    ],
)
def test_a_stuck_sensor_is_named_once(board, project, caplog, row, columns, share, symptom, is_ignored):
    link = started(board, project, held_from(row, motion_of(SWAYING), columns, share))
    listen(link, row / 100 + 5)
    assert symptom in link.health.trouble
    assert link.health.missing == ("",) * is_ignored
    assert caplog.text.count("The sensor ") == 1


def test_a_dead_sensors_zeros_are_not_streamed_and_it_is_trusted_again_at_once(board, project):
    motion = motion_of(rest(7))
    motion[300:400] = 0
    link = started(board, with_sensor(project, calibrate_gyro=False), motion, protocol.EVENTS | protocol.RAW_SAMPLES)
    samples = np.array(collect(link, 6.5))
    assert samples[:, 3].min() > 15_000
    assert np.diff(samples[:, 0]).max() == 99
    assert not link.health.stuck


@pytest.mark.long
def test_a_glove_names_its_stuck_finger_and_goes_on(board, glove_project):
    board.wire(glove_project)
    link = started(board, glove_project, np.tile(motion_of(rest(3)), len(board.sensors)))
    board.sensors["index1"].stick(ZEROS)
    listen(link, 2.5)
    assert link.health.trouble.startswith("The sensor index1 gives only zeros")
    assert link.health.missing == ("index1",)


def test_clipping_is_named_with_its_setting(board, project, caplog):
    motion = motion_of(rest(2), move(YAW, 80, 0.6), rest(2))
    listen(link := started(board, with_sensor(project, gyro_range_dps=250), motion), 4)
    assert caplog.text.count("the gyroscope is clipped on gz at about 2 s. Raise `gyro_range_dps`") == 1
    assert not link.health.stuck


def test_a_stream_of_samples_shows_a_gyroscope_that_opposes_the_tilt(board, project):
    motion = motion_of(SWAYING) * [1, 1, 1, -1, -1, -1]
    listen(link := started(board, project, motion, protocol.EVENTS | protocol.RAW_SAMPLES), 5)
    (flaw,) = link.health.flaws
    assert "the gyroscope opposes the tilt, as with gx, gy, gz reversed" in flaw


@pytest.mark.long
@pytest.mark.parametrize(("error", "count"), [(0.02, 0), (0.1, 1)])
def test_a_sensor_whose_clock_disagrees_is_named(board, project, caplog, error, count):
    install(bundle_of(project, None, board.architecture), board)
    board.sensors[""] = board.buses[0].chips[0x68] = Mpu(clock_error=error)
    listen(Link(board), 7)
    assert caplog.text.count("Its clock is off") == count


def test_a_glove_that_is_starting_behind_a_uart_keeps_its_sensors(tmp_path, caplog):
    project = kinekit.init("glove", tmp_path, "esp32")
    with VirtualBoard(profile=project.profile) as board:
        start_feed(deployed(board, project), project, None)
        listen(Link(board, protocol.EVENTS | protocol.POSES), 2)
    assert "Its clock is off" not in caplog.text


def test_doctor_names_a_dead_sensor(board, project):
    deployed(board, project)
    assert {finding.verdict for finding in kinekit.examine(project, board)} == {"ok"}
    board.sensor.stick(ZEROS)
    (problem,) = (finding for finding in kinekit.examine(project, board) if finding.verdict == "problem")
    assert problem.text.startswith("The sensor gives only zeros")


def commands(board, project, motion):
    deployed(board, project).perform(motion, 100)
    board.usb.reports.clear()
    return [event.label for event in kinekit.gestures(board, len(motion) / 100 - 0.1, True) if event.kind == "command"]


@pytest.mark.parametrize("share", [pytest.param(0, marks=pytest.mark.long), 1])
def test_a_sensor_that_fails_while_pointing_neither_clicks_nor_drags_the_pointer_on(board, project, share):
    project = edited(project, '"media"', '"pointer"', '["shake", "nod"]', "[]")
    motion = held_from(370, motion_of(rest(3), move(YAW, 30, 1.5, 0.5), rest(4)), share=share)
    assert commands(board, project, motion) == []
    times_s = [time_s for time_s, _ in board.usb.reports]
    assert 0.4 < times_s[-1] - times_s[0] < 1.4


@pytest.mark.parametrize("has_offsets", [pytest.param(False, marks=pytest.mark.long), True])
def test_a_sensor_too_quiet_to_show_its_noise_locks_nobody_out(board, project, has_offsets):
    motion = motion_of(rest(4), *WAKE, NOD, rest(4), RIGHT, rest(2), has_offsets=has_offsets)
    steps = np.repeat([0.05, 1], 3)
    assert commands(board, project, np.rint(motion / steps) * steps) == ["wake", "play_pause", "volume_up"]
