import csv
import json
import shutil

import pytest

import kinekit
from release.frozen import MONITOR_TOLERANCE_S, assert_prints, for_each_entry, near


def for_each_result_of(command):
    return for_each_entry("results.toml", lambda results: results.get(command, {}))


def rows_of(path):
    with path.open(newline="") as file:
        return [{key: float(cell) for key, cell in row.items() if key != "label"} for row in csv.DictReader(file)]


def assert_script_heard(text, lines, tolerance_s):
    """Each hook is called as it was. A command may come before or after an event near it."""
    heard = [json.loads(line) for line in text.splitlines()]
    assert heard[0]["hook"] == "setup"
    for hook in ("setup", "update", "on_event", "on_command"):
        new, old = ([each for each in calls if each["hook"] == hook] for calls in (heard, lines))
        assert new == [near(each, tolerance_s) for each in old]


@for_each_result_of("replay")
def test_replay_recognises_the_same(run, tmp_path, release, name, old):
    release.copy_project(old["project"], tmp_path)
    arguments = old["arguments"].split()
    assert_prints(run("replay", *arguments, "--json"), old["lines"], are_commands="--commands" in arguments)


@for_each_result_of("monitor")
def test_a_deployed_project_recognises_the_same(run, tmp_path, release, name, old):
    release.copy_project(old["project"], tmp_path)
    for key, file in (("settings", "kinekit.toml"), ("calibration", "calibration.json")):
        if key in old:
            shutil.copy(release.frozen / "settings" / old[key], file)
    with kinekit.connect("sim", kinekit.load_project()) as board:
        if (tmp_path / "calibration.json").exists():
            shutil.copy("calibration.json", board.flash)
    run("deploy", "--port", "sim")
    tolerance_s = old.get("tolerance_s", MONITOR_TOLERANCE_S)
    assert_prints(run("monitor", "--port", "sim", "--feed", old["feed"], "--json"), old["lines"], tolerance_s)
    if "heard" in old:
        assert_script_heard((board.flash / "heard.jsonl").read_text(), old["heard"], tolerance_s)


@for_each_result_of("track")
def test_track_gives_the_same_poses(run, tmp_path, release, name, old):
    release.copy_project(old["project"], tmp_path)
    run("track", *old["arguments"].split(), "-o", "poses.csv")
    poses = {row["t"]: row for row in rows_of(tmp_path / "poses.csv")}
    assert len(poses) == old["rows"]
    # Only some rows are frozen, since each depends on those before it.
    for row in rows_of(release.frozen / "tracks" / f"{name}.csv"):
        assert {column: poses[row["t"]][column] for column in row} == pytest.approx(row, abs=1e-6)
