"""A folder of another tool's logs is a data set as it stands."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from kinekit import Hints, Recording, Wearer, write_recording
from kinekit.recordings.dataset import read_sessions
from kinekit.recordings.takes import takes_of
from log_files import (
    DPS,
    MILLIS,
    MOTION,
    RADIANS,
    SI,
    SIX,
    TIMES_S,
    G,
    assert_is_the_movement,
    follow,
    read,
    text,
    xyz,
)

LOG = text(["time", *SIX], TIMES_S, MOTION)
ACCEL, GYRO = text(["time", *"xyz"], TIMES_S, SI), text(["time", *"xyz"], TIMES_S, RADIANS)


def laid_out(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)
    return folder


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            dict.fromkeys(
                [
                    "ada/nod/Record_20200304_1_App.csv",
                    "ada/tilt/Record_20200304_2_App.csv",
                    "bo/nod/nod_1.csv",
                    "bo/tilt/tilt_1.csv",
                ],
                LOG,
            ),
            "ada:nod ada:tilt bo:nod bo:tilt",
        ),
        (dict.fromkeys(["nod/nod_1.csv", "nod/nod_2.csv", "tilt/tilt_1.csv"], LOG), "set:nod set:nod set:tilt"),
        (
            {
                "ada/nod_1_acc.csv": ACCEL,
                "ada/nod_1_gyro.csv": GYRO,
                "bo/acc_tilt.csv": ACCEL,
                "bo/gyro_tilt.csv": GYRO,
                "bo/nod.csv": LOG,
            },
            "ada:nod bo:tilt bo:nod",
        ),
        (
            {
                f"{sensor}/{label}.txt": log
                for sensor, log in (("accel", ACCEL), ("gyro", GYRO))
                for label in ("nod", "tilt")
            },
            "set:nod set:tilt",
        ),
        (
            {
                f"{person}/{label}/2020-03-04_1/{name}.csv": log
                for person in ("ada", "bo")
                for label in ("nod", "tilt")
                for name, log in (("Accelerometer", ACCEL), ("Gyroscope", GYRO), ("Metadata", "platform\nandroid"))
            },
            "ada:nod ada:tilt bo:nod bo:tilt",
        ),
    ],
    ids=[
        "folders under people",
        "names that repeat folders",
        "a file for each sensor",
        "a folder for each sensor",
        "exports",
    ],
)
def test_people_labels_and_sessions_are_told_from_the_paths(tmp_path, files, expected):
    sessions = read_sessions([laid_out(tmp_path / "set", files)], label_from="auto")
    assert " ".join(f"{person}:{recording.texts['label'][0]}" for person, recording in sessions) == expected
    for _, recording in sessions:
        assert_is_the_movement(recording)


def test_a_table_that_is_no_log_is_passed_over_with_a_note(tmp_path, caplog):
    people = text(
        ["id", "age", "height", "pounds"], range(12), np.random.default_rng(0).normal([30, 175, 180], 9, (12, 3))
    )
    assert len(read_sessions([laid_out(tmp_path, {"participants.csv": people, "ada/a.csv": LOG})])) == 1
    assert "passed over" in caplog.text and "participants.csv" in caplog.text


def test_a_file_whose_gravity_is_hidden_takes_the_unit_of_the_others(tmp_path):
    swung = np.column_stack([np.sin(TIMES_S * 6.3), np.cos(TIMES_S * 6.3), 0.1 + 0 * TIMES_S]) * 19
    files = {
        "a.csv": text(["time", *SIX], TIMES_S, swung, RADIANS[::-1]),
        "b.csv": text(["time", *SIX], TIMES_S, SI, RADIANS),
    }
    motion = read_sessions([laid_out(tmp_path, files)])[0].recording.columns([*xyz("a{}"), *xyz("g{}")])
    assert np.allclose(motion, np.hstack([swung / 9.80665, DPS[::-1]]))


def test_a_file_in_another_unit_is_not_overruled(tmp_path):
    files = {name: text(["time", *SIX], TIMES_S, G, RADIANS) for name in ("a.csv", "b.csv")}
    laid_out(tmp_path, files | {"c.csv": text(["time", *SIX], TIMES_S, 1.4 * SI, DPS[::-1])})
    assert np.allclose(read_sessions([tmp_path])[2].recording.motion(), np.hstack([1.4 * G, DPS[::-1]]))


def test_a_backup_is_no_log_and_a_damaged_workbook_is_named(tmp_path, caplog):
    write_recording(tmp_path / "set" / "own.csv", Recording.of_motion("", TIMES_S, MOTION, ["a"] * 200))
    backup = Path(shutil.make_archive(tmp_path / "backup", "zip", tmp_path / "set"))
    (tmp_path / "cut.xlsx").write_bytes(backup.read_bytes()[:-30])
    (tmp_path / "cut.json").write_text('{"payload": {"values": [[0, 0')
    assert len(read_sessions([tmp_path])) == 1
    assert "cut.xlsx is a damaged" in caplog.text and "cut.json is not whole JSON" in caplog.text


def test_hints_leave_own_recordings_among_logs_alone(tmp_path):
    write_recording(tmp_path / "own.csv", Recording.of_motion("", TIMES_S, MOTION, ["a"] * 200))
    laid_out(tmp_path, {"raw.txt": text([], np.rint(G * 16_384), np.rint(DPS * 131.072))})
    hints = Hints(rate_hz=50, columns=[*xyz("a{}"), *xyz("g{}")], accel_range_g=2, gyro_range_dps=250)
    own, raw = read_sessions([tmp_path], hints=hints)
    assert_is_the_movement(own.recording)
    assert_is_the_movement(raw.recording)


def test_a_folder_of_raw_counts_trains_and_replays_by_its_remedies(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, label in np.ndindex(2, 2):
        motion = Wearer(seed).perform([(name := ("nod", "tilt")[label], 6)], 50).motion()
        laid_out(tmp_path, {f"set/p{seed}/{name}/1.txt": text([], np.rint(motion * np.repeat([16_384, 32.768], 3)))})
    flags, said = follow(capsys, "train", "set", "--model", "tree", "--input", "motion")
    assert flags == "--columns ax,ay,az,gx,gy,gz --rate 50 --gyro-range 1000"
    assert "labels: nod, tilt\npeople: 2" in said
    assert " tilt " in follow(capsys, "replay", "model.json", "set/p0/tilt/1.txt", "--whole", *flags.split())[1]


TAKES = np.repeat(np.arange(4), 50)


@pytest.mark.parametrize(
    "content",
    [
        text(["time", *SIX, "label", "sample_id"], MILLIS, MOTION, ["a"] * 200, TAKES),
        text(["time", *SIX, "label"], MILLIS + 3000 * TAKES, MOTION, ["a"] * 200),
        text(["time", *SIX, "label"], np.tile(MILLIS[:50], 4), MOTION, ["a"] * 200),
        "rate 50 Hz\n"
        + ",".join([*SIX, "label"])
        + "\n".join(["", *(text([], part, ["a"] * 50) for part in np.split(MOTION, 4))]),
    ],
    ids=["a column", "pauses", "a clock that starts again", "blank lines"],
)
def test_many_takes_in_one_file(tmp_path, content):
    assert [(take.start, take.stop) for take in takes_of(read(tmp_path, content))] == [
        (n, n + 50) for n in range(0, 200, 50)
    ]


def test_each_take_of_a_file_is_learned_from(run, tmp_path):
    labels = np.repeat(["nod", "shake"], 5)
    takes = [Wearer(n).perform([(label, 1.2)], 50).motion() for n, label in enumerate(labels)]
    numbers = np.repeat(np.arange(10), list(map(len, takes)))
    (tmp_path / "all.csv").write_text(text([*SIX, "activity", "rep"], np.vstack(takes), labels[numbers], numbers % 5))
    assert "repetitions: 10" in run("train", "all.csv", "--rate", 50, "--model", "hmm")
