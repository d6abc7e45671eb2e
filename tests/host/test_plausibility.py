import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinekit
from kinekit import Recording, Wearer
from kinekit.project.sensor import AXES
from kinekit.recordings.plausibility import find_flaws, warn_of_implausible
from kinekit.wearers import learner
from kinekit.wearers.head import T1, ideal_motion

TIMES_S = np.arange(1000) / 100


def recording_of(motion, name="take.csv"):
    return Recording.of_motion(name, TIMES_S[: len(motion)], motion, ["wave"] * len(motion))


def noisy(motion):
    return motion + np.random.default_rng(0).normal(size=motion.shape) * np.repeat([0.003, 0.1], 3)


def swaying(degrees=30):
    """A sensor that tilts slowly in every direction."""
    turns = Rotation.from_rotvec(degrees * np.sin(np.outer(TIMES_S, [2.1, 2.9, 1.3])), degrees=True)
    return noisy(ideal_motion(turns, np.zeros((len(TIMES_S), 3)), 100))


def held(rows, columns, share=1):
    motion = swaying()
    motion[rows, columns] = share * motion[rows, columns][0]
    return motion


FLAWS = {
    "the sensor reads only zeros from 4.00 to 4.49 s": lambda: held(np.s_[400:450], np.s_[:], 0),
    "the sensor is frozen from 4.00 to 4.99 s": lambda: held(np.s_[400:500], np.s_[:]),
    "the sensor is frozen from 0.00 to 9.99 s": lambda: held(np.s_[:], np.s_[:]),
    "the gyroscope reads only zeros from 0.00 to 9.99 s": lambda: held(np.s_[:], np.s_[3:], 0),
    "the accelerometer is frozen from 3.00 to 9.99 s": lambda: held(np.s_[300:], np.s_[:3]),
    "the gyroscope has gy stuck at": lambda: held(np.s_[:], np.s_[4:5]),
    "the gyroscope is clipped at 250 °/s on gx, gy": lambda: np.clip(swaying(90), -250, 250),
    "the accelerometer reads gravity as 3.99 g": lambda: swaying() * [4, 4, 4, 1, 1, 1],
    "the gyroscope turns 0.5 times as far": lambda: swaying() / [1, 1, 1, 2, 2, 2],
    "the gyroscope opposes the tilt, as with gx, gy, gz reversed": lambda: swaying() * [1, 1, 1, -1, -1, -1],
    "the gyroscope opposes the tilt, as with gx, gy swapped": lambda: swaying()[:, [0, 1, 2, 4, 3, 5]],
    "the gyroscope is about 0.40 s behind": lambda: np.hstack([swaying()[40:, :3], swaying()[:-40, 3:]]),
}


@pytest.mark.parametrize("text", FLAWS)
def test_each_flaw_is_named_and_nothing_else(text):
    (flaw,) = find_flaws(recording_of(FLAWS[text]()))
    assert str(flaw).startswith(text)


def on_a_swinging_arm():
    """Its swing outweighs the tilt, and pulls the other way."""
    turns = Rotation.from_rotvec(np.outer(15 * np.sin(7 * TIMES_S), [0, 1, 0]), degrees=True)
    return noisy(ideal_motion(turns, turns.apply([0, 0, 0.45]), 100))


SOUND = {
    "swaying": lambda: recording_of(swaying()),
    "a swinging arm": lambda: recording_of(on_a_swinging_arm()),
    "an exact rest": lambda: recording_of(np.tile([0.0, 0, 1, 0, 0, 0], (500, 1))),
    "a coarse sensor at rest": lambda: recording_of(noisy(np.tile([0.1, 0, 1, 1, -2, 0], (500, 1))).round(0)),
    "a head": lambda: Wearer(1).perform(T1),
    "a learner": lambda: learner.perform([(style, 10) for style in learner.STYLES], 0),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_readings_raise_no_doubt(name):
    assert not list(find_flaws(SOUND[name]()))


def test_one_of_several_sensors_is_named_and_its_blanks_are_no_flaw():
    lost = swaying()
    lost[200:400] = np.nan
    sensors = {"hand": lost, "thumb": held(np.s_[600:], np.s_[:])}
    numbers = {f"{name}.{axis}": motion[:, n] for name, motion in sensors.items() for n, axis in enumerate(AXES)}
    flaws = find_flaws(Recording("", TIMES_S, numbers))
    assert list(map(str, flaws)) == ["the sensor thumb is frozen from 6.00 to 9.99 s"]


def test_many_files_share_one_warning(caplog):
    warn_of_implausible([recording_of(held(np.s_[:], np.s_[3:], 0), f"{number}.csv") for number in range(20)])
    (message,) = caplog.messages
    assert message.startswith("0.csv: the gyroscope reads only zeros")
    assert "7.csv and 12 more" in message


@pytest.mark.parametrize("command", ["track", "convert", "replay", "train", "evaluate"])
def test_a_command_warns_once(run, project, tmp_path, command):
    recording = Wearer(0).perform([("nod", 3), ("shake", 3)] * 2)
    for axis in AXES:
        recording.numbers[axis][400:450] = 0
    kinekit.write_recording(path := tmp_path / "p1" / "dead.csv", recording)
    options = ["--model", "tree", "--input", "motion"]
    arguments = {"replay": [project.model_path, path], "train": [path, *options], "evaluate": [path, *options]}
    run(command, *arguments.get(command, [path]), *["-o", "out"] * (command not in ("replay", "evaluate")))
    assert run.stderr.count("dead.csv: the sensor reads only zeros from 4.00 to 4.49 s") == 1


@pytest.mark.parametrize("rows", [(5, 5), (5, 300)])
def test_training_is_refused_if_nothing_moves(run, tmp_path, rows):
    for label, row in zip(("nod", "shake"), rows, strict=True):
        frozen = Recording.of_motion("", TIMES_S, np.tile(swaying()[row], (1000, 1)), [label] * 1000)
        kinekit.write_recording(tmp_path / "p1" / f"{label}.csv", frozen)
    assert "nod.csv and 1 more: no reading ever changes" in run("train", "p1", "--model", "tree", fails=True)


def followed(run, *arguments):
    """The recording that `convert` gives with the flags of its own warnings."""
    run("convert", *arguments, "-o", "first.csv")
    flags = " ".join(re.findall(r"Read it with (\S+(?: \d+)?)\.$", run.stderr, re.MULTILINE)).split()
    run("convert", *arguments, *flags, "-o", "second.csv")
    assert "Read it with" not in run.stderr
    return kinekit.read_recording("second.csv").motion()


def test_the_ranges_that_a_warning_names_give_the_true_values(run, tmp_path):
    counts = swaying() * 32768 / np.repeat([2, 250], 3)
    np.savetxt(tmp_path / "log.csv", counts, "%.0f", ",", header="AccX,AccY,AccZ,GyrX,GyrY,GyrZ", comments="")
    motion = followed(run, "log.csv", "--rate", 100, "--accel-range", 16, "--gyro-range", 2000)
    assert motion == pytest.approx(swaying(), abs=0.01)


@pytest.mark.parametrize(("order", "signs"), [([3, 4, 5], [-1, -1, -1]), ([4, 5, 3], [1, -1, 1])])
def test_the_axes_that_a_warning_names_give_the_true_values(run, tmp_path, order, signs):
    kinekit.write_recording(tmp_path / "own.csv", recording_of(swaying()[:, [0, 1, 2, *order]] * [1, 1, 1, *signs]))
    assert followed(run, "own.csv") == pytest.approx(swaying(), abs=0.01)
