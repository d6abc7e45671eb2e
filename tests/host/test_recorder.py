import errno
import os
from unittest import mock

import numpy as np
import pytest

import kinekit
from kinekit.recordings.folder_names import folder_for
from kinekit.recordings.labels import runs
from kinekit.simulation.virtual_board import VirtualBoard


def test_takes_are_labelled_and_calibrated(project, board):
    prompts = []
    result = kinekit.record(project, board, "Zoë", ["still", "shake"], 4, prompts.append)
    recording = kinekit.read_recording(result.path)
    assert result.path == project.folder / "data" / "Zoë" / "session-01.csv"
    assert (result.seconds, result.lost_samples, result.stopped_by) == (14, 0, None)
    assert recording.texts["label"].tolist() == [""] * 350 + ["still"] * 350 + [""] * 350 + ["shake"] * 350
    assert np.abs(recording.motion()[350:700, 3:].mean(axis=0)).max() < 1.5
    assert recording.motion()[1050:, 5].std() > 15
    assert list(dict.fromkeys((prompt.phase, prompt.label) for prompt in prompts)) == [
        ("settle", ""),
        *((phase, label) for label in ("still", "shake") for phase in ("countdown", "take")),
    ]
    assert kinekit.record(project, board, "Zoë", ["nod"], 1).path.name == "session-02.csv"


@pytest.mark.parametrize("stop", [KeyboardInterrupt, kinekit.DisconnectedError])
def test_ctrl_c_or_a_pulled_cable_keeps_what_was_recorded(project, board, stop):
    def interrupt(prompt):
        if prompt.phase == "take" and prompt.elapsed_s >= 2:
            if stop is KeyboardInterrupt:
                raise KeyboardInterrupt
            board.unplugged = True

    result = kinekit.record(project, board, "me", ["nod"], 10, interrupt)
    assert isinstance(result.stopped_by, stop)
    assert kinekit.read_recording(result.path).texts["label"].tolist().count("nod") == pytest.approx(151, abs=2)


def test_a_missing_sensor_is_explained(project, board):
    board.buses[0].chips.clear()
    with pytest.raises(kinekit.BoardError, match="No answer from the sensor"):
        kinekit.record(project, board, "me")


def test_a_name_cannot_leave_the_data_folder(project, board):
    with pytest.raises(kinekit.DataError, match="cannot be a folder"):
        kinekit.record(project, board, "../x")


@pytest.mark.parametrize("person", ["CON", "aux", "com1.old", "Ann.", "Ann ", " "])
def test_a_name_that_windows_cannot_hold_is_refused(project, person):
    with pytest.raises(kinekit.DataError, match="cannot be a folder's on Windows"):
        kinekit.record(project, None, person)
    assert not (project.folder / "data").exists()


def test_the_remedies_for_a_name_work_and_a_folder_that_is_there_stays_in_use(tmp_path):
    (tmp_path / "aux").mkdir()
    names = ["xCON", "Ann", "Connie", "aux", "Zoe\u0308"]
    assert [folder_for(tmp_path, name).name for name in names] == [*names[:-1], "Zo\u00eb"]


def test_a_second_recording_during_the_countdown_gets_a_file_of_its_own(project, board):
    second = []

    def begin_another(prompt):
        if prompt.phase == "countdown" and not second:
            with VirtualBoard() as other:
                second.append(kinekit.record(project, other, "me", ["shake"], 1))

    first = kinekit.record(project, board, "me", ["nod"], 1, begin_another)
    assert [kinekit.read_recording(each.path).texts["label"][-1] for each in (first, *second)] == ["nod", "shake"]


def test_a_session_that_is_edited_while_it_is_recorded_keeps_the_edit(project, board):
    path = project.folder / "data/me/session-01.csv"

    def edit(prompt):
        if (prompt.phase, prompt.label) == ("take", "shake"):
            path.write_text(path.read_text().replace("nod", "bow_low"))

    assert kinekit.record(project, board, "me", ["nod", "shake"], 1, edit).path.name == "session-02.csv"
    assert "bow_low" in path.read_text()


def test_a_disk_that_fills_up_leaves_the_finished_takes(project, board, monkeypatch):
    def fill_up(prompt):
        if (prompt.phase, prompt.label) == ("take", "shake"):
            monkeypatch.setattr(os, "fsync", mock.Mock(side_effect=OSError(errno.ENOSPC, "")))

    with pytest.raises(kinekit.DataError, match=r"Free some space\. The first 4 s are kept in .*session-01\.csv"):
        kinekit.record(project, board, "me", ["nod", "shake"], 1, fill_up)
    (path,) = (project.folder / "data/me").iterdir()
    assert kinekit.read_recording(path).texts["label"][-1] == "nod"


@pytest.mark.long
def test_a_label_that_is_recorded_twice_leaves_no_scrap(tmp_path, board):
    """The first take ends just as a punch begins."""
    result = kinekit.record(kinekit.init("wrist", tmp_path), board, "me", ["punch", "punch"], 17, drawn=True)
    labels = kinekit.read_recording(result.path).texts["label"]
    lengths = [run.stop - run.start for run in runs(labels) if labels[run.start] == "punch"]
    assert len(lengths) == result.repetitions["punch"] == 14 and min(lengths) > 150


def test_a_second_port_is_refused_and_another_repeated_option_is_named(run, project):
    assert "--port is given 2 times" in run("record", project.folder, "--port", "sim", "--port=sim", fails=True)
    run("record", project.folder, "--port", "sim", "--labels", "nod", "--labels", "shake", "--seconds", 1)
    assert "warning: --labels is given 2 times, and only the last counts: shake." in run.stderr
