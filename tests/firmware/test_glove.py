import itertools
import operator
import re
import sys
import types
from unittest import mock

import numpy as np
import pytest

import kernels
import kinekit
from boards import bundle_of, deployed, edited
from kinekit import Glove
from kinekit.board.link import Link
from kinekit.wearers.feeds import act_out
from kinekit.wearers.hand import SensorErrors, SimulatedHand
from kinekit.wearers.hand_movements import SHAPES, exercise, shapes
from kinekit_fw import protocol


def straight_glove(board, movement, seconds):
    recording = SimulatedHand(0, SensorErrors(accel_offset_g=0), list(board.sensors)).perform(movement, seconds, 200)
    board.perform(np.hstack([recording.motion(f"{name}.") for name in board.sensors]), 200)


def last_pose(glove, seconds):
    return list(glove.poses(seconds))[-1]


@pytest.fixture
def glove(board, glove_project):
    straight_glove(deployed(board, glove_project), shapes([("", 0.2), ("fist", 9)]), 2)
    with Glove(board) as glove:
        assert last_pose(glove, 1).missing == ()
        yield glove


def test_shapes_come_once_each(board, glove_project):
    names = ["open", "fist", "open", "point", "fist", "open", "pinch", "open"]
    straight_glove(deployed(board, glove_project), shapes([(name, 1) for name in names]), 8)
    assert [event.label for event in kinekit.gestures(board, 8) if event.label != "none"] == names


def test_a_shape_does_not_flicker_at_its_edge(board, glove_project):
    def hovering(times_s):
        curl = 0.68 + 0.06 * np.sin(2 * np.pi * times_s)
        return np.zeros((len(times_s), 3)), curl[:, None, None] * np.full((5, 2), 90)

    straight_glove(deployed(board, glove_project), hovering, 4)
    assert [event.label for event in kinekit.gestures(board, 3.5) if event.label != "none"] == ["fist"]


def test_a_sensor_that_drops_out_is_reported_and_picked_up_again(board, glove):
    channel = board.buses[0].multiplexer.channels[2]
    saved = dict(channel)
    channel.clear()
    poses = list(glove.poses(1))
    assert poses[-1].missing == ("index1", "index2")
    assert len(poses) > 95
    assert poses[-1].fingers["index"].confidence == 0
    assert poses[-1].fingers["ring"].confidence > 0.8
    for chip in saved.values():
        chip.power_on()
    channel.update(saved)
    pose = last_pose(glove, 4)
    assert pose.missing == ()
    assert pose.fingers["index"].mcp == pytest.approx(85, abs=2)


def test_the_fingers_go_on_without_the_hands_sensor(board, glove):
    board.buses[0].multiplexer.channels[0].clear()
    pose = last_pose(glove, 1)
    assert pose.missing == ("hand",)
    assert 0 < pose.fingers["ring"].confidence < 0.3
    assert pose.fingers["ring"].pip == pytest.approx(95, abs=2)


def test_a_sensor_that_lost_power_for_a_moment_is_set_up_again(board, glove):
    board.sensors["ring1"].power_on()
    assert last_pose(glove, 2).fingers["ring"].mcp == pytest.approx(85, abs=2)
    assert board.sensors["ring1"].registers[0x1B] == 3 << 3


def test_a_stuck_bus_is_clocked_free(board, glove):
    board.buses[0].stuck_clocks = 9
    assert last_pose(glove, 1).missing == ()
    assert not board.buses[0].is_stuck


def test_a_shorted_channel_is_cut_off_by_the_reset_pin(board, glove):
    board.buses[0].multiplexer.shorted = 3
    poses = list(glove.poses(2))
    assert poses[-1].missing == ("middle1", "middle2")
    assert len(poses) > 170


def test_a_late_frame_is_counted_and_loses_no_angle(board, glove):
    board.stall(0.1)
    assert last_pose(glove, 1.2).fingers["ring"].mcp == pytest.approx(85, abs=2)
    assert glove.link.health.lost_samples in (9, 10)


def test_two_buses_and_some_fingers_of_a_left_hand_calibrate_and_stay_calibrated(board, glove_project):
    unwanted = [
        line
        for line in (glove_project.folder / "kinekit.toml").read_text().splitlines(True)
        if re.match(r"(middle|ring|little)\d", line)
    ]
    removals = itertools.chain(*((line, "") for line in unwanted))
    project = edited(
        glove_project, 'side = "right"', 'side = "left"', "channel = 2,", "bus = 1, channel = 0,", *removals
    )
    board.wire(project)
    calibration = kinekit.calibrate(project, board)
    assert np.degrees(np.arccos(calibration.planes["thumb"][0] / 4096)) == pytest.approx(50, abs=4)
    kinekit.deploy(project, board)
    board.perform(act_out(project, [("", 2), ("fist", 3)], 0), 400)
    with Glove(board) as glove:
        pose = last_pose(glove, 4)
        assert glove.link.health.trouble is None
    assert (pose.side, list(pose.fingers)) == ("left", ["thumb", "index"])
    found = [(finger.mcp, finger.pip) for finger in pose.fingers.values()]
    assert np.array(found) == pytest.approx(np.array(SHAPES["fist"][:2]), abs=2.5)


