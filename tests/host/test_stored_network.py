"""A stored network of three movements and a held pose: what it finds, what it refuses, and how it is adjusted."""

import copy
import functools
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import kinekit
from boards import bundle_of, with_text
from gesture_takes import HOME, SENSOR, Signer
from kinekit.apps.layout import Layout
from kinekit.methods.gestures.method import METHOD
from kinekit.methods.results import Training
from kinekit.project import nearest_project
from kinekit.simulation.workbench import Workbench
from kinekit.workflows import training
from kinekit.workflows.project_models import recogniser_of
from release.frozen import FIRST, SECOND
from spotting_takes import FIST, PATHS, STORED_NETWORK, heard, made, rested, written


@pytest.fixture(scope="module")
def network():
    return kinekit.load_model(STORED_NETWORK)


@pytest.fixture
def signer():
    return Signer(SENSOR, 100, seed=1)


def test_a_held_pose_is_found_beside_movements(network, signer, tmp_path):
    into_fist = signer.move(HOME, FIST, leg_s=1.2), signer.hold(FIST, 2), signer.move(FIST, HOME, leg_s=1.2)
    parts = made(signer, "loop"), *into_fist, made(signer, "zigzag")
    assert heard(network, tmp_path, signer, *parts) == ["loop", "fist", "zigzag"]


def test_the_pose_that_a_gesture_ends_in_is_no_second_event(network, signer, tmp_path):
    assert heard(network, tmp_path, signer, made(signer, "grab"), signer.hold(FIST, 3)) == ["grab"]


def test_a_whole_file_is_named_by_the_namer(network, signer, tmp_path):
    path = written(tmp_path / "take.csv", signer, [("", signer.gesture(1))])
    assert [each.label for each in kinekit.replay(network, [path], whole=True)] == ["zigzag"]


def test_a_whole_app_sends_a_sequence_and_a_pose_with_its_heap_locked(network, signer, board, tmp_path):
    if board.architecture == "sim-cpython":
        pytest.skip("CPython cannot lock its heap")
    commands = '"loop, zigzag" = "send:both"\nfist = "send:fist"\n'
    controller = "[controller]\nusb = false\nuart = { id = 0, tx = 0, rx = 1 }\n"
    project = with_text(kinekit.init("wrist", tmp_path), commands + controller)
    bench, rest = Workbench(board), signer.hold(HOME, 1)
    board.wire(project)
    bench.load_bundle(bundle_of(project, network, bench.architecture))
    gestures = made(signer, "loop"), rest, made(signer, "zigzag"), rest, signer.move(HOME, FIST, leg_s=1.2)
    parts = signer.hold(HOME, 3), *gestures, signer.hold(FIST, 3)
    board.feel(
        kinekit.read_recording(written(tmp_path / "a.csv", signer, [("", each) for each in parts])).motion(), 100
    )
    bench.run("""
import micropython
from kinekit_fw import start
loop = start.build('kinekit/settings.json')[0]
def run_locked():
    micropython.heap_lock()
    for _ in range(1200): loop.run_once(); time.sleep_ms(10)
    micropython.heap_unlock()
run_locked()""")
    assert board.uart.decode().split() == ["both", "fist"]


def test_a_step_is_sliced_only_where_it_does_not_fit_between_two_samples(network):
    def slice_weights(spare_us):
        layout = replace(Layout.of_signals(SENSOR), spare_us=spare_us)
        return recogniser_of(network, nearest_project(), layout).settings["slice_weights"]

    assert slice_weights(None) == slice_weights(9000) == 0
    assert slice_weights(2000) > slice_weights(0) >= network.program.weights_in(network.program.layers_us) // 8


def _places(node, path=()):
    """Every entry of the stored data, but only the first of each list."""
    keys = list(node) if isinstance(node, dict) else [0] if isinstance(node, list) and node else []
    return [place for key in keys for place in [(*path, key), *_places(node[key], (*path, key))]]


@pytest.mark.parametrize("damage", [-(10**9), 10**30, float("nan"), [], "text"], ids=str)
def test_a_damaged_network_is_refused_with_one_error(tmp_path, damage):
    whole = json.loads(STORED_NETWORK.read_text(encoding="utf-8"))
    places = [("recogniser", *each) for each in _places(whole["recogniser"]) if each[0] != "poses" or len(each) == 1]
    for *path, last in [*places, ("namer",), ("labels",), ("signals",)]:
        functools.reduce(lambda node, key: node[key], path, stored := copy.deepcopy(whole))[last] = damage
        (tmp_path / "model.json").write_text(json.dumps(stored), encoding="utf-8")
        with pytest.raises(kinekit.DataError, match=r"model\.json") as refusal:
            kinekit.load_model(tmp_path / "model.json")
            pytest.fail(f"{path}, {last} is accepted")
        assert "\n" not in str(refusal.value)


def at_sensitivity(sensitivity):
    project = nearest_project().with_settings(app="wrist")
    return project.with_settings(controller=project.settings.controller.model_copy(update={"sensitivity": sensitivity}))


