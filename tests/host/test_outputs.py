"""The rule for every output: a copy or a refusal, one name for each, and the old file after a full disk."""

import errno
import gzip
import os
import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import kinekit
from kinekit import DataError, RulesModel
from kinekit.files import locks, outputs
from kinekit.files.atomic import write_new
from kinekit.files.kinds import Kind, kind_of
from kinekit.pages import page
from kinekit.project.editing import change_settings
from kinekit.workflows import binding, keeping

SCRIPT = "FEATURE angle(gravity, [1, 0, 0]) AS raised\nRULE raised > 0.5 THEN lift\n"
LOG = "time,acc_x,acc_y,acc_z\n" + "".join(f"{n / 50},0.0{n % 7},0.01,0.99\n" for n in range(100))


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def recording(seed=0):
    return kinekit.Wearer(seed).perform([("nod", 2)])


@pytest.fixture
def home(project, data, run, monkeypatch):
    """The current folder: a project with things of value, some under names that do not give them away."""
    monkeypatch.chdir(project.folder)
    shutil.copytree(data / "p0", "data/me")
    kinekit.write_recording("data/me/session-01.csv", recording())
    shutil.copy("data/me/session-01.csv", "take.html")
    shutil.copy("data/me/session-01.csv", "take.json")
    shutil.copy("kinekit.toml", "settings.csv")
    shutil.copy("model.json", "model.html")
    shutil.copy("model.json", "model.csv")
    Path("log.csv").write_text(LOG)
    Path("main.py").write_text("print('mine')\n")
    Path("link.html").symlink_to("take.html")
    return project.folder


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("train data -o data/me/session-01.csv", "is a recording"),
        ("train data -o take.json", "is a recording"),
        ("train data -o kinekit.toml", "project's settings"),
        ("train data -o data/KINEKIT.TOML", "project's settings"),
        ("train data -o .", "is a folder"),
        ("train data --model rules -o take.json", "is a recording"),
        ("train data --reference main.py", "did not write"),
        ("train data --reference model.json", "where the model goes"),
        ("evaluate data --report data/me/session-01.csv", "is a recording"),
        ("evaluate data --report link.html", "is a recording"),
        ("compare data -o model.html", "is a model"),
        ("convert log.csv -o data/me/session-01.csv", "is a recording"),
        ("convert log.csv -o data/../log.csv", "is an input too"),
        ("convert log.csv -o settings.csv", "project's settings"),
        ("convert take.html -o log.csv", "another tool's log"),
        ("track take.html -o data/me/all.csv", "is a recording"),
        ("track take.html -o model.csv", "is a model"),
        ("build -o .", "main.py is a file that kinekit did not write"),
    ],
)
def test_a_command_refuses_to_replace_a_file_of_another_kind(home, run, command, cause):
    before = contents(home)
    assert cause in run(*command.split(), fails=True)
    assert contents(home) == before


def test_both_remedies_of_a_refusal_work(home, run):
    assert "Write elsewhere, or move that file away" in run("convert", "log.csv", "-o", "model.csv", fails=True)
    run("convert", "log.csv", "-o", "elsewhere.csv")
    Path("model.csv").rename("away")
    run("convert", "log.csv", "-o", "model.csv")
    assert kinekit.read_recording("model.csv").times_s[-1] == 1.98


def test_the_api_refuses_too(home, model, project):
    before = contents(home)
    for write in (
        lambda: model.save("take.json"),
        lambda: RulesModel.of(SCRIPT).save("take.json"),
        lambda: kinekit.write_recording("model.csv", recording()),
        lambda: kinekit.write_recording("kinekit.toml", recording()),
        lambda: kinekit.keep_model(model, project.with_settings(model="take.json")),
    ):
        with pytest.raises(DataError, match=r"would be lost|will not write over"):
            write()
    assert contents(home) == before


@pytest.mark.parametrize("name", ["walk.csv", "walk.csv.gz"])
def test_each_earlier_recording_is_kept_once(tmp_path, name):
    versions = []
    for seed in (0, 0, 1, 0, 2):
        kinekit.write_recording(tmp_path / name, recording(seed))
        versions.append((tmp_path / name).read_bytes())
    copy = f".originals/{name.replace('walk', 'walk.%d')}"
    assert contents(tmp_path) == {name: versions[4], copy % 1: versions[0], copy % 2: versions[2]}


