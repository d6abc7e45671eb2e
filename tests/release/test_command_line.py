import re
from pathlib import Path

import pytest
from typer.main import get_command

import kinekit
from kinekit.cli import app
from release.frozen import for_each_entry

CLASSIFIERS = ["tree", "tree-5", "forest", "forest-5", "knn", "svm", "svm-poly", "svm-linear"]
VALUES = {
    "--model": [*CLASSIFIERS, "auto", "hmm", "hmm-codebook", "rules", "coach", "gesture"],
    "--input": [
        *("auto", "motion", "posture", "rhythm", "raw"),
        *("window:0.1", "window:.5", "window:2", "summary:0.2", "summary:10"),
    ],
    "--label-from": ["auto", "column", "name", "folder"],
    "--codebook": ["classic", "proposed"],
    "--board": ["pico", "pico2", "esp32", "esp32-s3", "esp32-c3", "pico-w", "pico2-w"],
}


@pytest.fixture(scope="module")
def commands():
    return get_command(app).commands


def of_kind(command, kind):
    return [each for each in command.params if each.param_type_name == kind]


def assert_takes_what_it_did(new, old):
    is_switch = getattr(new, "is_flag", False)
    assert is_switch == old.get("switch", False), new.opts
    assert new.nargs in (1, -1), new.opts
    if old.get("many"):
        assert new.multiple or new.nargs == -1, new.opts
    if not old.get("required"):
        default = str(new.default) if isinstance(new.default, Path) else new.default
        usual = False if is_switch and not old.get("unset") else None
        assert (new.required, default) == (False, old.get("default", usual)), new.opts


@for_each_entry("commands.toml")
def test_a_command_keeps_its_arguments(commands, release, name, old):
    old, new = old["arguments"], of_kind(commands[name], "argument")
    assert len(new) >= len(old)
    for argument, released in zip(new, old, strict=False):
        assert_takes_what_it_did(argument, released)
    added = new[len(old) :]
    assert not any(argument.required for argument in added)
    assert not (added and any(released.get("many") for released in old))  # it would take the last of the many


@for_each_entry("commands.toml")
def test_a_command_keeps_its_flags(commands, release, name, old):
    flags = {spelling: flag for flag in of_kind(commands[name], "option") for spelling in flag.opts}
    required = {flag for flag in flags.values() if flag.required}
    for spellings, released in old.items():
        if spellings != "arguments":
            on, _, off = map(str.split, spellings.partition("/"))
            flag = flags[on[0]]
            assert set(on) <= set(flag.opts) and set(off) <= set(flag.secondary_opts)
            assert_takes_what_it_did(flag, released)
            required.discard(flag)
    assert required == set()


def test_it_still_tells_its_version(run):
    assert re.search(r"\d+\.\d+", run("--version"))


@pytest.mark.parametrize("command", ["train", "evaluate"])
@pytest.mark.parametrize("flag", VALUES)
def test_a_flag_keeps_its_values(run, command, flag):
    # Values are checked before the data are read, so a complaint about the data means that the value passed.
    assert "absent-data" not in run(command, "absent-data", flag, "nonsense", fails=True)
    for value in VALUES[flag]:
        assert "absent-data" in run(command, "absent-data", flag, value, fails=True)


@pytest.mark.parametrize("name", ["head", "glove", "reps", "coach", "wrist"])
def test_init_keeps_its_apps(run, name):
    run("init", name, "new")
    assert kinekit.load_project("new").settings.app == name
