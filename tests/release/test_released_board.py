"""board.zip is the flash of a board that runs the stored head project, with its modules as source."""

import json
import shutil
import zipfile

import pytest

import kinekit
from kinekit.board.link import Link
from kinekit.toolchain.compiler import compile_module
from release.frozen import FROZEN, MONITOR_TOLERANCE_S, assert_prints, copy_project, read

RELEASE = "release-0.1.0"  # in place of the hash, which an unchanged firmware would share
STATE = "kinekit/state.json"


@pytest.fixture
def head(tmp_path):
    return kinekit.load_project(copy_project("head", tmp_path))


@pytest.fixture
def released_board(board, head):
    board.wire(head)
    lay_release(board)
    return board


def lay_release(board):
    with zipfile.ZipFile(FROZEN / "board.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    for name, content in files.items():
        if module := name.endswith(".py") and name.partition(f"{RELEASE}/")[2]:
            compiled, content = compile_module(module, content.decode(), board.architecture)
            name = name.removesuffix(module) + compiled
        (board.flash / name).parent.mkdir(parents=True, exist_ok=True)
        (board.flash / name).write_bytes(content)
    board.power_cycle()


def state_of(board):
    return json.loads((board.flash / STATE).read_bytes())


def at_the_switch(board, monkeypatch, action):
    """Call `action(version)` once, when a new version has been verified and made current, but has not started."""
    write = board.write

    def watchful_write(data):
        if (version := state_of(board)["current"]) != RELEASE:
            monkeypatch.setattr(board, "write", write)
            action(version)
        write(data)

    monkeypatch.setattr(board, "write", watchful_write)


def assert_runs(board, version):
    with Link(board) as link:
        assert link.settings["version"] == version
    assert [gesture.label for gesture in kinekit.gestures(board, seconds=4)] == ["still"]


def test_the_released_firmware_gives_gestures(released_board):
    assert_runs(released_board, RELEASE)


def test_the_released_firmware_is_monitored_as_it_was(run, head):
    case = read("results.toml")["monitor"]["head"]
    with kinekit.connect("sim", head) as board:
        lay_release(board)
    assert_prints(run("monitor", "--port", "sim", "--feed", case["feed"], "--json"), case["lines"], MONITOR_TOLERANCE_S)


def test_a_deployment_replaces_the_release_and_keeps_the_calibration(released_board, head):
    board, calibration = released_board, FROZEN / "settings/sideways-calibration.json"
    shutil.copy(calibration, board.flash / "calibration.json")
    bundle = kinekit.deploy(head, board)
    board.power_cycle()
    assert_runs(board, bundle.version)
    assert (board.flash / "calibration.json").read_bytes() == calibration.read_bytes()
    assert (board.flash / "main.py").read_bytes() == bundle.main
    assert list(board.flash.glob("*.bak")) == []  # the released main.py is known as kinekit's own


def test_a_version_that_fails_to_start_gives_way_to_the_release(released_board, head, monkeypatch):
    board = released_board

    def break_model(version):
        (model,) = (board.flash / "kinekit" / version).rglob("kinekit_model.py")
        model.write_text("1 // 0")

    at_the_switch(board, monkeypatch, break_model)
    with pytest.raises(kinekit.BoardError, match="ZeroDivisionError"):
        kinekit.deploy(head, board)
    assert_runs(board, RELEASE)
    board.power_cycle()
    assert_runs(board, RELEASE)


def test_the_released_launcher_starts_a_new_version(released_board, head, monkeypatch):
    board = released_board
    # What a power cut leaves, between the switch and the writing of main.py.
    left = {"main.py": (board.flash / "main.py").read_bytes()}
    at_the_switch(board, monkeypatch, lambda _: left.update({STATE: (board.flash / STATE).read_bytes()}))
    version = kinekit.deploy(head, board).version
    for name, content in left.items():
        (board.flash / name).write_bytes(content)
    assert state_of(board)["good"] == RELEASE
    board.power_cycle()
    assert_runs(board, version)
    assert state_of(board)["good"] == version