def test_rules_keep_the_model_and_the_script_that_they_replace(project, model):
    (project.folder / "model.gdl").write_text(edited := SCRIPT.replace("0.5", "0.7"))
    assert RulesModel.of(SCRIPT).replace(project.model_path).name == "model.1.bak"
    assert kinekit.load_model(project.folder / "model.1.json") == model
    assert (project.folder / "model.1.bak").read_text() == edited


def test_a_damaged_model_is_kept_and_replaced(tmp_path, model):
    (tmp_path / "model.json").write_text('{"vers')
    model.save(tmp_path / "model.json")
    assert (tmp_path / "model.1.json").read_text() == '{"vers' and kinekit.load_model(tmp_path / "model.json") == model


def test_a_report_is_renewed_and_someone_elses_page_is_kept(tmp_path):
    (path := tmp_path / "report.html").write_text("<p>mine")
    for title in ("First", "Second"):
        outputs.write_output(path, page(title, "Good."), outputs.REPORT)
    assert contents(tmp_path) == {"report.html": page(title, "Good.").encode(), ".originals/report.1.html": b"<p>mine"}


@pytest.mark.parametrize(
    "encode", [str.encode, lambda text: text.encode("utf-16"), lambda t: gzip.compress(t.encode())]
)
def test_a_file_is_known_by_its_content_however_it_was_saved(tmp_path, project, encode):
    texts = {Kind.MODEL: project.model_path.read_text(), Kind.SETTINGS: (project.folder / "kinekit.toml").read_text()}
    for kind, text in (texts | {Kind.RULES: SCRIPT, Kind.LOG: LOG, Kind.OTHER: "Buy 2 sensors."}).items():
        (tmp_path / "file").write_bytes(encode(text.replace("\n", "\r\n")))
        assert kind_of(tmp_path / "file") is kind


@pytest.mark.skipif(os.name != "posix", reason="it needs /dev")
def test_a_device_is_written_to_and_not_replaced(home, run):
    run("convert", "log.csv", "-o", os.devnull)
    with Path("redirected").open("w") as file:
        run("convert", "log.csv", "-o", f"/dev/fd/{file.fileno()}")
    assert Path(os.devnull).is_char_device() and Path("redirected").read_text().startswith("t,")


def at_once(work, count=8):
    barrier = threading.Barrier(count)
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda number: (barrier.wait(), work(number))[1], range(count)))


def test_writers_at_once_get_a_name_each(tmp_path):
    paths = at_once(lambda own: write_new((tmp_path / f"{number}.csv" for number in range(99)), str(own)))
    assert [path.read_text() for path in paths] == list("01234567") and len(contents(tmp_path)) == 8


@pytest.mark.long
def test_two_first_recordings_at_once_share_the_projects_virtual_board(project):
    def record(own):
        with kinekit.connect("sim", project) as board:
            return kinekit.record(project, board, "me", ["nod"], 1).path.name

    assert sorted(at_once(record, 2)) == ["session-01.csv", "session-02.csv"]


def test_writers_of_one_name_at_once_lose_nothing(tmp_path):
    at_once(lambda own: RulesModel.of(SCRIPT.replace("0.5", str(own))).save(tmp_path / "model.gdl"))
    assert set(contents(tmp_path).values()) == {SCRIPT.replace("0.5", str(own)).encode() for own in range(8)}


def test_changes_of_settings_at_once_all_hold_and_the_first_file_is_kept(project):
    first = (project.folder / "kinekit.toml").read_bytes()
    at_once(lambda own: change_settings(project, {("commands", f"label{own}"): "space"}))
    assert len(kinekit.load_project(project.folder).settings.commands) == 8
    assert (project.folder / ".originals/kinekit.1.toml").read_bytes() == first


