"""Single gestures through the firmware's own orientation, on a simulated board."""

from collections.abc import Sequence

import numpy as np

from kinekit.board.bundle import firmware_sources
from kinekit.board.connection import connect_simulated
from kinekit.drawn.model import DrawnModel
from kinekit.project import Project
from kinekit.sensor import Integers
from kinekit.simulation.workbench import Workbench

LONGEST_TAKE_S = 40
_LEAST_SAMPLES = 9  # two frames at any rate


def trace(takes: Sequence[Integers], project: Project) -> list[Integers]:
    """Each take's counts as the frames of kinekit.drawn.shape."""
    with connect_simulated("sim", project) as board:
        bench = _prepared(Workbench(board), takes)
        bench.run(f"takes.trace('scratch/takes', 'scratch/frames', {project.settings.sensor.rate_hz})", timeout_s=3600)
        rows = np.frombuffer(bench.read_file("scratch/frames"), "<i4").reshape(-1, 9).astype(np.int64)
    rows[:, 1:5] -= 32768
    return np.split(rows[:, 1:], np.flatnonzero(rows[:, 0] == 0)[1:])


def name_on(bench: Workbench, takes: Sequence[Integers], model: DrawnModel, rate_hz: int) -> list[int]:
    """The firmware's answer for each take, or -1."""
    bench.load(firmware_sources(model.program.firmware_module) | {"kinekit_model.py": model.program.source()})
    _prepared(bench, takes).run("from kinekit_model import hmms")
    bench.run(f"answers = takes.name('scratch/takes', {rate_hz}, hmms)", timeout_s=3600)
    return list(bench.evaluate("answers"))


def _prepared(bench: Workbench, takes: Sequence[Integers]) -> Workbench:
    padded = [np.pad(take, ((0, max(_LEAST_SAMPLES - len(take), 0)), (0, 0)), mode="edge") for take in takes]
    rows = np.vstack([np.column_stack([np.arange(len(take))[::-1], take]) for take in padded])
    bench.load(firmware_sources("kinekit_fw.recognition.takes"))
    bench.write_file("scratch/takes", rows.astype("<i4").tobytes())
    bench.run("from kinekit_fw.recognition import takes")
    return bench
