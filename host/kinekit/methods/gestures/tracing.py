"""Single gestures through the firmware's own orientation, on a simulated board."""

from collections.abc import Sequence

import numpy as np

from kinekit.connection import connect_simulated
from kinekit.project import Project
from kinekit.project.sensor import Integers
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import firmware_sources

LONGEST_TAKE_S = 40
_LEAST_SAMPLES = 9  # two frames at any rate


def trace(takes: Sequence[Integers], project: Project) -> list[Integers]:
    """Each take's counts as the frames of `shape`."""
    padded = [np.pad(take, ((0, max(_LEAST_SAMPLES - len(take), 0)), (0, 0)), mode="edge") for take in takes]
    samples = np.vstack([np.column_stack([np.arange(len(take)), take]) for take in padded])
    call = f"trace('scratch/takes', 'scratch/frames', {project.settings.sensor.rate_hz})"
    with connect_simulated("sim", project) as board:
        bench = Workbench(board)
        bench.load(firmware_sources("kinekit_fw.recognition.trail_files"))
        bench.write_file("scratch/takes", samples.astype("<i4").tobytes())
        bench.run(f"from kinekit_fw.recognition.trail_files import trace\n{call}", timeout_s=3600)
        rows = np.frombuffer(bench.read_file("scratch/frames"), "<i4").reshape(-1, 9).astype(np.int64)
    rows[:, 1:5] -= 32768
    return np.split(rows[:, 1:], np.flatnonzero(rows[:, 0] == 0)[1:])
