"""Code that users wrote for the board. What a script is told is held in test_recognition.py."""

import json

import pytest

import kinekit
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import firmware_sources
from release.frozen import SECOND

LIBRARY = SECOND.read("library.toml")
CTRL_C = b"\x03"
KEYBOARD_REPORT = 1


@pytest.fixture
def wrist(board, tmp_path):
    project = kinekit.load_project(SECOND.copy_project("wrist", tmp_path))
    board.wire(project)
    return project


def test_a_script_types_and_is_told_of_ctrl_c(board, wrist):
    kinekit.deploy(wrist, board)
    board.perform(kinekit.read_recording(wrist.folder / "gestures.csv.gz").motion()[:400], 100)
    board.run_unread(7)
    keys = [(report[1], report[2]) for _, report in board.usb.reports if report[0] == KEYBOARD_REPORT and report[2]]
    assert sorted(keys) == [(0, 0x0C), (0, 0x2C), (2, 0x0B)]  # i, the gesture's own space, and H
    board.reopen()
    board.write(CTRL_C)
    board.run_unread(0.1)
    assert json.loads((board.flash / "heard.jsonl").read_text().splitlines()[-1]) == {"hook": "stop"}


@pytest.mark.parametrize(
    ("arguments", "on_ms", "level"),
    [
        ("'wrist'", 200, 1),
        ("'wrist', 400, 50", 400, 0.5),
        ("motor='wrist', pattern_ms=[100, 300, 200], strength_percent=70", 300, 0.7),
    ],
)
def test_a_script_buzzes_as_it_did(board, wrist, arguments, on_ms, level):
    (wrist.folder / "script.py").write_text(f"def setup(kit):\n    kit.buzz({arguments})\n")
    kinekit.deploy(wrist, board)
    board.power_cycle()
    levels = []
    for _ in range(150):
        board.run_unread(0.01)
        levels.append(board.motor_levels["wrist"])
    on = [each for each in levels if each]
    assert 10 * len(on) == pytest.approx(on_ms, abs=30) and on[-1] == pytest.approx(level, abs=0.01)


def test_the_library_gives_what_it_did(board, wrist):
    bench = Workbench(board)
    bench.load(firmware_sources("kinekit_fw.imu"))
    board.feel(kinekit.read_recording(wrist.folder / LIBRARY["feed"]).motion(), 100)
    bench.run(LIBRARY["program"])
    for expression, old in LIBRARY["values"].items():
        assert bench.evaluate(expression) == pytest.approx(old, abs=1e-3), expression
    for call in LIBRARY["calls_at_50_hz"]:
        bench.run(f"imu = {call}\nfor _ in range(100):\n    time.sleep_ms(10)\n    imu.update()")
        bench.run("time.sleep_ms(400)")
        assert bench.evaluate("imu.update()") == pytest.approx(20, abs=1), call
    with pytest.raises(kinekit.BoardError, match="OSError"):
        bench.run("Imu(i2c, address=0x69)")
