"""Whole passes of an app's sample loop."""

import dataclasses
import json
import tempfile
from typing import Any

from kinekit.apps.assembly import bundle_app, without_commands
from kinekit.bench.meter import Meter
from kinekit.bench.motion import load_rows
from kinekit.bench.result import Result
from kinekit.errors import KinekitError
from kinekit.methods.coach.board import Patterns
from kinekit.methods.recipe import Recipe
from kinekit.methods.registry import method_for
from kinekit.methods.stored_model import StoredModel
from kinekit.methods.workers import Workers
from kinekit.project import Project, Settings, nearest_project
from kinekit.project.controller import ControllerSettings
from kinekit.project.sensor import SensorSettings
from kinekit.project.wiring import Motor
from kinekit.recordings.dataset import Session
from kinekit.recordings.recording import Recording
from kinekit.toolchain.bundle import FOLDER, modules_in
from kinekit.toolchain.linking.linker import link_module
from kinekit.wearers import learner
from kinekit.wearers.feeds import feed_rate_hz, move_glove
from kinekit.wearers.hand_movements import exercise
from kinekit.wearers.head import Wearer
from kinekit.wearers.shapes import SHAPES
from kinekit.workflows.project_models import recogniser_of
from kinekit.workflows.scaffold import init
from kinekit.workflows.starter import starter_model
from kinekit_fw import protocol
from kinekit_fw.layout import LONE_SAMPLE_WORDS

_PASSES = 25


def head_frame(with_controller: bool, meter: Meter) -> Result:
    settings = Settings(version=1, app="head", controller=ControllerSettings(usb=False), motors={"head": Motor(pin=10)})
    project = dataclasses.replace(nearest_project(), settings=settings)
    model = starter_model(project)
    ram_bytes = start_app(meter, project, model, with_controller)
    meter.board.feel(Wearer(0).perform([("still", 2.1), ("nod", 5)]).motion(), feed_rate_hz(project))
    meter.run("for _ in range(24): loop.run_once(); time.sleep_ms(100)")
    meter.run("loop.run_once()\nassert loop.stages[2].is_done")  # or the classifier would not be timed
    timing = meter.time(f"time_passes(loop.run_once, 10_000, {_PASSES})")
    if with_controller:
        return Result.of("controller-frame", "the same, and watch for the wake gesture", timing, ram_bytes)
    what = f"read, calibrate, features, a {model.kind} with {model.program.size}, vote"
    return Result.of("head-frame", what, timing, ram_bytes)


def drawn_frame(meter: Meter) -> Result:
    """Its RAM is what the recogniser adds to the app: orientation, spotter and model."""
    sensor = SensorSettings(calibrate_gyro=False)
    project = dataclasses.replace(nearest_project(), settings=Settings(version=1, app="head", sensor=sensor))
    lesson = Wearer(0).perform([(name, 20) for name in SHAPES])
    model = trained("hmm", lesson, project)
    ram_bytes = _spotter_bytes(meter, project, model)
    meter.reset()
    start_app(meter, project, model)
    meter.run("from kinekit_model import hmms")
    meter.board.feel(Wearer(0).perform([("still", 0.5), ("circle", 2), ("still", 1)]).motion(), feed_rate_hz(project))
    meter.run("for _ in range(8): loop.run_once(); time.sleep_ms(100)")
    timing = meter.time("time_passes(loop.run_once, 10_000, 170)")
    if not meter.evaluate("hmms.cost") or meter.evaluate("loop.lost_samples"):
        raise KinekitError("The case drawn-frame judged no gesture, or lost samples, so its time means nothing.")
    what = f"read, orient, spot {model.program.size}; the pass that judges takes {timing.longest_us / 1000:.0f} ms"
    return Result.of("drawn-frame", what, timing, ram_bytes)


