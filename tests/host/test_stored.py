import json
import tomllib

import pytest

import kinekit
from release.frozen import FIRST, RELEASES, SECOND, cut_to

HEAD_LABELS = ["nod", "shake", "still", "tilt_left", "tilt_right"]


def for_each_stored(pattern):
    paths = [path for release in RELEASES for path in sorted(release.stored.glob(pattern))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: "-".join(path.parts[-3:-1]))


@pytest.mark.parametrize(
    ("release", "name", "labels"),
    [
        (FIRST, "head", HEAD_LABELS),
        (FIRST, "drawn", ["bow", "circle"]),
        (FIRST, "reps", ["nod"]),
        (FIRST, "coach", ["correct", "early", "late"]),
        (SECOND, "head", HEAD_LABELS),
        (SECOND, "headset", HEAD_LABELS),
        (SECOND, "wrist", ["bow", "circle", "punch"]),
        (SECOND, "arms", ["stir", "wave"]),
        (SECOND, "glove", ["hello", "stop", "there", "yes"]),
        (SECOND, "reps", ["curl", "press"]),
        (SECOND, "coach", ["correct", "early", "late"]),
    ],
    ids=lambda value: "" if isinstance(value, list) else str(value),
)
def test_a_stored_project_opens_and_builds(release, name, labels):
    project = kinekit.load_project(release.stored / name)
    assert kinekit.load_model(project.model_path).labels == labels
    assert "kinekit_model.mpy" in kinekit.build(project).files


@pytest.mark.parametrize(("name", "output"), [("tracker", "slimevr"), ("cockpit", "opentrack"), ("shapes", "script")])
def test_a_stored_project_with_no_model_builds(name, output):
    assert json.loads(kinekit.build(kinekit.load_project(SECOND.stored / name)).files["settings.json"])[output]


@for_each_stored("*/kinekit.toml")
def test_stored_settings_open_whole(path):
    stored = tomllib.loads(path.read_text(encoding="utf-8"))
    assert cut_to(stored, kinekit.load_project(path.parent).settings) == stored


@for_each_stored("*/calibration.json")
def test_a_stored_calibration_opens_whole(path):
    stored, calibration = json.loads(path.read_bytes()), kinekit.Calibration.model_validate_json(path.read_bytes())
    assert cut_to(stored, calibration) == stored
    assert len(calibration.sensors) == len(kinekit.load_project(path.parent).settings.sensor_places)
