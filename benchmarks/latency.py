"""From the end of a real gesture to its command, through the whole loop of the emulated Pico."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.amid_life import takes_of
from benchmarks.common import spotter_of, table
from benchmarks.locked_heap import run_locked
from benchmarks.signals import first_and_later, joined, uwave_folder
from kinekit import DrawnModel, KinekitError, Project, Workers
from kinekit.apps.assembly import bundle_app
from kinekit.project import Settings, nearest_project
from kinekit.project.sensor import Floats
from kinekit.recordings.signals import sensors_in
from kinekit.workflows.project_models import recogniser_of

_TAKES = 8
_MOVING_DPS = 20


def _project(model: DrawnModel, rate_hz: int) -> Project:
    """Each label sends a command of its own. Named sensors are behind a multiplexer, and so have no FIFO."""
    settings = {
        **{"version": 1, "app": "wrist", "sensor": {"rate_hz": rate_hz}, "controller": {"usb": False}},
        "sensors": {name: {"channel": channel} for channel, name in enumerate(sensors_in(model.signals)) if name},
        "commands": {label: f"type:{label}" for label in model.labels},
        "motors": {"wrist": {"pin": 10}},
    }
    return dataclasses.replace(nearest_project(), settings=Settings.model_validate(settings))


def _end(take: Floats) -> int:
    """After the last sample in which the sensors turn, on average; with no gyroscope, where the take was cut."""
    if take.shape[1] < 6:
        return len(take)
    speeds_dps = np.linalg.norm(take.reshape(len(take), -1, 6)[:, :, 3:], axis=2).mean(axis=1)
    return int(np.flatnonzero(speeds_dps > _MOVING_DPS)[-1]) + 1


def _measure(_: None, title: str, model: DrawnModel, paths: Sequence[Path], rate_hz: int) -> list[object]:
    project = _project(model, rate_hz)
    motion, spans = joined(model, paths, project)
    ends = [(start + _end(motion[start:end]), f"type:{label}") for start, end, label in spans]
    lead = 2 * rate_hz  # for the gyroscopes' calibration
    felt = np.pad(np.pad(motion, ((lead, 0), (0, 0)), "edge"), ((0, 0), (0, -motion.shape[1] % 6)))
    run = run_locked(project, bundle_app(project, [recogniser_of(model, project)]), felt)
    commands = [
        (at_s, each.label) for at_s, each in zip(run.arrivals_s, run.events, strict=True) if each.kind == "command"
    ]
    delays_ms = []
    for end, name in ends:
        end_s = (lead + end) / rate_hz
        own_s = [time_s - end_s for time_s, sent in commands if sent == name and abs(time_s - end_s) < 2]
        delays_ms += [1000 * delay_s for delay_s in own_s[:1]]
    if not delays_ms:
        raise KinekitError(f"no gesture of {title} was answered")
    delays = (f"{delay:.0f} ms" for delay in (np.median(delays_ms), max(delays_ms)))
    return [title, f"{len(delays_ms)} of {len(ends)}", *delays, run.lost_samples, f"{run.ram_bytes:,}"]


def pico() -> str:
    first, later = first_and_later("glove_letters")
    moving = [path for path in later if not path.name.startswith("r_")]  # that one is a pose, and has no end
    letters = [moving[at] for at in np.random.default_rng(0).choice(len(moving), _TAKES, replace=False)]
    *others, stranger = sorted(uwave_folder().iterdir())
    known = [path for person in others for path in sorted(person.iterdir())]
    gestures = sorted(stranger.glob("*_d1_01.csv"))
    jobs = [
        ("10 gestures, 1 sensor, 100 Hz", spotter_of(takes_of("p16", slice(5))), takes_of("p16", slice(5, 6)), 100),
        ("26 letters, 5 sensors, 25 Hz", spotter_of(first), letters, 25),
        ("8 gestures, 1 accelerometer, 100 Hz", spotter_of(known, "strokes"), gestures, 100),
    ]
    header = ["Real takes", "Answered", "Median delay", "Longest", "Samples lost", "The app's RAM, bytes"]
    return table(header, Workers().map(_measure, None, jobs))
