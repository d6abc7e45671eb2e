"""`doctor --self-test` and `bench --port`, through a port that does not say that its board is simulated."""

import json

import numpy as np
import pytest

import kinekit
from boards import deployed, deployed_file, edited
from heads import motion_of, rest
from kinekit.board.link import Link


class Cable(kinekit.Port):
    def __init__(self, board):
        self.name, self.architecture, self._board = "cable", board.architecture, board

    def write(self, data):
        self._board.write(data)

    def _receive(self, timeout_s):
        return self._board.read(timeout_s)

    def now_s(self):
        return self._board.now_s()

    def reopen(self):
        self._board.reopen()

    def close(self):
        pass


@pytest.fixture
def cable(board, project, monkeypatch):
    deployed(board, project).feel(motion_of(rest(10)), 100, repeat=True)
    for module in ("board.port", "connection"):
        monkeypatch.setattr(f"kinekit.{module}.SerialPort", lambda name: Cable(board))
    return Cable(board)


def test_a_sound_board_passes_and_is_left_running(run, board, project, cable):
    report = run("doctor", project.folder, "--port", "cable", "--self-test")
    assert {line.split(":")[0] for line in report.splitlines()} == {"ok"}
    for text in ("Swings gives the host's", "predict gives the host's", " free.", "0 samples were lost", "0 of 100"):
        assert text in report
    noise_mg, noise_dps = map(float, report.split("noise of ")[1].split()[:4:3])
    assert (noise_mg, noise_dps) == pytest.approx((5, 0.1), rel=0.25)
    assert str(project.folder) not in report
    assert not any(any(report[1:]) for _, report in board.usb.reports)
    assert Link(cable).settings["app"] == "head"


def test_a_kernel_that_computes_wrongly_is_named(board, project, cable):
    path = deployed_file(board, "kinekit_fw/control/head/body.py")
    path.write_text(path.read_text().replace("const(1024)", "const(1025)"))
    problems = [each.text for each in kinekit.self_test(project, cable) if each.verdict == "problem"]
    assert [text.split()[0] for text in problems] == ["control.head.swings.Swings"]


@pytest.mark.parametrize(("noise", "words"), [(0, "may be stuck"), (3, "may be faulty")])
def test_a_sensor_that_is_too_quiet_or_too_noisy_is_doubted(board, project, cable, noise, words):
    board.feel(np.random.default_rng(0).normal([0, 0, 1, 0, 0, 0], [0, 0, 0, noise, 0, 0], (500, 6)), 100, repeat=True)
    last = list(kinekit.self_test(project, cable))[-1]
    assert last.verdict == "warning" and words in last.text


def test_a_project_that_has_changed_is_to_be_deployed_first(project, cable):
    last = list(kinekit.self_test(edited(project, '"media"', '"slides"'), cable))[-1]
    assert last.verdict == "problem" and "kinekit deploy" in last.text


def test_bench_runs_on_a_board_and_leaves_its_files_as_they_were(run, board, cable):
    files = {path: path.read_bytes() for path in board.flash.rglob("*") if path.is_file()}
    results = json.loads(run("bench", "orientation", "svm", "app", "--port", "cable", "--json"))
    assert [result["case"] for result in results] == ["orientation", "svm", "app"]
    assert results[2]["us"] > 300  # the wires alone, for this board's clock stands still while it computes
    assert {path: path.read_bytes() for path in board.flash.rglob("*") if path.is_file()} == files
    assert Link(cable).settings["app"] == "head"
    assert "the case `app`" in run("bench", "glove-frame", "--port", "cable", fails=True)
    assert "stands still" in run("bench", "--port", "sim", fails=True)
