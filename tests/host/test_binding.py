import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinekit
from boards import edited, with_text
from kinekit.project.editing import change_settings
from kinekit.workflows import binding

OLD = """\
version = 1  # mine
app = "head"

[commands]
nod = "Click"  # the usual
# shake = "esc"

# The motor's own comment.
[motors]
head = { pin = 10 }
"""


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_only_the_lines_that_change_are_changed(project, ending):
    path = project.folder / "kinekit.toml"
    path.write_bytes(OLD.replace("\n", ending).encode())
    project = kinekit.load_project(project.folder)
    project = binding.set_bindings(project, {"nod": "Click", "tilt_left, nod": "type:a\\b"}, ["shake", "nod"])
    added = OLD.replace('"esc"\n', '"esc"\n"tilt_left, nod" = "type:a\\\\b"\n')
    assert path.read_bytes() == added.replace("\n", ending).encode()
    project = binding.set_bindings(project, {"nod": "enter"}, [])
    assert 'nod = "enter"  # the usual' in path.read_text() and project.settings.controller.wake == []
    assert project.settings.commands == {"nod": "enter"}


@pytest.mark.parametrize(
    ("commands", "wake", "cause"),
    [({"nod": "spcae"}, [], "'space'"), ({"bow": "space"}, [], "model lacks"), ({}, ["nod", "nod"], "twice in a row")],
)
def test_what_the_board_could_not_obey_is_not_written(project, commands, wake, cause):
    before = (project.folder / "kinekit.toml").read_bytes()
    with pytest.raises(kinekit.DataError, match=cause):
        binding.set_bindings(project, commands, wake)
    assert (project.folder / "kinekit.toml").read_bytes() == before


@given(
    st.text(min_size=1, max_size=12),
    st.sampled_from(["[commands]\n", "commands = { a = 'b' }\n", "commands.a = 'b'\n", ""]),
)
def test_any_label_stays_a_key_however_the_table_is_written(tmp_path_factory, label, table):
    folder = tmp_path_factory.getbasetemp() / "keys"
    folder.mkdir(exist_ok=True)
    (folder / "kinekit.toml").write_text(f'version = 1\napp = "wrist"\n{table}')
    change_settings(kinekit.load_project(folder), {("commands", label): "space"})
    assert kinekit.load_project(folder).settings.commands[label] == "space"


def test_a_table_that_is_pasted_twice_is_named(project):
    with (project.folder / "kinekit.toml").open("a") as settings:
        settings.write('[commands]\nnod = "space"\n')
    with pytest.raises(kinekit.DataError, match=r"has \[commands\] twice .* under the first"):
        kinekit.load_project(project.folder)


def test_a_kept_model_becomes_the_projects_whatever_its_kind(tmp_path, model):
    project = kinekit.init("reps", tmp_path)
    comments = re.findall("#.*", (tmp_path / "kinekit.toml").read_text())
    assert kinekit.load_model(kinekit.keep_model(model, project).model_path) == model
    assert kinekit.load_project(tmp_path).settings.model == "model.json"
    assert re.findall("#.*", (tmp_path / "kinekit.toml").read_text()) == comments
    with pytest.raises(kinekit.DataError, match="outside the project"):
        kinekit.keep_model(model, project.with_settings(model="../model.json"))


def listed(project):
    bindings, remarks = binding.list_bindings(project)
    return [f"{each.mode}: {', '.join(each.gestures)} > {each.command}" for each in bindings], remarks


def test_the_pointer_preset_is_listed_as_it_behaves(project):
    rows, remarks = listed(project := edited(project, '"media"', '"pointer"'))
    assert rows[0] == "asleep: shake, nod > wake" and all(row.startswith("pointing") for row in rows[1:])
    assert {"pointing: tilt_right > pause", "pointing: shake, nod > sleep", "pointing: (a dwell) > click"} < set(rows)
    assert "straight to pointing" in remarks and "never used" not in remarks
    assert "[commands] is never used" in listed(with_text(project, 'tilt_left = "a"\n'))[1]
    rows, remarks = listed(with_text(project, '[pointer.commands]\ntilt_left = "pointer"\n'))
    assert {"awake: nod > pointer", "awake: tilt_left > a"} < set(rows) and "never used" not in remarks


def test_pointing_is_listed_only_where_something_starts_it(project):
    assert not [row for row in listed(project)[0] if row.startswith("pointing")]
    assert "pointing: tilt_left > recentre" in listed(with_text(project, 'nod = "pointer"\n'))[0]