def reps_frame(is_whole: bool, meter: Meter) -> Result:
    sensor = SensorSettings(calibrate_gyro=False)
    project = dataclasses.replace(nearest_project(), settings=Settings(version=1, app="reps", sensor=sensor))
    lesson = Wearer(0).perform([(name, 16) for name in SHAPES if name not in ("wave", "tick")])
    model = trained("rules", lesson, project)
    ram_bytes = start_app(meter, project, model)
    motion = Wearer(0).perform([("nod", 3)]).motion()
    what = f"{len(model.script.rules)} rules of 8 exercises"
    if not is_whole:
        load_rows(meter, "rows", [[index, *row] for index, row in enumerate(sensor.counts(motion[100:124]).tolist())])
        meter.run("orient, count = (stage.step for stage in loop.stages[-2:])\ndef step(row): orient(row); count(row)")
        meter.run("for row in rows[:4]: step(row)")
        return Result.of("reps", f"a sample's orientation and {what}", meter.time("time_calls(step, rows)"), ram_bytes)
    meter.board.feel(motion, feed_rate_hz(project))
    meter.run("for _ in range(8): loop.run_once(); time.sleep_ms(100)")
    timing = meter.time("time_passes(loop.run_once, 10_000, 24)")
    return Result.of("reps-frame", "the same, with the reading and the loop", timing, ram_bytes)


def coach_frame(meter: Meter) -> Result:
    """This is the slow case: the match is lost, and the search is wide."""
    with tempfile.TemporaryDirectory() as folder:
        project = init("coach", folder)
        lesson = learner.perform([part for style in learner.STYLES for part in (("", 3), (style, 15))], 0)
        model = trained("coach", lesson, project)
        ram_bytes = start_app(meter, project, model)
    meter.board.feel(learner.Learner(1).cycle(), learner.RATE_HZ, repeat=True)
    meter.run("for _ in range(4): loop.run_once(); time.sleep_ms(60)")
    timing = meter.time("time_passes(loop.run_once, 40_000, 8)")
    if meter.evaluate("loop.lost_samples or loop.sample[0] < 31"):
        raise KinekitError("The case coach-frame lost samples, so its time means nothing.")
    return Result.of(
        "coach-frame", f"40 ms: 4 samples of 2 sensors, a decision on {Patterns(model).size}", timing, ram_bytes
    )


def glove_frame(meter: Meter) -> Result:
    motors = {str(pin): Motor(pin=pin) for pin in range(10, 15)}
    project = dataclasses.replace(nearest_project(), settings=Settings(version=1, app="glove", motors=motors))
    ram_bytes = start_app(meter, project, None)
    meter.board.feel(move_glove(project, exercise("waving", rest_s=2.6), 7), feed_rate_hz(project))
    settle(meter, project)
    timing = meter.time(f"time_passes(loop.run_once, 10_000, {_PASSES})")
    return Result.of("glove-frame", "read 11 sensors, track, find the shape, send the pose", timing, ram_bytes)


def trained(kind: str, lesson: Recording, project: Project) -> Any:
    method, recipe = method_for(kind), Recipe(kind)
    return method.train(method.examples([Session("", lesson)], recipe, project), recipe, project, Workers()).model


def _spotter_bytes(meter: Meter, project: Project, model: StoredModel) -> int:
    bundle = bundle_app(without_commands(project), [recogniser_of(model, project)])
    meter.load_bundle(bundle)
    meter.load_compiled(
        dict([link_module("kinekit_fw.recognition.spotter", meter.architecture, modules_in(bundle.files))])
    )
    (settings,) = json.loads(bundle.files["settings.json"])["models"]
    meter.run(
        f"class rig: rate_hz, events, oriented, stages = {project.settings.sensor.rate_hz}, None, {{}}, []\n"
        f"class source: sample = [0] * {LONE_SAMPLE_WORDS}\nrig.source, model = source, {settings}"
    )
    return meter.ram_bytes("from kinekit_fw.recognition.spotter import Spotter\nspotter = Spotter(rig, model)")


def settle(meter: Meter, project: Project) -> None:
    """Bring the started app's sensors up, and let them calibrate. A glove then sends its pose."""
    meter.run("for _ in range(22): loop.run_once(); time.sleep_ms(10)")
    meter.run("for _ in range(25): loop.run_once(); time.sleep_ms(130)")
    if project.settings.tracks_hand:
        meter.run(f"loop.link.subscribe({protocol.EVENTS | protocol.POSES})")


def start_app(meter: Meter, project: Project, model: StoredModel | None, commands: bool = False) -> int:
    meter.board.wire(project)
    meter.load_bundle(
        bundle_app(project if commands else without_commands(project), [recogniser_of(model, project)] if model else [])
    )
    return meter.ram_bytes(f"from kinekit_fw import start\nloop = start.build('{FOLDER}/settings.json')[0]")
