import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinekit
from kinekit import Recording, Wearer
from kinekit.recordings import signals
from kinekit.recordings.dataset import read_sessions
from kinekit.recordings.folders import label_in_name


def edge_impulse(path, gesture, seed):
    values = (9.81 * Wearer(seed, headset=0).perform([(gesture, 5)], 50).motion()[:, :3]).round(3).tolist()
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"payload": {"interval_ms": 20, "sensors": sensors, "values": values}}))


def laid_out(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("time;accX;accY;accZ\n" + "".join(f"{n}0;0;0;9,8\n" for n in range(9)))
    return folder


def test_an_edge_impulse_export_is_trained_on_as_it_is(run, tmp_path):
    for seed in range(4):
        for gesture in ("up down", "snake"):
            edge_impulse(
                tmp_path / "export" / ("testing" if seed == 3 else "training") / f"{gesture}.{seed}k.json",
                gesture,
                seed,
            )
    (tmp_path / "export" / "README.txt").write_text("Exported at time t, with x, y and z.")
    (tmp_path / "export" / "info.json").write_text('{"files": []}')
    output = run("train", "export", "--model", "hmm")
    assert "labels: snake, up down\npeople: 1" in output and "1 sensor with no gyroscope" in output
    assert "each file's name is its label" in run.stderr and "and 7 more: accel is in m/s2" in run.stderr
    assert " snake " in run("replay", "model.json", "export/testing/snake.3k.json")


@pytest.mark.parametrize(
    ("names", "source", "expected"),
    [
        (["ada/punch_01.csv", "ada/flex 2.txt", "bo/punch3.csv"], "auto", "ada:flex ada:punch bo:punch"),
        (["punch/1.csv", "punch/2.csv", "flex/1.csv"], "auto", "set:flex set:punch set:punch"),
        (["a/punch/log_2026-01-05.csv", "b/flex/log_2026-01-06.csv"], "auto", "a:punch b:flex"),
        (["punch/x7f.csv", "punch/k2q.csv", "flex/z9c.csv"], "auto", "set:flex set:punch set:punch"),
        (["punch/ada.csv", "flex/ada.csv", "flex/bo.csv"], "folder", "set:flex set:flex set:punch"),
    ],
)
def test_a_label_comes_from_the_name_or_the_folder(tmp_path, names, source, expected):
    sessions = read_sessions([laid_out(tmp_path / "set", *names)], label_from=source)
    assert " ".join(f"{person}:{recording.texts['label'][0]}" for person, recording in sessions) == expected


def test_a_name_with_no_label_is_refused(tmp_path):
    with pytest.raises(kinekit.DataError, match="none in its name"):
        read_sessions([laid_out(tmp_path, "1.csv", "2.csv")], label_from="auto")


def test_logs_with_no_clock_take_a_rate(run, tmp_path):
    for gesture in ("nod", "shake"):
        rows = Wearer(0).perform([(gesture, 10)], 119).motion()
        np.savetxt(tmp_path / f"{gesture}.csv", rows, delimiter=",", header="aX,aY,aZ,gX,gY,gZ", comments="")
    assert "--rate" in run("train", "nod.csv", "shake.csv", fails=True)
    run("train", "nod.csv", "shake.csv", "--rate", 119)
    assert " shake " in run("replay", "model.json", "shake.csv", "--rate", 119, "--whole")


@given(
    st.from_regex(r"[a-zé]([a-z é_-]{0,9}[a-z])?", fullmatch=True),
    st.from_regex(r"[ _-]?[0-9][0-9_-]{0,9}", fullmatch=True),
)
def test_a_takes_number_is_no_part_of_its_label(label, number):
    assert label_in_name(Path(f"{label}{number}.csv.gz")) == label_in_name(Path(f"{label}.4ac7.json")) == label


@given(st.lists(st.sampled_from(["ax", "ay", "az", "a.ax", "a.ay", "a.az", "index.mcp", "index.pip", "index.dip", ""])))
def test_a_models_signals_are_whole_threes_or_refused(names):
    with suppress(ValueError):
        assert len(signals.checked_signals(names)) in (3, 6, 9)


def columns(*names):
    return Recording("a file", np.zeros(1), {name: np.zeros(1) for name in names})


GLOVE = columns(*signals.six_of("hand"), *signals.six_of("index1"))


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        (None, "hand.ax hand.gx index1.ax index1.gx"),
        (["accel"], "hand.ax index1.ax"),
        (["joints", "hand.gyro"], "hand.gx index.mcp"),
    ],
)
def test_signals_are_chosen_by_name(wanted, expected):
    assert signals.choose_signals([GLOVE], wanted)[::3] == expected.split()


def test_only_what_all_files_have_is_used_and_that_is_said(caplog):
    assert signals.choose_signals([columns(*signals.six_of("")), columns("ax", "ay", "az")]) == ["ax", "ay", "az"]
    assert "lacks gx, gy, gz, so they are left out" in caplog.text
    with pytest.raises(kinekit.DataError, match="share no signal"):
        signals.choose_signals([GLOVE, columns("ax", "ay", "az")])
