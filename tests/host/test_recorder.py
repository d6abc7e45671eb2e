import numpy as np
import pytest

import kinekit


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
