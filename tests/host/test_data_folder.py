import dataclasses
import gzip
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinekit
from benchmarks import doubts
from kinekit.recordings import takes
from kinekit.recordings.envelope import envelope
from kinekit.recordings.logs import bulk
from kinekit.workflows.data_folder import DataFolder

NAME = "ada/one.csv"


@pytest.fixture
def folder(tmp_path):
    project = kinekit.init("wrist", tmp_path / "project")
    script = [part for name in ("nod", "shake") * 5 for part in ((name, 2), ("", 1))]
    kinekit.write_recording(project.folder / "data" / NAME, kinekit.Wearer(0).perform(script))
    return DataFolder(project)


def relabel(folder, label, name=NAME, at=0):
    take = takes.takes_of(folder.open(name))[at]
    return folder.edit(name, "relabelling", lambda recording: takes.relabelled(recording, take, label))


def on_disk(folder, name=NAME):
    return takes.takes_of(kinekit.read_recording(folder.path / name))


@pytest.mark.parametrize("label", ["a, b", '"quoted"', "=SUM(A1)", "кивок"])
def test_any_label_is_written_as_text_and_undone_to_the_byte(folder, label):
    original = (folder.path / NAME).read_bytes()
    relabel(folder, label)
    assert on_disk(folder)[0].label == label and b",=" not in (folder.path / NAME).read_bytes()
    assert folder.counts() == {(label, "ada"): 1, ("nod", "ada"): 4, ("shake", "ada"): 5}
    assert folder.undo() == NAME and (folder.path / NAME).read_bytes() == original
    with pytest.raises(kinekit.DataError, match="nothing to undo"):
        folder.undo()


def test_every_content_that_was_not_kinekits_is_kept_and_a_later_day_can_restore_it(folder):
    path, first = folder.path / NAME, (folder.path / NAME).read_bytes()
    relabel(folder, "a")
    relabel(folder, "b")
    path.write_bytes(by_hand := path.read_bytes().replace(b"shake", b"sway"))
    with pytest.raises(kinekit.DataError, match="another program"):
        folder.undo()
    relabel(folder, "c")
    assert [each.read_bytes() for each in sorted(folder.path.glob(".originals/ada/*/one.csv"))] == [first, by_hand]
    DataFolder(kinekit.load_project(folder.path.parent)).restore(NAME)
    assert path.read_bytes() == by_hand
    assert folder.labelled_files() == [path]


def test_a_removed_recording_is_kept_and_comes_back_beside_a_new_one_of_its_name(folder):
    original = (folder.path / NAME).read_bytes()
    folder.remove(NAME)
    assert folder.entries() == []
    (folder.path / NAME).write_text("new")
    assert (folder.path / folder.undo()).read_bytes() == original and (folder.path / NAME).read_text() == "new"
    with pytest.raises(kinekit.DataError, match=r"one\.csv"):
        folder.labelled_files()


@pytest.mark.parametrize(("name", "new_name"), [("bo/log.csv.gz", "bo/log.csv.gz"), ("bo/log.tsv", "bo/log.csv")])
def test_another_tools_log_becomes_a_recording_when_it_is_changed(folder, name, new_name):
    text = "time_ms\taccX\taccY\taccZ\n" + "".join(f"{10 * n}\t0\t0\t9.81\n" for n in range(300))
    (folder.path / "bo").mkdir()
    (folder.path / name).write_bytes(content := gzip.compress(text.encode()) if "gz" in name else text.encode())
    assert "accel is in m/s2" in folder.entries()[1].notes
    assert folder.edit(name, "marking", lambda recording: takes.marked(recording, 1, 2, "still")) == new_name
    assert on_disk(folder, new_name) == [takes.Take("still", 100, 201, 1, 2)]
    assert [each.name for each in folder.entries()] == [NAME, new_name]
    assert next(folder.path.glob(".originals/bo/1/*")).read_bytes() == content


def test_files_that_are_labelled_by_name_are_shown_and_not_spoilt(folder):
    recording = dataclasses.replace(folder.open(NAME), texts={})
    (folder.path / NAME).unlink()
    for name in ("wave_1", "wave_2", "punch_1"):
        kinekit.write_recording(folder.path / "bo" / f"{name}.csv", recording)
    assert folder.counts() == {("wave", "bo"): 2, ("punch", "bo"): 1}
    with pytest.raises(kinekit.DataError, match="from their names"):
        folder.edit("bo/wave_1.csv", "marking", lambda each: takes.marked(each, 1, 2, "x"))


def test_nothing_outside_the_project_is_read_or_written(folder, tmp_path):
    outside = tmp_path / "outside"
    kinekit.write_recording(outside / "a.csv", recording := folder.open(NAME))
    (folder.path / "link").symlink_to(outside)
    assert "outside the project" in folder.entries()[1].problem
    for name in ("link/a.csv", "../../outside/a.csv", str(outside / "a.csv"), "../kinekit.toml", "a\0"):
        for act in (folder.open, folder.remove):
            with pytest.raises(kinekit.DataError, match=r"outside the project|not one of"):
                act(name)
    for person in ("link", "../..", ".originals"):
        with pytest.raises(kinekit.DataError, match=r"outside the project|cannot be a folder"):
            folder.add(recording, [outside / "a.csv"], person)
    assert [path.name for path in outside.iterdir()] == ["a.csv"]


