import json
import logging

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinekit
from kinekit import Recipe, Recording, Wearer, Workers
from kinekit.methods.gestures import report as codebooks
from kinekit.methods.gestures.hmms import answers, fit
from kinekit.wearers.shapes import draw

SHAPES = ["bow", "circle", "zigzag"]
COMMANDS = '[controller]\nwake = ["circle"]\n[commands]\nzigzag = "next_track"\n"bow, bow" = "mute"\n'


@pytest.fixture(scope="module")
def lessons(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lessons")
    for seed in range(3):
        kinekit.write_recording(folder / f"p{seed}" / "all.csv", Wearer(seed).perform([(name, 20) for name in SHAPES]))
    return folder


@pytest.fixture(scope="module")
def drawn_model(lessons):
    return kinekit.train([lessons], Recipe("hmm")).model


def saved(tmp_path, script, seed=1):
    kinekit.write_recording(path := tmp_path / "show.csv", Wearer(seed).perform(script))
    return path


def test_a_new_user_records_trains_binds_and_commands(run, tmp_path):
    run("init", "head")
    run("record", "--drawn", "--labels", ",".join(SHAPES), "--seconds", 24, "--port", "sim")
    assert all(f"{name}: 6 repetitions" in run.stderr for name in SHAPES)
    assert "repetitions: 18" in run("train", "data", "--model", "hmm")
    (tmp_path / "kinekit.toml").write_text('version = 1\napp = "head"\n' + COMMANDS)
    script = [(name, 3.2) for name in ("zigzag", "circle", "zigzag", "bow", "bow", "bow", "still")]
    kinekit.write_recording("show.csv", Wearer(7, headset=1002).perform(script))
    lines = run("replay", "model.json", "show.csv", "--commands", "--json").splitlines()
    assert [json.loads(line)["label"] for line in lines] == ["wake", "next_track", "mute"]
    run("deploy", "--port", "sim")
    assert "next_track" in run("monitor", "--port", "sim", "--feed", "show.csv")
    assert "circle" in run("commands")


def test_shapes_are_found_in_time_and_other_movement_is_not(drawn_model, tmp_path):
    script = [("circle", 4), ("shake", 5), ("still", 2), ("square", 4), ("zigzag", 4), ("tilt", 5), ("still", 2)]
    found = list(kinekit.replay(drawn_model, [saved(tmp_path, script)]))
    assert [each.label for each in found] == ["circle", "zigzag"]
    assert 15.4 < found[1].start < 16 and 17 < found[1].end < 18.6


@pytest.mark.parametrize("rate_hz", [25, 200])
def test_a_model_runs_at_any_rate(drawn_model, project, tmp_path, rate_hz):
    project = project.with_settings(sensor=project.settings.sensor.model_copy(update={"rate_hz": rate_hz}))
    found = kinekit.replay(drawn_model, [saved(tmp_path, [(name, 4) for name in SHAPES])], project)
    assert [each.label for each in found] == SHAPES


@pytest.mark.parametrize(("speed", "size"), [(2, 1), (0.5, 1), (1, 0.5), (1, 2)])
def test_quaternions_alone_at_another_heading_speed_and_size(drawn_model, tmp_path, speed, size):
    turns_deg = size * draw("circle", 4, 50, np.random.default_rng(0), np.random.default_rng(0))
    poses = Rotation.from_euler("z", 140, degrees=True) * Rotation.from_rotvec(turns_deg, degrees=True)
    columns = dict(zip(("qx", "qy", "qz", "qw"), poses.as_quat().T, strict=True))
    kinekit.write_recording(path := tmp_path / "q.csv", Recording("q", np.arange(200) / 50 / speed, columns))
    for whole in (False, True):
        assert [each.label for each in kinekit.replay(drawn_model, [path], whole=whole)] == ["circle"]


def test_the_integer_viterbi_is_hmmlearns(lessons, project):
    pytest.importorskip("hmmlearn")
    from benchmarks import hmm_reference as reference

    takes = Recipe("hmm").load([lessons], project)
    hmms = fit(takes[:15], Recipe("hmm"))
    features = np.array([take.features for take in takes])
    floats = [[-reference.gaussian(chain).decode(x / 1024)[0] / 24 for chain in hmms.chains] for x in features]
    gaps = hmms.costs(features) / 256 - floats
    assert np.abs(gaps - np.median(gaps)).max() < 0.02 * np.ptp(floats)
    assert answers(hmms, takes).tolist() == np.argmin(floats, axis=1).tolist()


def test_two_names_for_one_shape_are_warned_of(project, caplog):
    recording = Wearer(0).perform([("circle", 40), ("bow", 20)])
    recording.texts["label"][:2000] = "loop"
    logging.getLogger("kinekit").addHandler(caplog.handler)
    kinekit.write_recording(path := project.folder / "a.csv", recording)
    kinekit.train([path], Recipe("hmm"), project)
    assert {message.partition(" are too alike")[0] for message in caplog.messages} == {"'circle' and 'loop'"}


@pytest.mark.parametrize("kind", ["hmm", "hmm-codebook"])
def test_a_model_is_stored_whole_and_damage_is_refused(lessons, tmp_path, kind):
    model = kinekit.train([lessons / "p0"], Recipe(kind)).model
    model.save(path := tmp_path / "model.json")
    assert kinekit.load_model(path).program.source() == model.program.source()
    for key in ("gates", "chains" if kind == "hmm" else "hmms"):
        for keep in (0, 1):
            document = model.model_dump()
            document["recogniser"][key] = document["recogniser"][key][:keep]
            path.write_text(json.dumps(document))
            with pytest.raises(kinekit.DataError, match="damaged"):
                kinekit.load_model(path)


def test_the_papers_protocol_becomes_a_page(lessons, project):
    takes = [take for take in Recipe("hmm").load([lessons / "p0"], project) if take.label != "bow"][2:-2]
    shares = codebooks.paper_protocol(takes, Recipe("hmm-codebook"), Workers())
    assert len(shares) == 12 and shares["classic", 8].shape == (15, 2)
    score = kinekit.Evaluation(["circle"], ["hmm-codebook"], {"p0": np.array([[1, 1]])})
    page = codebooks.report(shares, ["circle", "zigzag"], score)
    assert "<td>zigzag</td>" in page and "It got 1 of 2" in page and "It favours --codebook" in page


def test_real_head_shapes_of_an_unseen_person(real_data):
    folders = sorted((real_data / "head_shapes").glob("p*"))
    recipe = Recipe("hmm", labels=["clockwise", "counterclockwise", "omega_left"])
    assert kinekit.evaluate(folders[2:4], recipe, test_data=folders[6:]).accuracy > 0.85


def test_three_states_on_real_skeletons(real_data):
    folders = sorted((real_data / "exercises_skeleton").glob("*/"))
    result = kinekit.evaluate(folders[:3], Recipe("hmm", states=3), test_data=folders[3:4])
    assert result.confusion.sum() == 100 and result.accuracy > 0.5
