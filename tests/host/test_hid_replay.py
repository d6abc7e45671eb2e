import json

import numpy as np
import pytest

import kinekit
from boards import deployed, edited, with_tables, with_text
from heads import LEFT, NOD, PITCH, WAKE, YAW, motion_of, move, rest
from kinekit.board.reports import ReportReader
from kinekit.wearers.feeds import act_out


def write(motion, start_s=0):
    times_s = start_s + np.arange(len(motion)) / 100
    kinekit.write_recording("a.csv", kinekit.Recording.of_motion("a", times_s, motion, [""] * len(motion)))


def reports(run, model, *files):
    return [json.loads(line) for line in run("replay", model, *(files or ["a.csv"]), "--hid", "--json").splitlines()]


def test_keys_and_media_keys_come_at_the_time_of_their_commands(run, project):
    with_text(project, 'nod = "ctrl+z"\n')
    write(motion_of(*WAKE, NOD, rest(2), LEFT, rest(1), has_offsets=False), start_s=100)
    found = reports(run, project.model_path, "a.csv", "a.csv")
    assert found[:4] == found[4:]
    times_s = [each.pop("time_s") for each in found]
    assert found[:4] == [
        {"file": "a.csv", "kind": "keys", "modifiers": 1, "keys": [0x1D]},
        {"file": "a.csv", "kind": "keys", "modifiers": 0, "keys": []},
        {"file": "a.csv", "kind": "media", "keys": [0xEA]},
        {"file": "a.csv", "kind": "media", "keys": []},
    ]
    commands = [
        json.loads(line) for line in run("replay", project.folder, "a.csv", "--commands", "--json").splitlines()
    ]
    assert times_s[0:4:2] == pytest.approx([each["start"] for each in commands[1:]], abs=0.05)
    assert run("replay", project.folder, "a.csv", "--hid").splitlines()[0].endswith("keys   ctrl, z")


def test_the_pointer_moves_and_clicks_as_on_a_running_board(run, board, project):
    project = edited(project, '"media"', '"pointer"', '["shake", "nod"]', "[]")
    motion = motion_of(rest(3), move(YAW, -10, 0.8, 0.5), move(PITCH, 5, 0.6, 0.5), rest(3))
    deployed(board, project).perform(motion, 100)
    board.usb.reports.clear()
    board.run_unread(len(motion) / 100)
    live = [ReportReader("").read(0, report[0], report[1:]).__dict__ for _, report in board.usb.reports]
    write(motion)
    totals = [
        [sum(each[key] for each in found) for key in ("dx", "dy")] for found in (live, reports(run, project.folder))
    ]
    assert min(totals[0]) > 50 and totals[1] == pytest.approx(totals[0], abs=5)
    assert sum(each["buttons"] for each in reports(run, project.folder)) == 1


def test_a_bluetooth_boards_script_types_past_the_end_of_the_file(run, project):
    project = with_tables(project, "esp32", '[bluetooth]\n[script]\nfile = "own.py"\nactions = ["type:abcdefghij"]')
    (project.folder / "own.py").write_text(
        "def on_command(kit, name):\n if name == 'wake': kit.send('type:abcdefghij')"
    )
    write(motion_of(*WAKE[:-1], rest(0.1)))
    assert [key for each in reports(run, project.folder) for key in each["keys"]] == list(range(4, 14))


def test_a_project_with_no_commands_says_so(run, project):
    edited(project, '"media"', '"none"', '["shake", "nod"]', "[]")
    write(act_out(project, [("still", 1)]))
    assert "sends no commands" in run("replay", project.folder, "a.csv", "--hid", fails=True)
    assert "Give one" in run("replay", project.folder, "a.csv", "--hid", "--whole", fails=True)