def test_a_change_that_makes_no_sense_is_refused(folder):
    recording = folder.open(NAME)
    first = takes.takes_of(recording)[0]
    for change, cause in (
        (lambda: takes.trimmed(recording, first, 0, 3.5), "cover a take of 'shake'"),
        (lambda: takes.trimmed(recording, first, 1, 1), "not two samples"),
        (lambda: takes.trimmed(recording, first, np.nan, 1), "not two samples"),
        (lambda: takes.split(recording, first, 2.5), "well between"),
        (lambda: takes.relabelled(recording, first, " "), "printable"),
        (lambda: takes.discarded(recording, dataclasses.replace(first, label="old")), "changed meanwhile"),
    ):
        with pytest.raises(kinekit.DataError, match=cause):
            change()


def test_a_split_survives_resampling_to_the_lowest_rate(folder):
    recording = folder.open(NAME)
    labels = takes.split(recording, takes.takes_of(recording)[0], 1.0)
    assert all("" in labels[:200][first::5] for first in range(5))


def test_clipped_empty_and_unlike_takes_are_pointed_out_and_no_others(folder):
    assert folder.faults() == {}
    recording = kinekit.read_recording(folder.path / NAME)
    rows = [slice(take.start, take.stop) for take in takes.takes_of(recording)]
    recording.numbers["az"][rows[0]][50:55] = 8
    recording.numbers["gx"][rows[1]] = np.nan
    recording.texts["label"][rows[3]] = "nod"
    for column in recording.numbers.values():
        column[rows[4]] = column[rows[4].start - 5]
    kinekit.write_recording(folder.path / NAME, recording)
    found = {take.start: faults[0] for (_, take), faults in folder.faults().items()}
    assert {at: fault.kind for at, fault in found.items()} == {0: "clipped", 300: "empty", 900: "unlike", 1200: "empty"}
    assert found[900].text == "it looks more like shake"


def test_wrong_labels_stand_out_among_real_takes(real_data):
    caught, doubted = doubts.shares(doubts.sketches_by_person("head_shapes"))
    assert caught > 0.9 and doubted < 0.05


@given(st.integers(0, 9999), st.floats(0, 100), st.floats(0.01, 100))
def test_an_envelope_keeps_every_peak_in_view(peak, start_s, width_s):
    values = np.where(np.arange(10_000) == peak, 5.0, np.where(np.arange(10_000) % 7, 0, np.nan))
    points = envelope(
        kinekit.Recording("", np.arange(10_000) / 100, {"ax": values}), ["ax"], start_s, start_s + width_s, 50
    )
    assert points.shape[1] <= 100 and (np.diff(points[0]) >= 0).all()
    assert 5 in points[1] or not start_s <= peak / 100 <= start_s + width_s


_CELLS = st.sampled_from(["1", "-0.25", "1e3", "", "nan", " 2", "inf", "1e", "x", '"3"', "1e13", "1_0", "+4", "0x1"])
_LABELS = st.sampled_from(["", "nod", '"a, b"', '"a""b"', ' "a"', "'=x", "é", '"a\nb"', " pad "])


@given(
    st.lists(
        st.tuples(st.one_of(st.just("1"), _CELLS), _LABELS, st.sampled_from(["\n"] * 9 + ["\r\n", "\n\n", ",\n"])),
        min_size=1,
        max_size=4,
    )
)
def test_the_bulk_reader_gives_what_the_careful_one_does(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "bulk.csv"
    lines = (f"{number / 100},0,{cell},1,{label}{end}" for number, (cell, label, end) in enumerate(rows))
    path.write_bytes(("t,ax,ay,az,label\n" + "".join(lines)).encode())

    def read(least_bytes):
        with mock.patch.object(bulk, "LEAST_BYTES", least_bytes):
            try:
                recording = kinekit.read_recording(path)
            except kinekit.DataError as error:
                return str(error)
        return repr((recording.times_s, recording.numbers, recording.texts))

    assert read(0) == read(10**9)


def test_a_long_recording_is_read_in_bulk_and_shows_its_units_where_it_moves(tmp_path):
    moving = kinekit.Wearer(0).perform([("tilt", 20)]).motion()
    motion = np.vstack([np.tile(moving[0] * [1, 1, 1, 0, 0, 0], (88_000, 1)), moving])
    motion[:, 3:] = np.radians(motion[:, 3:])
    kinekit.write_recording(
        tmp_path / "a.csv", kinekit.Recording.of_motion("", np.arange(90_000) / 100, motion, ["a"] * 90_000)
    )
    with mock.patch("kinekit.recordings.logs.tables._parse", side_effect=AssertionError):
        assert kinekit.read_recording(tmp_path / "a.csv").motion()[88_000:] == pytest.approx(moving, abs=1e-3)
