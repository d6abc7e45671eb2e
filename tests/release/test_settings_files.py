import functools
import json
import shutil

import pytest

import kinekit
from release.frozen import FROZEN, copy_project, read

CHOICES = read("settings/choices.toml")


def member(holder, key):
    return holder[key] if isinstance(holder, dict) else getattr(holder, key)


def cut_to(old, new):
    """The parts of `new` that `old` has, as plain values."""
    if isinstance(old, dict):
        return {key: cut_to(value, member(new, key)) for key, value in old.items()}
    if isinstance(old, list):
        return [cut_to(*pair) for pair in zip(old, new, strict=True)]
    return new


def settings_of(folder, text):
    (folder / "kinekit.toml").write_text(f'version = 1\napp = "head"\n{text}')
    return kinekit.load_project(folder).settings


def test_every_key_of_a_project_and_of_its_board_profile_is_read(tmp_path):
    shutil.copy(FROZEN / "settings/every-key.toml", tmp_path / "kinekit.toml")
    shutil.copy(FROZEN / "settings/every-profile-key.toml", tmp_path)
    project = kinekit.load_project(tmp_path)
    settings, profile = read("settings/every-key.toml"), read("settings/every-profile-key.toml")
    assert cut_to(settings, project.settings) == settings
    assert cut_to(profile, project.profile) == profile


def test_a_key_that_is_left_out_keeps_its_default(tmp_path):
    settings = settings_of(tmp_path, "controller.uart = { id = 0, tx = 0, rx = 1 }\nmotors.plain.pin = 10")
    defaults = read("settings/defaults.toml")
    assert cut_to(defaults, settings) == defaults


@pytest.mark.parametrize("key", CHOICES)
def test_a_key_keeps_its_choices(tmp_path, key):
    for value in CHOICES[key]:
        assert functools.reduce(member, key.split("."), settings_of(tmp_path, f"{key} = {json.dumps(value)}")) == value


def test_every_key_of_a_lesson_is_accepted(board, tmp_path):
    project = kinekit.load_project(copy_project("coach", tmp_path))
    before = kinekit.build(project, board.architecture).version
    shutil.copy(FROZEN / "settings/every-lesson-key.toml", tmp_path / "lesson.toml")
    assert kinekit.build(project, board.architecture).version != before
