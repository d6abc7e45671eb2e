"""Signals from a file through recognisers' firmware, on a simulated board."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from kinekit.apps.assembly import model_sources, recognition
from kinekit.apps.batches import batches
from kinekit.apps.budget import require_all_fit
from kinekit.apps.controller import controller_settings
from kinekit.apps.event_labels import EventLabels
from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import MODULE, Recogniser
from kinekit.board.events import Event, EventReader
from kinekit.board.frames import Decoder, Frame
from kinekit.connection import connect_simulated
from kinekit.project import Project
from kinekit.project.calibration import Calibration, Fit
from kinekit.project.sensor import Integers
from kinekit.recordings.signals import at_rest
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import FOLDER, make_bundle, part
from kinekit_codegen import thumb
from kinekit_fw import protocol
from kinekit_fw.layout import INDEX, PRESENT

_BYTES_PER_BATCH = 400_000  # the emulated Pico's flash holds them
_TIMEOUT_S = 3600
# A generated module may keep its state in itself, so it too starts afresh.
_START = f"""loop = None
for name in list(sys.modules):
    if name.startswith({MODULE!r}): del sys.modules[name]
loop = start.build('{FOLDER}/settings.json')[0]"""


class Player:
    """A recording is already calibrated, so the recognisers and the controller are all that it goes through."""

    def __init__(self, bench: Workbench, project: Project) -> None:
        self._bench = bench
        self._project = project

    def load(self, recognisers: Sequence[Recogniser], signals: Sequence[str], commands: bool = False) -> None:
        """The recognisers are those that were made for `Layout.of_signals(signals)`."""
        project, layout = self._project, Layout.of_signals(signals)
        self._signals = signals
        self._sample_words = layout.sample_words
        self._places = layout.find(signals)["places"]
        self._tail_samples = round(max(each.tail_s for each in recognisers) * project.settings.sensor.rate_hz)
        labels = EventLabels(project.settings, recognisers)
        control = controller_settings(project, labels) if commands else None
        self._settings = recognition(project, labels, control) | {
            **{"source": part("playback.Playback"), "sample_words": self._sample_words, "outputs": []},
            **{"i2c": [], "uart_baud": 0, "period_ms": 0},
        }
        if self._bench.architecture in thumb.ARCHITECTURES:  # the virtual board has room for any board's model
            require_all_fit(recognisers, project)
        sources = model_sources(recognisers, self._bench.architecture)
        self._bench.reset()
        self._bench.load_bundle(make_bundle(self._settings, sources, self._bench.architecture, is_linked=False))
        self._bench.run("from kinekit_fw import playback, start")

    def use_fit(self, fit: Fit | None) -> None:
        """For the controller, from the next `play` on."""
        calibration = Calibration(version=1, app="head", sensors={}, planes={}, fit=fit)
        self._bench.write_file(protocol.CALIBRATION_FILE, calibration.stored().encode())

    def load_whole(self, recogniser: Recogniser, signals: Sequence[str]) -> None:
        """Each file is one gesture."""
        assert recogniser.whole
        stage = recogniser.whole[0]
        if recogniser.namer:
            recogniser = dataclasses.replace(recogniser, program=recogniser.namer, portable=None)
        self.load([dataclasses.replace(recogniser, stage=stage, tail_s=0)], signals)

    def play(self, counts: Integers) -> list[Event]:
        """Start the firmware afresh on [sample, signal]."""
        counts = np.vstack([counts, np.tile(at_rest(self._signals, counts[-1]), (self._tail_samples, 1))])
        rows = np.zeros((len(counts), self._sample_words), "<i4")
        rows[:, INDEX], rows[:, self._places], rows[:, PRESENT] = np.arange(len(rows)), counts, -1  # all are read
        decoder, reader = Decoder(), EventReader(self._settings)
        text = ""
        for batch in batches(self._bench, len(rows), _BYTES_PER_BATCH // (rows.itemsize * self._sample_words)):
            self._bench.write_file("scratch/samples", rows[batch].tobytes())
            code = f"playback.play(loop, 'scratch/samples', {batch.stop - batch.start}, {batch.stop == len(rows)})"
            text += self._bench.run(code if batch.start else f"{_START}\n{code}", _TIMEOUT_S)
        events = (reader.read(frame) for frame in decoder.feed(text.encode()) if isinstance(frame, Frame))
        return [event for event in events if event]


@contextmanager
def player(project: Project, port: str = "sim") -> Iterator[Player]:
    with connect_simulated(port, project) as board:
        yield Player(Workbench(board), project)
