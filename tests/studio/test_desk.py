import time

import pytest

import kinekit
from kinekit.board.link import Link
from kinekit.live.attitude import Attitude
from kinekit.live.watcher import Watcher
from kinekit.studio.desk import Desk
from kinekit.wearers.feeds import start_feed


def until(condition):
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.01)


def test_a_pulled_cable_keeps_the_recording_and_the_board_is_found_again(tmp_path):
    project, watcher = kinekit.init("wrist", tmp_path), Watcher()
    desk = Desk(tmp_path, "sim", watcher)

    def work(project, port, job):
        def on_prompt(prompt):
            port.unplugged = prompt.phase == "take" and prompt.elapsed_s > 2
            desk.show(prompt)

        watcher.is_hurried = True
        return kinekit.record(project, port, "ada", ["wave"], 60, on_prompt)

    with pytest.raises(kinekit.BoardError, match="no board yet"):
        desk.begin("Recording", work)
    desk.start()
    until(lambda: desk.port)
    first_port, job = desk.port, desk.begin("Recording", work)
    with pytest.raises(kinekit.BoardError, match="busy"):
        desk.begin("Recording", work)
    until(lambda: job.is_over)
    assert "Check the cable" in str(job.result.stopped_by)
    assert list(kinekit.read_recording(project.folder / "data/ada/session-01.csv").texts["label"]).count("wave") > 140
    until(lambda: desk.port not in (None, first_port) and watcher.link and watcher.link.port is desk.port)
    desk.close()


def test_watching_the_samples_does_not_stop_a_wearers_commands(project):
    watcher = Watcher()
    watcher.is_hurried = True
    with kinekit.connect("sim", project) as board:
        kinekit.calibrate(project, board)
        kinekit.deploy(project, board)
        start_feed(board, project, None)
        board.onlooker = watcher
        with Link(board) as link:
            list(link.frames(14))
    assert [each.label for each in watcher.events if each.kind == "command"] == ["play_pause", "wake"]
    assert (watcher.mode, watcher.recognised[None].label) == ("awake", "nod")
    serial, rows = watcher.samples.since(0, ["az"])
    assert len(rows) == serial > 1000 and watcher.samples.since(serial - 1, ["az"]) == (serial, rows[-1:])


def test_a_glove_on_a_uart_sends_poses_and_leaves_room_for_its_events(tmp_path):
    project, watcher = kinekit.init("glove", tmp_path, "esp32"), Watcher()
    watcher.is_hurried = True
    with kinekit.connect("sim", project) as board:
        kinekit.deploy(project, board)
        start_feed(board, project, None)
        board.onlooker = watcher
        with Link(board) as link:
            list(link.frames(3))
    assert watcher.signals[:2] == ["thumb.mcp", "thumb.pip"] and "hand.ax" not in watcher.signals
    assert len(watcher.pose["fingers"]) == 5 and link.health.dropped_frames == 0


def test_the_drawn_orientation_follows_rates_and_returns_to_gravity():
    attitude = Attitude([0, 0, 1])
    for _ in range(100):
        attitude.step([0, 0, 1], [0, 0, 90], 0.01)
    assert attitude.quaternion == pytest.approx([0.5**0.5, 0, 0, 0.5**0.5], abs=1e-3)
    attitude, rolled = Attitude([0, 0, 1]), [0.5**0.5, 0.5**0.5, 0, 0]
    for _ in range(600):
        attitude.step([0, 1, 0], [0, 0, 0], 0.01)
    assert attitude.quaternion == pytest.approx(rolled, abs=1e-3)
    assert Attitude([0, 1, 0]).quaternion == pytest.approx(rolled)
