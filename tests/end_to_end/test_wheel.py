import os
import subprocess
import sys
from pathlib import Path

PACKAGES = "kinekit, kinekit_codegen, kinekit_fw"


def test_the_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[2], check=True, capture_output=True)
    run("-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", *tmp_path.glob("*.whl"))
    assert run("-c", f"import {PACKAGES}; print({PACKAGES})").count(str(tmp_path / "site")) == 3
    *rows, summary = run("-m", "kinekit", "demo").splitlines()[1:]
    assert [row.split()[2] for row in rows] == ["still", "nod", "still", "shake", "tilt", "nod", "still"]
    assert float(summary.partition("%")[0]) > 85