@pytest.mark.parametrize("text", ["{", "[]", '{"version": 1, "app": "glove", "sensors": {"hand": [1]}, "planes": {}}'])
def test_a_damaged_calibration_does_not_stop_the_board(board, glove_project, text):
    (board.flash / "calibration.json").write_text(text)
    with Glove(deployed(board, glove_project)) as glove:
        assert last_pose(glove, 1).shape == "open"
        assert "kinekit calibrate" in glove.link.health.trouble


def opengloves_lines(board, seconds, reply=b"A0B0C0D0E0\n"):
    """Plays the driver, which answers every line."""
    until_s, text = board.now_s() + seconds, b""
    while board.now_s() < until_s:
        text += (data := board.read(0.01))
        board.write(reply * data.count(b"\n"))
    return text.decode().split("\n")[1:-1]


def test_opengloves(board, glove_project):
    straight_glove(
        deployed(board, edited(glove_project, "opengloves = false", "opengloves = true")),
        shapes([("", 0.5), ("fist", 9)]),
        2,
    )
    lines = opengloves_lines(board, 2)
    assert len(lines) > 90
    assert {len(line) for line in lines} == {127}
    first, last = (dict(re.findall(r"(\([A-Z]+\)|[A-Z])(\d*)", line)) for line in (lines[15], lines[-1]))
    assert "L" in last and "L" not in first
    assert int(first["B"]) < 100 < 4000 < int(last["B"]) <= 4095
    assert int(last["(EAB)"]) == pytest.approx(85 / 90 * 4095, abs=100)

    board.write(b"F170.00G0.25H0.50\n")
    opengloves_lines(board, 0.2)
    assert list(board.motor_levels.values()) == [pytest.approx(0.5, abs=0.01)] * 5
    opengloves_lines(board, 0.1)
    assert not any(board.motor_levels.values())

    board.write(b"F170.00G9.00H1.00\n")
    opengloves_lines(board, 1.2, reply=b"")
    assert not any(board.motor_levels.values())
    with Glove(board) as glove:
        assert last_pose(glove, 0.5).shape == "fist"


LOCKED_LOOP = """
import micropython
from kinekit_fw import start
loop = start.build('kinekit/settings.json')[0]
def run_locked():
    micropython.heap_lock()
    try:
        for _ in range(24):
            loop.run_once()
            time.sleep_ms(10)
        loop.link.subscribe(15)
        loop.link.commands[18](buzz, 5)
        for _ in range(8):
            loop.run_once()
            time.sleep_ms(15)
        loop.link.subscribe(0)
        for _ in range(3):
            loop.run_once()
            time.sleep_ms(20)
    finally:
        micropython.heap_unlock()
buzz = [18, 0, 1, 100, 50]
run_locked()
"""


def test_the_glove_runs_with_the_heap_locked(bench, glove_project):
    if bench.architecture == "sim-cpython":
        pytest.skip("CPython cannot lock its heap")
    project = edited(
        glove_project, "opengloves = false", "opengloves = true", "pin = 11", 'driver = "drv2605l", channel = 6'
    )
    bench.board.wire(project)
    bench.load_bundle(bundle_of(project, None, bench.architecture))
    output = bench.run(LOCKED_LOOP)
    assert "(EAC)" in output
    assert sum(line.startswith(f"#{chr(48 + 2 * protocol.POSE)}") for line in output.splitlines()) > 2


def test_full_rate_poses_fit_through_a_uart(board, tmp_path):
    glove = edited(kinekit.init("glove", tmp_path, "esp32"), "rate_hz = 50", "rate_hz = 100")
    straight_glove(deployed(board, glove), exercise("waving", 0), 5)
    link = Link(board, protocol.EVENTS | protocol.POSES)
    list(link.frames(1.5))
    dropped = link.health.dropped_frames
    assert sum(frame.kind == protocol.POSE for frame in link.frames(3)) >= 298
    assert link.health.dropped_frames == dropped


@pytest.mark.parametrize("phase_us", range(0, 8000, 1000))
def test_a_sleep_that_jitters_by_a_millisecond_loses_no_frame_at_any_phase(phase_us, monkeypatch):
    monkeypatch.setitem(sys.modules, "machine", mock.Mock())
    module = kernels.firmware("drivers.sensor_array")
    polls_us = iter((8000 * np.arange(1, 101) + np.random.default_rng(0).integers(-500, 500, 100)).tolist())
    clock = types.SimpleNamespace(ticks_us=lambda: next(polls_us), ticks_diff=operator.sub)
    monkeypatch.setitem(vars(module), "time", clock)
    source = types.SimpleNamespace(_polled_us=0, _spare_us=phase_us, _period_us=8000)
    assert [module.SensorArray._periods_passed(source) for _ in range(100)] == [1] * 100
