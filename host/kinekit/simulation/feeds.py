"""What a simulated board feels while someone watches it."""

from pathlib import Path

import numpy as np

from kinekit.project import Project
from kinekit.recordings.csv_format import read_recording
from kinekit.recordings.resampling import resample
from kinekit.simulation.board import SimulatedBoard
from kinekit.simulation.wearer import Wearer

_REST_S = 2
_SHOW = [("still", 2), ("nod", 5), ("shake", 5), ("still", 3), ("tilt", 5), ("still", 3)]


def start_feed(board: SimulatedBoard, project: Project, path: Path | None) -> float:
    """Restart the board on a recording or a simulated wearer, after a rest to calibrate in. Returns its seconds."""
    rate_hz = project.settings.sensor.rate_hz
    recording = read_recording(path) if path else Wearer(1002).perform(_SHOW)
    motion = resample(recording, recording.motion(), rate_hz).values
    rest = np.tile(motion[0] * [1, 1, 1, 0, 0, 0], (_REST_S * rate_hz, 1))
    board.perform(np.vstack([rest, motion]), rate_hz)
    return _REST_S + len(motion) / rate_hz
