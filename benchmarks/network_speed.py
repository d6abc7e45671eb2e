"""Whole apps that spot gestures with a network, on the emulated Pico. Time depends on a network's shape alone."""

from dataclasses import replace

import numpy as np

from benchmarks.common import table
from benchmarks.locked_heap import run_locked
from kinekit import DrawnModel, KinekitError, Project, Workers
from kinekit.apps.assembly import bundle_app
from kinekit.apps.budget import cost_on
from kinekit.bench import gestures, networks
from kinekit.project import Settings, nearest_project
from kinekit.project.profiles import load_profile
from kinekit.project.sensor import Floats
from kinekit.recordings.signals import counts_of, six_of
from kinekit.workflows.project_models import recogniser_of
from kinekit_codegen.network import Network, levels_of

_RATE_HZ = 100
_REST_S, _MOVING_S = 1.0, 2.2
_TOLD_AFTER_S = 0.08  # the stage dates a gesture's end so long before the sample that decides it
_WAVE_HZ = 1.3


def _project(sensor_count: int, labels: list[str]) -> Project:
    """Each label sends a command. Several sensors are behind a multiplexer, and so have no FIFO."""
    places = {f"s{at}": {"channel": at // 2, "address": 0x68 + at % 2} for at in range(sensor_count)}
    settings = {
        **{"version": 1, "app": "wrist", "sensor": {"rate_hz": _RATE_HZ, "calibrate_gyro": False}},
        "controller": {"usb": False},
        "sensors": places if sensor_count > 1 else {},
        "commands": {label: f"type:{label}" for label in labels},
        "motors": {"wrist": {"pin": 10}},
    }
    return replace(nearest_project(), settings=Settings.model_validate(settings))


def _motion(sensor_count: int) -> Floats:
    times_s = np.maximum(np.arange(round((_REST_S + _MOVING_S) * _RATE_HZ)) / _RATE_HZ - _REST_S, 0)
    sizes = np.random.default_rng(0).uniform(-1, 1, (sensor_count, 6)) * np.repeat([0.5, 200], 3)
    return np.outer(np.sin(2 * np.pi * _WAVE_HZ * times_s), sizes) + np.tile([0, 0, 1, 0, 0, 0], sensor_count)


def _model(network: Network, labels: list[str], motion: Floats, project: Project) -> DrawnModel:
    """Each threshold lies between the highest scores at rest and in the movement, so that there are events to time."""
    signals = [name for sensor in project.settings.sensor_places for name in six_of(sensor)]
    scores = network.scores(levels_of(counts_of(signals, motion, project.settings.sensor), network.kinds, _RATE_HZ))
    thresholds = (scores[0] + 3 * scores.max(axis=0)) // 4 + 10
    return DrawnModel(
        version=3,
        kind="gesture",
        labels=labels,
        signals=signals,
        recogniser=replace(network, thresholds=thresholds.tolist()),
        namer=gestures.made_up(len(signals) // 6, features=6, gestures=len(labels), templates=1),
    )


def _measure(_: None, sensor_count: int, width: int, gesture_count: int, spacings: tuple[int, ...]) -> list[object]:
    network = networks.made_up(networks.SENSOR * sensor_count, width, gesture_count, spacings)
    network = networks.verified(network) if sensor_count == 1 else network
    labels = [f"g{number:02}" for number in range(gesture_count)]
    project, motion = _project(sensor_count, labels), _motion(sensor_count)
    bundle = bundle_app(project, [recogniser_of(_model(network, labels, motion, project), project)])
    run = run_locked(project, bundle, motion, has_slow_wires=True)
    delays_ms, deciding = [], 0
    for event in run.events:
        if event.kind == "gesture":
            deciding = event.end + round(_TOLD_AFTER_S * _RATE_HZ)
        elif event.kind == "command":
            delays_ms.append(1000 * (event.start + 1 - deciding) / _RATE_HZ)
    if not delays_ms:
        raise KinekitError(f"the network of {network.size} gave no command")
    esp32 = cost_on(load_profile("esp32"), network.cost)
    return [
        f"{sensor_count}; {network.size}",
        f"{run.busy_share:.0%}",
        run.lost_samples,
        f"{max(delays_ms):.0f} ms, of {len(delays_ms)}",
        f"{run.ram_bytes:,}",
        f"{esp32.time_us} µs, {esp32.ram_bytes:,} bytes",
    ]


def whole_apps() -> str:
    jobs = [(1, 24, 10, networks.SPACINGS), (5, 24, 26, networks.SPACINGS), (5, 32, 26, networks.SPACINGS)]
    header = [
        "Sensors; model",
        "Busy",
        "Samples lost",
        "Longest delay",
        "The app's RAM, bytes",
        "Predicted on an ESP32",
    ]
    return table(header, Workers().map(_measure, None, jobs))
