"""Recordings through the coach's firmware, on a simulated board."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import MODULE
from kinekit.apps.signals import values_of, with_rates
from kinekit.connection import connect_simulated
from kinekit.methods.coach.board import Patterns, plan, require_rate
from kinekit.methods.coach.lesson import SIGNALS
from kinekit.methods.coach.model import CoachModel
from kinekit.project import Project
from kinekit.project.sensor import Floats, Integers
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import Resampled, resample
from kinekit.recordings.signals import six_of
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import firmware_sources


@dataclass(frozen=True)
class Decisions:
    """A row for each frame. `cues` and `motors` are -1 where there is none."""

    times_s: Floats
    rows: Integers
    is_matched: np.ndarray
    is_cycle_over: np.ndarray
    labels: Integers
    tempos: Floats
    ranges: Floats
    time_points: Integers
    late_s: Floats
    distances: Floats
    confidences: Floats
    cues: Integers
    motors: Integers
    errors_m: Floats
    signals: Floats

    def cycles(self, model: CoachModel) -> Iterator[tuple[int, int]]:
        """The first and last frame of each."""
        for end in np.flatnonzero(self.is_cycle_over).tolist():
            yield int(np.searchsorted(self.times_s, self.times_s[end] - model.period_s / self.tempos[end])), end


class Runner:
    def __init__(self, bench: Workbench, project: Project) -> None:
        require_rate(project)
        self._bench = bench
        self._project = project
        bench.load(firmware_sources("kinekit_fw.coaching.files"))

    def feed(self, recording: Recording, sensors: list[str]) -> Resampled:
        motion = values_of(with_rates(recording), [name for each in sensors for name in six_of(each)], self._project)
        return resample(recording, motion, self._project.settings.sensor.rate_hz)

    def trace(self, motion: Floats, period_frames: int) -> Floats:
        """[signal, frame], for every signal of every sensor."""
        count = motion.shape[1] // 6
        signals = [(sensor, SIGNALS.index("position.x")) for sensor in range(count)]
        bare = {"sensors": [*range(count)], "signals": signals, "weights": [], "periods": [], "tempo": 0, "classes": []}
        follower = f"files.Follower({bare!r}, b'', {self._project.settings.sensor.rate_hz})"
        return self._run(motion, f"trace({follower}, {period_frames}", count * len(SIGNALS)).T.astype(float)

    def practise(self, model: CoachModel, feed: Resampled) -> Decisions:
        alone = {"module": MODULE, "first_label": 0}
        settings = {
            "models": [plan(model, self._project, Layout.of_signals(model.sensor_signals)) | alone],
            "sensor": self._project.settings.sensor.model_dump(),
            "i2c": [],
        }
        self._bench.load({f"{MODULE}.py": Patterns(model).source()})
        words = self._run(feed.values, f"practise({settings!r}", 15 + len(model.signals))
        at, matched, over, label, tempo, size, point, late_ms, distance, confidence, cue, motor = words.T[:12]
        return Decisions(
            *(feed.times_s[at], feed.rows[at], matched > 0, over > 0, label, tempo / 256, size / 256, point),
            *(late_ms / 1000, distance / 1024, confidence / 100, cue, motor),
            *(words[:, 12:15] / 1000, words[:, 15:].astype(float)),
        )

    def _run(self, motion: Floats, call: str, width: int) -> Integers:
        count, numbers = motion.shape[1] // 6, np.arange(len(motion))
        counts = map(self._project.settings.sensor.counts, np.hsplit(motion, count))
        rows = np.column_stack([numbers, *counts, np.full(len(motion), (1 << count) - 1)])
        self._bench.reset()
        self._bench.write_file("scratch/samples", rows.astype("<i4").tobytes())
        code = f"from kinekit_fw.coaching import files\nfiles.{call}, 'scratch/samples', 'scratch/frames')"
        self._bench.run(code, timeout_s=3600)
        return np.frombuffer(self._bench.read_file("scratch/frames"), "<i4").reshape(-1, width).astype(np.int64)


@contextmanager
def runner(project: Project, port: str = "sim") -> Iterator[Runner]:
    with connect_simulated(port, project) as board:
        yield Runner(Workbench(board), project)
