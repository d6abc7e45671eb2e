"""What the default install brings must be enough to train, though the tests run among many more packages."""

import importlib.metadata
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import kinekit
from benchmarks.common import ROOT
from kinekit.methods.registry import KINDS


def default_distributions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    reached, pending = {("kinekit", "")}, [(line, "") for line in project["dependencies"]]
    while pending:
        line, parents_extra = pending.pop()
        needed = Requirement(line)
        if needed.marker and not needed.marker.evaluate({"extra": parents_extra}):
            continue
        name = canonicalize_name(needed.name)
        for extra in ("", *needed.extras):
            if (name, extra) not in reached:
                reached.add((name, extra))
                pending += [(line, extra) for line in importlib.metadata.requires(name) or []]
    return {name for name, _ in reached}


@pytest.mark.long
def test_every_kind_of_model_trains_without_the_extras(tmp_path):
    default = default_distributions()
    owners = importlib.metadata.packages_distributions()
    hidden = [package for package in owners if default.isdisjoint(map(canonicalize_name, owners[package]))]
    assert "pytest" in hidden and "hmmlearn" not in default

    script = Path(__file__).with_name("train_every_kind.py")
    done = subprocess.run([sys.executable, script, *hidden], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(kinekit.load_model(tmp_path / f"{kind}.json").labels for kind in KINDS)
