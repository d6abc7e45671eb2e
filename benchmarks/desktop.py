"""A head pointer's firmware on the virtual board, and what it does to a computer's pointer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.splices import RATE_HZ
from kinekit.apps.assembly import app_settings, model_sources
from kinekit.apps.event_labels import EventLabels
from kinekit.connection import connect_simulated
from kinekit.project import Project, nearest_project
from kinekit.project.controller import ControllerSettings
from kinekit.project.pointer import PointerSettings
from kinekit.project.sensor import Floats
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import FOLDER, make_bundle, part
from kinekit.wearers.head import ideal_motion
from kinekit.workflows.project_models import recogniser_of
from kinekit.workflows.starter import starter_model
from kinekit_fw.layout import FIRST_READING, INDEX, LONE_SAMPLE_WORDS, READING_WORDS

_TIMEOUT_S = 600
# It prints the sample's index, the pixels across and down, and 1 for a click, in place of the link's frames.
_PLAYER = f"""
from kinekit_fw import protocol, start
def power_up():
    loop = start.build('{FOLDER}/settings.json')[0]
    def tell(kind, first, second=0, *_):
        if kind == protocol.POINTER:
            print(loop.sample[{INDEX}], first, second, 0)
        elif kind == protocol.COMMAND and second == protocol.DWELL_COMMAND:
            print(first, 0, 0, 1)
    loop.link.send_numbers = tell
    return loop
def play(loop, count):
    with open('scratch/samples', 'rb') as file:
        for _ in range(count):
            file.readinto(loop.sample)
            all(stage.step(loop.sample) for stage in loop.stages if not stage.topics)
"""


@dataclass(frozen=True)
class Trace:
    """A row for each move and each click, after one for the start. The computer accelerates nothing."""

    times_s: Floats
    places_px: Floats  # across and down
    clicks: list[int]  # the rows that are clicks

    def at(self, time_s: float) -> Floats:
        place: Floats = self.places_px[np.searchsorted(self.times_s, time_s, "right") - 1]
        return place

    @property
    def path_px(self) -> float:
        return float(np.abs(np.diff(self.places_px, axis=0)).sum())


class Desktop:
    """Samples go through the app's calibration, model and controller. Its sensor's driver and its USB are left out."""

    def __init__(self, bench: Workbench, project: Project) -> None:
        self._bench = bench
        self._sensor = project.settings.sensor
        recognisers = [recogniser_of(starter_model(project), project)]
        app = app_settings(project, EventLabels(project.settings, recognisers))
        app["stages"] = [stage for stage in app["stages"] if stage.startswith("kinekit_fw.motion.")]
        app |= {"source": part("playback.Playback"), "sample_words": LONE_SAMPLE_WORDS, "outputs": [], "i2c": []}
        sources = model_sources(recognisers, bench.architecture)
        bench.load_bundle(make_bundle(app, sources, bench.architecture, is_linked=False))
        bench.run(_PLAYER)

    def power_up(self) -> None:
        self._bench.run("loop = power_up()")
        self._samples = 0
        self._rows = np.zeros((1, 4), int)

    def feel(self, motion: Floats) -> Trace:
        """All that has happened since the power came on."""
        samples = np.zeros((len(motion), LONE_SAMPLE_WORDS), "<i4")
        samples[:, INDEX] = self._samples + np.arange(len(motion))
        samples[:, FIRST_READING : FIRST_READING + READING_WORDS] = self._sensor.counts(motion)
        self._samples += len(motion)
        self._bench.write_file("scratch/samples", samples.tobytes())
        printed = self._bench.run(f"play(loop, {len(motion)})", _TIMEOUT_S).split()
        rows = self._rows = np.vstack([self._rows, np.array(printed, int).reshape(-1, 4)])
        return Trace(rows[:, 0] / RATE_HZ, np.cumsum(rows[:, 1:3], axis=0), np.flatnonzero(rows[:, 3]).tolist())

    def play(self, motion: Floats) -> Trace:
        self.power_up()
        return self.feel(motion)


@contextmanager
def desktop(wake: Sequence[str] = (), **pointer: Any) -> Iterator[Desktop]:
    """With the `pointer` preset, and these keys under [pointer]."""
    controller = ControllerSettings(preset="pointer", wake=list(wake))
    project = nearest_project().with_settings(controller=controller, pointer=PointerSettings(**pointer))
    with connect_simulated("sim", project) as board:
        yield Desktop(Workbench(board), project)


def felt(turns_deg: Floats) -> Floats:
    """What a faultless sensor reads on a head with this roll, pitch and yaw."""
    return ideal_motion(Rotation.from_euler("xyz", turns_deg, degrees=True), np.zeros_like(turns_deg), RATE_HZ)


def least_jerk(seconds: float) -> Floats:
    """From 0 to 1."""
    progress = np.linspace(0, 1, round(seconds * RATE_HZ) + 1)[1:]
    return progress**3 * (10 - 15 * progress + 6 * progress**2)
