from pathlib import Path

import pytest

import kinekit
from kinekit.schema import read_json

STORED = Path(__file__).parents[1] / "stored" / "version-1"


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("head", ["nod", "shake", "still", "tilt_left", "tilt_right"]),
        ("drawn", ["bow", "circle"]),
        ("reps", ["nod"]),
        ("coach", ["correct", "early", "late"]),
    ],
)
def test_a_stored_project_opens_and_builds(name, labels):
    project = kinekit.load_project(STORED / name)
    assert kinekit.load_model(project.model_path).labels == labels
    assert "kinekit_model.mpy" in kinekit.build(project).files


def test_a_stored_glove_and_its_calibration_open():
    project = kinekit.load_project(STORED / "glove")
    calibration = read_json(project.folder / "calibration.json", kinekit.Calibration, "")
    assert set(calibration.sensors) == set(project.settings.sensor_places) and len(calibration.sensors) == 11
