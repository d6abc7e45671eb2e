"""The user's script inside the app, and the library inside the user's main.py."""

import json
import re
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from mpremote import mip

import kinekit
from boards import deployed, edited
from kinekit.board.link import Link
from kinekit.project import nearest_project
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import firmware_sources
from kinekit.wearers.feeds import start_feed
from kinekit_fw import protocol

DOCS = Path(__file__).parents[2] / "docs"
LED = 25


def example(page):
    return re.search(r"(?s)```python\n(.*?)```", (DOCS / page).read_text("utf-8"))[1]


def scripted(project, source, actions=()):
    (project.folder / "script.py").write_text(source, "utf-8")
    if project.settings.script:
        return project
    return edited(project, "[motors]", f'[script]\nfile = "script.py"\nactions = {json.dumps(actions)}\n[motors]')


def test_the_guides_script_lights_the_led_on_a_gesture(board, project):
    source = example("script.md")
    assert len(source.splitlines()) <= 10
    start_feed(deployed(board, scripted(project, source)), project, None)
    levels = [(event.label, board.pins.get(LED)) for event in kinekit.gestures(board, 10)]
    assert ("nod", 1) in levels and ("shake", 0) in levels and ("nod", 0) not in levels


def test_it_hears_commands_and_sends_its_own(board, project):
    source = "def on_command(kit, name):\n    if name == 'wake' and not kit.is_awake:\n        kit.send('type:Hi')\n"
    project = scripted(project, source, ["type:Hi"])
    start_feed(deployed(board, project), project, None)
    assert [each.label for each in kinekit.gestures(board, 9, True) if each.kind == "command"] == ["wake", "type:Hi"]
    assert [report[2] for _, report in board.usb.reports if report[0] == 1 and report[2]] == [0x0B, 0x0C]


CRASH = """\
from machine import Pin
began = []
def on_event(kit, event):
    if event.label == "shake":
        kit.buzz("head", 60_000)
        kit.send("type:aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa")
        began.append(0)
def update(kit):
    if began:
        began.append(0)
    if len(began) > 10 and kit._rig.mouse._down:
        Pin(10, Pin.OUT, value=1)
        1 // 0
def stop(kit):
    Pin("LED", Pin.OUT, value=1)
"""


def test_an_exception_is_reported_leaves_nothing_on_and_locks_nobody_out(board, project, caplog):
    project = scripted(edited(project, '["shake", "nod"]', "[]"), CRASH, ["type:" + 42 * "a"])
    start_feed(deployed(board, project), project, None)
    link = Link(board, protocol.EVENTS | protocol.POSES)
    assert any(board.motor_levels["head"] and board.usb.is_holding for _ in link.frames(9))
    board.run_unread(0.4)
    assert (board.motor_levels["head"], board.usb.is_holding, board.pins[LED]) == (0, False, 1)
    assert sum(bool(report[2]) for _, report in board.usb.reports if report[0] == 1) < 5
    link.close()
    assert "play_pause" in [event.label for event in kinekit.gestures(board, 12, commands=True)]
    assert re.search("script has stopped.*ZeroDivisionError.*line 1[34]", caplog.text) and board.resets == 0


@pytest.mark.parametrize("source", ["import nothing\ndef update(kit): pass", "def setup(kit):\n    kit.buzz('hed')"])
def test_a_script_that_fails_at_once_is_rolled_back_with_the_rest(board, project, source):
    project = scripted(project, "from machine import Pin\ndef setup(kit):\n    Pin('LED', Pin.OUT).on()\n")
    good = kinekit.deploy(project, board)
    with pytest.raises(kinekit.BoardError, match=r"did not start: .*(nothing|hed).*last good version is running"):
        kinekit.deploy(scripted(project, source), board)
    with Link(board) as link:
        list(link.frames(0.5))
        assert (link.settings["version"], board.pins[LED]) == (good.version, 1)


def test_a_script_that_fails_at_a_later_power_up_does_not_stop_the_board(board, project, caplog):
    (board.flash / "needed").touch()
    deployed(board, scripted(project, "def setup(kit):\n    open('needed').close()\n"))
    (board.flash / "needed").unlink()
    start_feed(board, project, None)
    assert "wake" in [event.label for event in kinekit.gestures(board, 9, commands=True)]
    assert "script has stopped" in caplog.text


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def on_event(kit, event)\n    pass", "line 1"),
        ("\ndef on_gesture(kit, event): pass", "line 2: nothing calls on_gesture"),
        ("def on_event(event): pass", r"def on_event\(kit, event\)"),
        ("x = 1", "would do nothing"),
        ("x = " + "(" * 5000, "line 1"),
        ("#" * 100_001, "longer than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_in_it_is_named_before_the_board_is_touched(project, source, cause):
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.build(scripted(project, source))


def test_the_guides_main_py_follows_a_turn_from_a_plain_bus(bench):
    bench.load(firmware_sources("kinekit_fw.imu"))
    motion = np.tile([0, 0.5, 0.866, 3, -2, 5], (300, 1))
    motion[200:250, 4:] += 60 * motion[0, 1:3]  # 30° about the vertical
    bench.board.wire(nearest_project())
    bench.board.feel(motion, 100)
    bench.run(example("library.md").replace("while True:", "for _ in range(30):").replace("print(", "last = ("))
    assert bench.evaluate("last") == pytest.approx((30, 0, 30), abs=0.5)
    assert bench.evaluate("imu.acceleration_g + imu.rates_dps") == pytest.approx([0, 0.5, 0.866, 0, 0, 0], abs=0.1)


def test_a_sensor_that_is_not_there_is_an_error(board):
    """Not on the shared emulated Pico: after a refused address, its I2C block fails the next test's first transfer."""
    board.wire(nearest_project())
    (bench := Workbench(board)).load(firmware_sources("kinekit_fw.imu"))
    with pytest.raises(kinekit.BoardError, match="no sensor answers at 0x69"):
        bench.run(example("library.md").replace("Imu(i2c)", "Imu(i2c, 0x69)"))


def test_mip_installs_the_package_of_each_architecture(run, tmp_path):
    packages = run("build", "--library").split()
    assert [Path(path).parent.name for path in packages] == [
        f"6.3-{a}" for a in ("armv6m", "armv7m", "rv32imc", "xtensawin")
    ]
    for path, code in zip(packages, (4, 5, 11, 10), strict=True):
        board = Mock()
        mip._install_package(board, path, None, "lib", None, True)
        files = {call.args[0]: call.args[1] for call in board.fs_writefile.call_args_list}
        assert set(files) == {f"lib/{name[:-2]}mpy" for name in firmware_sources("kinekit_fw.imu")}
        assert files["lib/kinekit_fw/motion/orientation.mpy"][2] >> 2 == code
