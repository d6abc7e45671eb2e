import functools
import json
import shutil

import kinekit
from release.frozen import FIRST, SECOND, cut_to, for_each_entry, for_each_release, member

# The tables whose keys have defaults only once the table is there.
TABLES = "controller.uart = { id = 0, tx = 0, rx = 1 }\nmotors.plain.pin = 10\n"
OPTIONAL_TABLES = {
    FIRST: TABLES,
    SECOND: TABLES + 'script.file = "a.py"\nbluetooth = {}\nbattery.pin = 26\n',
}
# What a choice cannot be made without.
COMPANIONS = {
    "battery.chemistry": "battery.pin = 26",
    "slimevr.position": 'slimevr.server = "192.0.2.1"',
}


def settings_of(folder, text):
    (folder / "kinekit.toml").write_text(f'version = 1\napp = "head"\n{text}')
    return kinekit.load_project(folder).settings


@for_each_release
def test_every_key_of_a_project_and_of_its_board_profile_is_read(release, tmp_path):
    shutil.copy(release.frozen / "settings/every-key.toml", tmp_path / "kinekit.toml")
    shutil.copy(release.frozen / "settings/every-profile-key.toml", tmp_path)
    project = kinekit.load_project(tmp_path)
    settings, profile = release.read("settings/every-key.toml"), release.read("settings/every-profile-key.toml")
    assert cut_to(settings, project.settings) == settings
    assert cut_to(profile, project.profile) == profile


@for_each_release
def test_a_key_that_is_left_out_keeps_its_default(release, tmp_path):
    defaults = release.read("settings/defaults.toml")
    assert cut_to(defaults, settings_of(tmp_path, OPTIONAL_TABLES[release])) == defaults


@for_each_entry("settings/choices.toml")
def test_a_key_keeps_its_choices(tmp_path, release, name, old):
    for value in old:
        settings = settings_of(tmp_path, f"{name} = {json.dumps(value)}\n{COMPANIONS.get(name, '')}")
        assert functools.reduce(member, name.split("."), settings) == value


@for_each_release
def test_every_key_of_a_lesson_is_accepted(release, board, tmp_path):
    project = kinekit.load_project(release.copy_project("coach", tmp_path))
    before = kinekit.build(project, board.architecture).version
    shutil.copy(release.frozen / "settings/every-lesson-key.toml", tmp_path / "lesson.toml")
    assert kinekit.build(project, board.architecture).version != before


def test_a_key_that_a_lesson_leaves_out_keeps_its_default(board, tmp_path):
    project = kinekit.load_project(SECOND.copy_project("coach", tmp_path))
    shutil.copy(SECOND.frozen / "settings/lesson-defaults.toml", tmp_path / "lesson.toml")
    spelled_out = kinekit.build(project, board.architecture).version
    (tmp_path / "lesson.toml").write_text("version = 1")
    assert kinekit.build(project, board.architecture).version == spelled_out
