"""board.zip is the flash of a board that runs a stored project, with its modules as source."""

import json
import zipfile

import pytest

import kinekit
from benchmarks.peers_on_air import Computer, SlimeServer
from kinekit.board.link import Link
from kinekit.toolchain.compiler import compile_module
from release.frozen import FIRST, MONITOR_TOLERANCE_S, RELEASES, SECOND, assert_prints

STATE = "kinekit/state.json"
KEPT_FILES = {
    FIRST: {"calibration.json": FIRST.frozen / "settings/sideways-calibration.json"},
    SECOND: {
        "calibration.json": SECOND.stored / "headset/calibration.json",
        "bonds.json": SECOND.stored / "board/bonds.json",
        "wifi.json": SECOND.stored / "board/wifi.json",
    },
}
BONDED_KEY = bytes.fromhex("00010101010101000000000000000001")  # of the computer in bonds.json

only_the_second_release = pytest.mark.parametrize("release", [SECOND], ids=str)


@pytest.fixture(params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture
def head(release, tmp_path):
    return kinekit.load_project(release.copy_project(release.board_project, tmp_path))


@pytest.fixture
def released_board(board, release, head):
    board.wire(head)
    lay_release(board, release, KEPT_FILES[release])
    return board


def lay_release(board, release, kept_files):
    with zipfile.ZipFile(release.frozen / "board.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files |= {name: path.read_bytes() for name, path in kept_files.items()}
    for name, content in files.items():
        if module := name.endswith(".py") and name.partition(f"{release.board_version}/")[2]:
            compiled, content = compile_module(module, content.decode(), board.architecture)
            name = name.removesuffix(module) + compiled
        (board.flash / name).parent.mkdir(parents=True, exist_ok=True)
        (board.flash / name).write_bytes(content)
    board.power_cycle()


def state_of(board):
    return json.loads((board.flash / STATE).read_bytes())


def at_the_switch(board, monkeypatch, action):
    """Call `action(version)` once, when a new version has been verified and made current, but has not started."""
    write, released = board.write, state_of(board)["current"]

    def watchful_write(data):
        if (version := state_of(board)["current"]) != released:
            monkeypatch.setattr(board, "write", write)
            action(version)
        write(data)

    monkeypatch.setattr(board, "write", watchful_write)


def assert_runs(board, version):
    with Link(board) as link:
        assert link.settings["version"] == version
    assert [gesture.label for gesture in kinekit.gestures(board, seconds=4)] == ["still"]


def assert_has_kept_its_files(board, release):
    for name, path in KEPT_FILES[release].items():
        assert (board.flash / name).read_bytes() == path.read_bytes(), name


def reaches_its_computer(board):
    computer = Computer(board)
    computer.key = BONDED_KEY
    computer.connect()
    board.run_unread(0.5)
    computer.listen()
    return bool(computer.reports)  # only a bonded computer is told that no key is down


def test_the_released_firmware_gives_gestures(released_board, release):
    assert_runs(released_board, release.board_version)


def test_the_released_firmware_is_monitored_as_it_was(run, release, head):
    case = release.read("results.toml")["monitor"][release.board_project]
    is_calibrated = (head.folder / "calibration.json").exists()
    with kinekit.connect("sim", head) as board:
        lay_release(board, release, KEPT_FILES[release] if is_calibrated else {})
    assert_prints(run("monitor", "--port", "sim", "--feed", case["feed"], "--json"), case["lines"], MONITOR_TOLERANCE_S)


def test_a_deployment_replaces_the_release_and_keeps_the_boards_own_files(released_board, release, head):
    board = released_board
    bundle = kinekit.deploy(head, board)
    board.power_cycle()
    assert_runs(board, bundle.version)
    assert_has_kept_its_files(board, release)
    assert (board.flash / "main.py").read_bytes() == bundle.main
    assert list(board.flash.glob("*.bak")) == []  # the released main.py is known as kinekit's own


@only_the_second_release
def test_a_bonded_computer_needs_no_new_pairing_after_a_deployment(released_board, head):
    kinekit.deploy(head, released_board)
    assert reaches_its_computer(released_board)


@only_the_second_release
def test_a_deployment_joins_the_network_that_the_board_knows(released_board, release, monkeypatch):
    for name in ("KINEKIT_WIFI_SSID", "KINEKIT_WIFI_PASSWORD"):
        monkeypatch.delenv(name, raising=False)
    board, tracker = released_board, kinekit.load_project(release.stored / "tracker")
    board.wire(tracker)
    server = SlimeServer(board.now_s)
    board.radios.wifi.login = "café", "not a real password"
    board.radios.wifi.open_wire = lambda *_: server
    kinekit.deploy(tracker, board)
    board.run_unread(4)
    assert server.rotations
    assert_has_kept_its_files(board, release)


def test_a_version_that_fails_to_start_gives_way_to_the_release(released_board, release, head, monkeypatch):
    board = released_board

    def break_model(version):
        (model,) = (board.flash / "kinekit" / version).rglob("kinekit_model.py")
        model.write_text("1 // 0")

    at_the_switch(board, monkeypatch, break_model)
    with pytest.raises(kinekit.BoardError, match="ZeroDivisionError"):
        kinekit.deploy(head, board)
    assert_runs(board, release.board_version)
    board.power_cycle()
    assert_runs(board, release.board_version)
    assert_has_kept_its_files(board, release)


def test_the_released_launcher_starts_a_new_version(released_board, release, head, monkeypatch):
    board = released_board
    # What a power cut leaves, between the switch and the writing of main.py.
    left = {"main.py": (board.flash / "main.py").read_bytes()}
    at_the_switch(board, monkeypatch, lambda _: left.update({STATE: (board.flash / STATE).read_bytes()}))
    version = kinekit.deploy(head, board).version
    for name, content in left.items():
        (board.flash / name).write_bytes(content)
    assert state_of(board)["good"] == release.board_version
    board.power_cycle()
    assert_runs(board, version)
    assert state_of(board)["good"] == version