def fading(path, folder, shares):
    """The recording once for each share, which scales one rate. The smaller it is, the further the sensor is turned."""
    recording, paths = kinekit.read_recording(path), []
    for number, share in enumerate(shares):
        angle = (1 - share) * 0.9
        turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
        motion = recording.motion()
        motion = np.hstack([motion[:, :3] @ turn, motion[:, 3:] @ turn * [1, 1, share]])
        paths.append(folder / f"{number}.csv")
        kinekit.write_recording(
            paths[-1], kinekit.Recording.of_motion("", recording.times_s, motion, [""] * len(motion))
        )
    return paths


@pytest.mark.parametrize("form", ["network", "poses", "templates", "chains", "hmm", "codebook"])
def test_a_higher_sensitivity_accepts_more_of_ever_worse_gestures(network, signer, tmp_path, form):
    shares = np.linspace(0.65, 0.35, 16) if form == "hmm" else np.linspace(1, -0.4, 8)
    if form == "network":
        parts = [("", each) for each in (signer.hold(HOME, 1), made(signer, "loop"), made(signer, "zigzag"))]
        model, files = network, fading(written(tmp_path / "good.csv", signer, parts), tmp_path, shares)
    elif form == "poses":
        holds = [signer.hold(FIST, 2) + ax * np.eye(6)[0] for ax in np.geomspace(200, 16000, 12)]
        model, files = network, [written(tmp_path / f"{n}.csv", signer, [("", each)]) for n, each in enumerate(holds)]
    else:
        stored = {
            "templates": SECOND.stored / "wrist" / "model.json",
            "chains": SECOND.frozen / "models" / "gesture-chains.json",
            "hmm": SECOND.frozen / "models" / "gesture-orientation.json",
            "codebook": FIRST.frozen / "models" / "hmm-codebook.json",
        }
        model = kinekit.load_model(stored[form])
        files = fading(SECOND.frozen / "recordings" / "circle.csv.gz", tmp_path, shares)
    strict, usual, loose = (len(list(kinekit.replay(model, files, at_sensitivity(each)))) for each in (0, 0.5, 1))
    assert strict <= usual <= loose and strict < loose and usual, (strict, usual, loose)


def test_sensitivity_is_no_idle_setting_for_gestures(tmp_path):
    project = with_text(kinekit.init("wrist", tmp_path), "[controller]\nsensitivity = 0.8\n")
    shutil.copy(STORED_NETWORK, project.model_path)
    (model,) = json.loads(kinekit.build(project, "sim-cpython").files["settings.json"])["models"]
    assert (np.array(model["thresholds"]) < kinekit.load_model(STORED_NETWORK).program.thresholds).all()
    shutil.copy(FIRST.stored / "reps" / "model.gdl", tmp_path / "rules.gdl")
    with pytest.raises(kinekit.KinekitError, match=r"controller\.sensitivity"):
        kinekit.build(project.with_settings(model="rules.gdl"), "sim-cpython")


def test_a_summary_has_each_movements_false_events(network):
    rates = training.summarise(Training(network, None, 20, 1), nearest_project()).false_per_hour
    assert rates == dict(zip(["grab", "loop", "zigzag"], network.program.false_per_hour, strict=True))


def test_a_background_is_counted_beside_the_prediction(run, network, signer, tmp_path, monkeypatch):
    monkeypatch.setattr(METHOD, "train", lambda *_: Training(network, None, 1, 1))
    rest = signer.hold(HOME, 3)
    for person in "ab":
        taught = [*(part for label in PATHS for part in rested(signer, label)), ("fist", signer.hold(FIST, 2))]
        written(tmp_path / "data" / person / "all.csv", signer, taught)
    calm = written(tmp_path / "calm.csv", signer, [("", signer.hold(HOME, 3))])
    parts = [rest, made(signer, "loop"), rest, made(signer, "loop"), made(signer, "zigzag"), rest]
    busy = written(tmp_path / "life" / "busy.csv", signer, [("", each) for each in parts])
    arguments = "evaluate", "data", "--model", "gesture", "--background", calm, "--background", busy.parent
    counted, hours = json.loads(run(*arguments, "--json"))["background"], sum(map(len, [rest, *parts])) / 360_000
    assert (counted["hours"], counted["false_per_hour"]) == pytest.approx((hours, 3 / hours))
    labels = counted["by_label"]
    assert {label: each["false"] for label, each in labels.items()} == {"fist": 0, "grab": 0, "loop": 2, "zigzag": 1}
    assert [each["predicted_per_hour"] for each in labels.values()] == [None, *network.program.false_per_hour]
    assert [(each["file"], each["false"]) for each in counted["files"]] == [(str(busy), 3), (str(calm), 0)]
    output = run(*arguments)
    assert "background: 3 false in" in output and "predicted" in output and "calm.csv" not in output


def test_a_counter_has_a_background_too_and_a_classifier_has_none(data):
    known, background = [data / "p0", data / "p1"], [data / "p2"]
    counted = kinekit.evaluate(known, kinekit.Recipe("rules", labels=["nod"]), background=background).background
    assert counted.false_per_hour > 100 and not counted.predicted_per_hour
    with pytest.raises(kinekit.DataError, match="holds a label at all times"):
        kinekit.evaluate(known, kinekit.Recipe("tree", "motion"), background=background)
