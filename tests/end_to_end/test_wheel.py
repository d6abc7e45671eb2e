import re
import subprocess
import sys
import urllib.request

import pytest

from benchmarks.browser import served
from benchmarks.common import ROOT

PACKAGES = "kinekit, kinekit_codegen, kinekit_fw"


def python(*arguments, cwd=None):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_and_the_studio_run_outside_the_checkout(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if source == "wheel":
        python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    elif not (ROOT / ".git").exists():
        pytest.skip("this copy is no git repository")
    package = next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}")
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    python("-m", "pip", "install", *options, "--target", "site", package)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    assert python("-c", f"import {PACKAGES}; print({PACKAGES})").count(str(tmp_path / "site")) == 3
    for shipped in (ROOT / "host").rglob("*.npz"):  # training needs what it knows of ordinary life
        assert (tmp_path / "site" / shipped.relative_to(ROOT / "host")).read_bytes() == shipped.read_bytes()
    *rows, summary = python("-m", "kinekit", "demo", "--keep", "demo").splitlines()[1:]
    assert [row.split()[2] for row in rows] == ["still", "nod", "still", "shake", "tilt", "nod", "still"]
    assert float(summary.partition("%")[0]) > 85

    with served("studio", "demo", "--no-browser", "--port", "none") as studio:
        page = urllib.request.urlopen(studio.url + "?tab=data").read().decode()
        scripts = set(re.findall(r'"/(_nicegui/[^"]+\.js)"', page))
        assert {"hand.js", "list_box.js", "stream.js"} <= {script.rpartition("/")[2] for script in scripts}
        assert all(urllib.request.urlopen(studio.url + script).status == 200 for script in scripts)
        assert ".verdict" in page
    assert not (tmp_path / ".nicegui").exists()
