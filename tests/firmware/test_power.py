import numpy as np
import pytest

import kinekit
from benchmarks.peers_on_air import SlimeServer
from benchmarks.radio_soak import soak
from boards import bundle_of, deployed, edited, with_tables
from heads import NOD, WAKE, motion_of, rest
from kinekit.board.link import Link
from kinekit.simulation.workbench import Workbench


def health(board):
    with Link(board) as link:
        list(link.frames(2.5))
    return link.health


def buzzes(board, seconds):
    levels = [0]
    for _ in range(round(seconds * 25)):
        board.run_unread(0.04)
        levels.append(board.motor_levels["head"] > 0)
    return np.count_nonzero(np.diff(levels) > 0)


@pytest.mark.parametrize(("board_name", "pin"), [("pico", 26), ("esp32", 34)])
def test_a_low_battery_is_felt_once_in_a_while_and_a_missing_one_never(board, project, board_name, pin):
    deployed(board, with_tables(edited(project, "usb = true", "usb = false"), board_name, f"[battery]\npin = {pin}"))
    assert (health(board).battery_v, buzzes(board, 3)) == (pytest.approx(3.9, abs=0.01), 0)
    board.pin_volts[pin] = 3.4 / 2
    assert buzzes(board, 40) == 4
    assert health(board).trouble == "The battery is low. Charge it." and health(board).battery_percent < 5
    board.pin_volts[pin] = 0
    board.power_cycle()
    assert buzzes(board, 10) == 0


def test_it_rests_while_it_sleeps_and_nothing_moves_and_still_wakes(board, project):
    project = with_tables(project, "esp32-s3", '[bluetooth]\n[opentrack]\nserver = "192.0.2.1"\n')
    board.wire(project)
    board.radios.wifi.open_wire = lambda *_: SlimeServer(board.now_s, is_running=False)
    deployed(board, project).perform(motion_of(rest(20), *WAKE[1:], NOD, rest(9)), 100)
    board.run_unread(10)
    idle_s, reported = board.idle_s, health(board).awake_share
    assert 1 - (board.idle_s - idle_s) / 2.7 < 0.25 and 0.05 < reported < 0.25
    assert board.radios.bluetooth.advertising.interval_us > 1e6 and board.radios.wifi.power_mode == 2
    events = kinekit.gestures(board, 19, commands=True)
    assert [event.label for event in events if event.kind == "command"] == ["wake", "play_pause"]
    assert board.radios.bluetooth.advertising.interval_us < 1e5 and board.radios.wifi.power_mode == 1
    assert health(board).lost_samples == 0


LOCKED = """
import micropython
def run_locked():
    micropython.heap_lock()
    try:
        loop.link.subscribe(9)
        for _ in range(120):
            loop.run_once()
            time.sleep_ms(10)
    finally:
        micropython.heap_unlock()
"""


def test_rotations_go_out_with_the_heap_locked(board, glove_project):
    if board.architecture == "sim-cpython":
        pytest.skip("CPython cannot lock its heap")
    project = with_tables(glove_project, "pico2-w", '[slimevr]\nserver = "192.0.2.1"\n[battery]\npin = 26')
    board.wire(project)
    server = SlimeServer(board.now_s)
    board.radios.wifi.open_wire = lambda *_: server
    (board.flash / "wifi.json").write_text('{"ssid": "a", "password": ""}')
    bench = Workbench(board)
    bench.load_bundle(bundle_of(project, None, bench.architecture))
    bench.run(f"from kinekit_fw import start\nloop = start.build('kinekit/settings.json')[0]\n{LOCKED}")
    bench.run("for _ in range(400): loop.run_once(); time.sleep_ms(10)")
    server.recv, before = lambda most: b"", len(server.rotations[18])  # what comes in does allocate
    bench.run("run_locked()")
    assert len(server.rotations[18]) - before > 100


@pytest.mark.long
def test_a_short_soak_on_the_air(project):
    result = soak(project, 240)
    assert len(result.faults) == 9 and not (result.other_text or result.board.resets or result.stuck_keys)
    assert result.presses > 5 and result.leaks == 0 and abs(result.uncounted_samples) <= result.faults.total()
    assert result.uncounted_frames == 0
