"""What each release offered, read and answered. Never regenerate or edit a release's folder.

version-1/ is of commit 73aa26c, and version-2/ of commit 26872d9. The recordings are of simulated wearers, and the
models were trained on such. A later kinekit may add to all of it. The tests of recognition use only public names, so
that they need no change when the modules behind them move.
"""

import json
import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

import pytest

MONITOR_TOLERANCE_S = 0.05  # its times depend on how long the firmware takes to start
COMMAND_TOLERANCE_S = 0.6  # the same commands must come, but the instant at which a gesture counts may move
CONFIDENCE_TOLERANCE = 0.05


@dataclass(frozen=True)
class Release:
    name: str
    board_version: str  # in board.zip, in place of the hash, which an unchanged firmware would share
    board_project: str  # the stored project that board.zip runs

    def __str__(self):
        return self.name

    @property
    def frozen(self):
        return Path(__file__).parent / self.name

    @property
    def stored(self):
        return Path(__file__).parents[1] / "stored" / self.name

    def read(self, name):
        return tomllib.loads((self.frozen / name).read_text(encoding="utf-8"))

    def copy_project(self, name, folder):
        """A stored project, with the frozen recordings and models beside its own files."""
        for source in (self.stored / name, self.frozen / "recordings", self.frozen / "models"):
            shutil.copytree(source, folder, dirs_exist_ok=True)
        return folder


FIRST = Release("version-1", "release-0.1.0", "head")
SECOND = Release("version-2", "release-26872d9", "headset")
RELEASES = [FIRST, SECOND]
for_each_release = pytest.mark.parametrize("release", RELEASES, ids=str)


def for_each_entry(file, entries_of=lambda document: document):
    """Runs a test with each `release`, and the `name` and the `old` value of each entry in its file."""
    cases = [
        pytest.param(release, name, old, id=f"{release}-{name}")
        for release in RELEASES
        for name, old in entries_of(release.read(file)).items()
    ]
    return pytest.mark.parametrize(("release", "name", "old"), cases)


def member(holder, key):
    return holder[key] if isinstance(holder, dict) else getattr(holder, key)


def cut_to(old, new):
    """The parts of `new` that `old` has, as plain values."""
    if isinstance(old, dict):
        return {key: cut_to(value, member(new, key)) for key, value in old.items()}
    if isinstance(old, list):
        return [cut_to(*pair) for pair in zip(old, new, strict=True)]
    return new


def near(old, tolerance_s):
    """Where the samples may fall at other instants, a confidence may differ a little too."""
    allowed = {"confidence": CONFIDENCE_TOLERANCE if tolerance_s else 0}
    return {key: pytest.approx(value, abs=allowed.get(key, tolerance_s) + 1e-9) for key, value in old.items()}


def assert_prints(output, lines, tolerance_s=0, are_commands=False):
    """The output is these JSON lines in this order, each with any further keys."""
    printed = [json.loads(line) for line in output.splitlines()]
    assert [each["label"] for each in printed] == [each["label"] for each in lines]
    for new, old in zip(printed, lines, strict=True):
        allowed_s = COMMAND_TOLERANCE_S if are_commands or old.get("kind") in ("command", "menu") else tolerance_s
        assert {key: new[key] for key in old} == near(old, allowed_s)
