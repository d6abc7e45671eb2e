"""One movement, to be written as any tool would write it; and a user who does what a message says."""

import re
import shlex
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit import Hints, read_recording
from kinekit.cli import main
from kinekit.project.sensor import AXES
from kinekit.recordings.quaternions import implied_motion

TIMES_S = np.arange(200) / 50
POSES = Rotation.from_euler("ZYX", np.sin(np.outer(TIMES_S, [1.3, 2.9, 2.1])) * [20, 25, 15], degrees=True)
QUATERNIONS = POSES.as_quat(scalar_first=True)
MOTION = implied_motion("", TIMES_S, QUATERNIONS)
G, DPS = MOTION[:, :3], MOTION[:, 3:]
SI, RADIANS = G * 9.80665, np.radians(DPS)
FREE = np.sin(np.outer(TIMES_S, [9, 13, 7])) * 2
NANOS = [str(1_650_000_000 * 10**9 + 20_000_000 * n) for n in range(200)]
COUNTS = np.arange(200)


def xyz(pattern, axes="xyz"):
    return [pattern.format(axis) for axis in axes]


def text(header, *columns, separator=",", titles=()):
    cells = np.column_stack([np.asarray(each).astype(str) for each in columns])
    return "\n".join([*titles, *(separator.join(row) for row in ([header] * bool(header) + cells.tolist()))]) + "\n"


SIX = [*xyz("acc_{}"), *xyz("gyro_{}")]
MILLIS = 70_000 + 20 * COUNTS


def read(tmp_path, content, name="log.csv", **hints):
    (tmp_path / name).write_text(content, "utf-8")
    return read_recording(tmp_path / name, hints=Hints(**hints))


def assert_is_the_movement(recording, prefix="", width=6, tolerance=0.01):
    names = [prefix + axis for axis in AXES[: 6 if recording.has([prefix + "gx"]) else 3]]
    motion = recording.motion() if recording.has(["qw"]) else recording.columns(names)
    assert motion.shape[1] == width
    np.testing.assert_allclose(recording.times_s, TIMES_S, atol=1e-5)
    np.testing.assert_allclose(motion, MOTION[:, :width], atol=tolerance)


def follow(capsys, *command, rate="50", **known):
    """Runs it, adding the flags of each refusal as they are printed. Returns those, and the last run's messages.

    `known` has the values that a refusal writes in capitals.
    """
    added = []
    for _ in range(4):
        try:
            main([*map(str, command), *added])
        except SystemExit as stop:
            said = "".join(capsys.readouterr())
            if not stop.code:
                return " ".join(added), said
        remedy = re.search("Add `(.*?)` to the command", said)
        assert remedy, said
        added += shlex.split(re.sub("|".join(["HZ", *known]), lambda word: str(known.get(word[0], rate)), remedy[1]))
    raise AssertionError(f"It is still refused: {said}")


def converted(capsys, folder, content, name="log.csv"):
    """The flags that it took, and the recording."""
    path = Path(folder, name)
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    Path(folder, "out.csv").unlink(missing_ok=True)
    flags, _ = follow(capsys, "convert", path, "-o", Path(folder, "out.csv"))
    return flags, read_recording(Path(folder, "out.csv"))
