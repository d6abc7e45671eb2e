import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import kinekit
from kinekit.files import shipped

COMMANDS = """
import sys
from kinekit.cli import main
for line in sys.argv[1:]:
    try:
        main(line.split())
    except SystemExit as stop:
        assert not stop.code, line
"""


def test_one_folder_and_one_line_add_a_method_that_trains_builds_and_replays(tmp_path):
    package = shutil.copytree(Path(kinekit.__file__).parent, tmp_path / "site" / "kinekit")
    shutil.copytree(shipped("boards"), package / "shipped" / "boards")
    shutil.copytree(
        shipped("firmware"), package / "shipped" / "firmware", ignore=lambda _, names: {*names} - {"main.py"}
    )
    shutil.copytree(Path(__file__).parent / "toy", package / "methods" / "toy")
    registry = package / "methods" / "registry.py"
    registry.write_text(registry.read_text().replace("METHODS = {\n", 'METHODS = {\n    "toy": ("toy",),\n'))

    motion = np.repeat([[0, 0, 1, 0, 0, 0], [0.6, 0, 0.8, 0, 0, 0]], 100, axis=0)
    recording = kinekit.Recording.of_motion("", np.arange(200) / 100, motion, np.repeat(["flat", "raised"], 100))
    for person in "ab":
        kinekit.write_recording(tmp_path / "data" / person / "both.csv", recording)
    (tmp_path / "kinekit.toml").write_text('version = 1\napp = "wrist"\n[commands]\nraised = "space"\n')
    replay = "replay model.json data/a/both.csv --json"
    lines = ["train data --model toy", "build", "deploy --port sim", replay, f"{replay} --commands"]
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    done = subprocess.run(
        [sys.executable, "-c", COMMANDS, *lines], cwd=tmp_path, env=environment, capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    assert "held-out accuracy: 100.0% of 2 levels" in done.stdout and "for armv6m" in done.stdout
    events = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    assert [(each["start"], each["label"]) for each in events] == [(0, "flat"), (1, "raised"), (1, "space")]