def test_what_an_editor_saves_during_a_change_stays(project):
    path = project.folder / "kinekit.toml"

    def save_by_hand(_):
        if "# by hand" not in path.read_text():
            path.write_text("# by hand\n" + path.read_text())

    assert change_settings(project, {("commands", "nod"): "space"}, save_by_hand).settings.commands == {"nod": "space"}
    assert path.read_text().startswith("# by hand")


def test_a_form_leaves_what_was_bound_elsewhere_meanwhile(project):
    wake = project.settings.controller.wake
    shown = binding.written(binding.set_bindings(project, {"nod": "a", "tilt_left": "b"}, wake))
    binding.set_bindings(project, {"nod": "x", "tilt_left": "b", "tilt_right": "y"}, [])
    with pytest.raises(DataError, match=r"'nod' has been changed .* Reload"):
        binding.set_bindings(project, {"nod": "c"}, wake, shown)
    settings = binding.set_bindings(project, {"nod": "a", "shake": "d"}, wake, shown).settings
    assert (settings.commands, settings.controller.wake) == ({"nod": "x", "tilt_right": "y", "shake": "d"}, [])
    reloaded = binding.written(kinekit.load_project(project.folder))
    assert binding.set_bindings(project, {"nod": "c"}, [], reloaded).settings.commands == {"nod": "c"}


def test_two_trainings_that_both_add_a_model_get_a_place_each(project):
    slots = [keeping.usual_slot(project, "rules", add=True) for _ in range(2)]
    for slot, label in zip(slots, ("lift", "curl"), strict=True):
        keeping.keep(RulesModel.of(SCRIPT.replace("lift", label)), project, slot)
    paths = kinekit.load_project(project.folder).model_paths
    assert [kinekit.load_model(path).labels for path in paths[1:]] == [["lift"], ["curl"]]


def test_of_two_inits_at_once_one_is_refused(tmp_path):
    def init(own):
        try:
            return kinekit.init(("wrist", "reps")[own], tmp_path).settings.app
        except DataError:
            return None

    assert list(filter(None, at_once(init, 2))) == [kinekit.load_project(tmp_path).settings.app]


def test_a_folder_that_stays_locked_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_PATIENCE_S", 0.05)
    with locks.locked(tmp_path), ThreadPoolExecutor() as pool, pytest.raises(DataError, match="Another kinekit"):
        pool.submit(kinekit.write_recording, tmp_path / "a.csv", recording()).result()
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    "command",
    [
        "train data --model tree --input motion",
        "convert log.csv -o data/me/all.csv",
        pytest.param("build", marks=pytest.mark.long),
        "deploy --port sim",
    ],
)
def test_a_full_disk_gives_one_message_and_leaves_the_old_files(home, run, monkeypatch, command):
    def sync(descriptor):
        if os.fstat(descriptor).st_size > 1:  # it fills up after the look for room
            raise OSError(errno.ENOSPC, "")

    before = contents(home)
    monkeypatch.setattr(os, "fsync", sync)
    assert "No space left on device. Free some space." in run(*command.split(), fails=True)
    assert contents(home) == before


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="it needs prlimit")
def test_a_virtual_board_on_a_full_disk_keeps_its_version(project, board):
    import resource

    kinekit.deploy(project, board)
    resource.prlimit(board._process.pid, resource.RLIMIT_FSIZE, (500, 500))
    changed = binding.set_bindings(project, {"nod": "space"}, [])
    state = (board.flash / "kinekit/state.json").read_bytes()
    with pytest.raises(kinekit.KinekitError, match="Raise the limit"):
        kinekit.deploy(changed, board)
    assert (board.flash / "kinekit/state.json").read_bytes() == state


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
def test_standard_output_on_a_full_disk_gives_one_message(home, run, monkeypatch):
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert "Cannot write the output: No space left" in run("commands", fails=True)


def test_a_stream_of_poses_that_cannot_take_its_name_says_where_it_is(tmp_path, model):
    path = tmp_path / "poses.csv"
    with pytest.raises(DataError, match=r"is a model.*poses\.unfinished-1\.csv"), outputs.growing_file(path) as file:
        file.write("t,qw\n")
        model.save(path)
    assert (tmp_path / "poses.unfinished-1.csv").read_text() == "t,qw\n"
