import dataclasses
import json
import shutil

import pytest

import kinekit
from boards import deployed, edited
from kinekit.board import deployment
from kinekit.board.link import Link
from kinekit.board.repl import Repl
from kinekit.simulation.virtual_board import VirtualBoard


def running_version(board):
    with Link(board) as link:
        return link.settings["version"]


@pytest.mark.long
def test_a_power_cut_at_any_write_leaves_a_version_that_starts(board, project, tmp_path):
    kinekit.deploy(edited(project, '"media"', '"slides"'), board)  # a still older version, which gets removed
    old = kinekit.deploy(edited(project, '"slides"', '"switch"'), board).version
    (board.flash / "calibration.json").write_text("kept")
    cuts = []
    board.on_flash_change = lambda: cuts.append(shutil.copytree(board.flash, tmp_path / str(len(cuts))))
    new = kinekit.deploy(edited(project, '"switch"', '"menu"'), board).version
    versions = []
    for flash in cuts:
        with VirtualBoard(flash) as revived:
            versions.append(running_version(revived))
        assert (flash / "calibration.json").read_text() == "kept"
    switched = versions.index(new)
    assert versions == [old] * switched + [new] * (len(cuts) - switched)
    assert switched > 100


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("def predict(features): return 1 // 0", "ZeroDivisionError"),
        ("def (", "SyntaxError"),
        ("import time\ndef predict(features):\n while True: time.sleep_ms(100)", "it hung"),
    ],
)
def test_a_version_that_fails_to_start_gives_way_to_the_last_good_one(board, project, monkeypatch, code, cause):
    good = kinekit.deploy(project, board)
    bad = dataclasses.replace(
        good, version="bad", files=good.files | {"kinekit_model.py": f"BOUNDS = None\n{code}".encode()}
    )
    monkeypatch.setattr("kinekit.workflows.building.build", lambda *_: bad)
    with pytest.raises(kinekit.BoardError, match=f"did not start: .*{cause}.*last good version is running"):
        kinekit.deploy(project, board)
    board.power_cycle()
    assert running_version(board) == good.version


def test_a_pulled_plug_during_the_trial_does_not_condemn_a_version(board, project):
    kinekit.deploy(project, board)
    bundle = kinekit.build(edited(project, '"media"', '"menu"'), board.architecture)
    deployment.install(bundle, board)
    board.run_unread(0.3)
    board.power_cycle()
    board.run_unread(2)
    assert json.loads((board.flash / "kinekit" / "state.json").read_text())["good"] == bundle.version


def test_the_watchdog_restarts_a_hung_loop_but_leaves_the_repl_alone(board, project):
    deployed(board, project).stall(6)
    assert running_version(board)
    assert board.resets == 1
    repl = Repl(board)
    repl.enter()
    board.run_unread(3600)
    assert repl.evaluate("1 + 1") == 2
    assert board.resets == 1


def test_the_safe_mode_pin_reaches_the_repl_whatever_is_deployed(board, project):
    deployed(board, project)
    (board.flash / "kinekit" / "state.json").write_text("{")
    board.grounded_pins.add(project.profile.safe_mode_pin)
    board.power_cycle()
    with pytest.raises(kinekit.BoardError, match="safe mode"):
        kinekit.deploy(project, board)
    assert board.usb.configuration == b""
    board.grounded_pins.clear()
    board.power_cycle()
    assert running_version(board)


def test_deploy_all_goes_on_after_a_failure(run, project, monkeypatch, tmp_path):
    monkeypatch.setattr("kinekit.board.port.find_ports", lambda: [str(tmp_path / "gone"), "sim"])
    assert "1 of 2 boards" in run("deploy", project.folder, "--all", fails=True)
    with kinekit.connect("sim", project) as board:
        assert running_version(board)
