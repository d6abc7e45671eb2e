"""A gesture model beside a counter on one wrist: are its events those that each gives alone?"""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import kinekit
from benchmarks.common import data_set, table
from benchmarks.locked_heap import Run, run_locked
from kinekit import Project, Recipe, Workers
from kinekit.apps.assembly import bundle_app
from kinekit.methods.stored_model import StoredModel
from kinekit.project import Settings, nearest_project
from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.resampling import resample
from kinekit.recordings.signals import at_rest
from kinekit.workflows.project_models import recognisers_of

_TAUGHT_TAKES = 5
_REST_S = 1.2
_CALIBRATING_S = 2.5


def _felt(paths: Sequence[Path], rate_hz: int) -> Floats:
    """The recordings one after another, with a made-up rest before and after each."""
    parts = []
    for recording in map(kinekit.read_recording, paths):
        motion = resample(recording, recording.motion(), rate_hz).values
        before, after = (np.tile(at_rest(AXES, each), (round(_REST_S * rate_hz / 2), 1)) for each in motion[[0, -1]])
        parts += [before, motion, after]
    return np.pad(np.vstack(parts), ((round(_CALIBRATING_S * rate_hz), rate_hz), (0, 0)), "edge")


def _run(context: tuple[Project, Floats], models: dict[str, StoredModel]) -> Run:
    project, motion = context
    return run_locked(project, bundle_app(project, recognisers_of(models, project)), motion)


def on_pico() -> str:
    project = dataclasses.replace(nearest_project(), settings=Settings(version=1, app="wrist"))
    wearer, lifter = data_set("wrist_commands") / "p11", data_set("gym_barbell") / "p1"
    takes = {label: sorted(wearer.glob(f"{label}_0*")) for label in {path.name[:-10] for path in wearer.iterdir()}}
    taught = [path for own in takes.values() for path in own[:_TAUGHT_TAKES]]
    later = sorted(own[-1] for own in takes.values())
    *lessons, later_set = sorted(lifter.glob("overhead_press_heavy_*"))
    models = {
        "gestures": kinekit.train(taught, Recipe("gesture"), project).model,
        "counter": kinekit.train(lessons, Recipe("rules", label_from="name"), project).model,
    }
    motion = _felt([*later[::2], later_set, *later[1::2]], project.settings.sensor.rate_hz)
    choices = [{name: models[name]} for name in models] + [models]
    *alone, both = runs = Workers().map(_run, (project, motion), [(each,) for each in choices])
    same = [
        [dataclasses.replace(each, model=None) for each in both.events if each.model == name] == run.events
        for name, run in zip(models, alone, strict=True)
    ]
    rows = [
        [
            " and ".join(chosen),
            *(sum(event.kind == kind for event in run.events) for kind in ("gesture", "repetition")),
            ("yes" if all(same) else "no") if run is both else "",
            run.lost_samples,
            f"{run.ram_bytes:,}",
        ]
        for chosen, run in zip(choices, runs, strict=True)
    ]
    header = ["Gestures", "Repetitions", "The same as alone", "Samples lost", "The app's RAM, bytes"]
    return table([f"{len(motion) / project.settings.sensor.rate_hz:.0f} s of real recordings", *header], rows)
