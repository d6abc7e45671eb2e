"""Shapes that a simulated wearer can draw with the nose."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from kinekit.project.sensor import Floats

_TURN = np.linspace(0, 2 * np.pi, 17)[1:-1]
# The corners, to the right and up. Each begins and ends at the centre.
SHAPES = {
    "circle": np.column_stack([np.sin(_TURN), np.cos(_TURN) - 1]).tolist(),
    "circle_back": np.column_stack([-np.sin(_TURN), np.cos(_TURN) - 1]).tolist(),
    "eight": np.column_stack([1.5 * np.sin(_TURN), np.sin(2 * _TURN)]).tolist(),
    "triangle": [[1, 1.6], [-1, 1.6]],
    "triangle_back": [[-1, 1.6], [1, 1.6]],
    "square": [[0, 1.4], [1.4, 1.4], [1.4, 0]],
    "zigzag": [[0.7, 1], [1.4, -1], [2.1, 0]],
    "wave": [[-1.5, 0], [1.5, 0]],
    "bow": [[0, -1.5], [0, 1.5]],
    "tick": [[-0.7, -0.8], [-2, 1.2], [-0.7, -0.8]],
}
_SLOT_S = 4  # for one repetition and its rest


def draw(name: str, seconds: float, rate_hz: int, habits: np.random.Generator, chance: np.random.Generator) -> Floats:
    """Turns about x, y and z in degrees, for as many repetitions as there is time for."""
    times_s = np.arange(round(seconds * rate_hz)) / rate_hz
    size_deg, duration_s = habits.uniform(12, 22), min(habits.uniform(1.4, 2.2), seconds / 2)
    turns_deg = np.zeros((len(times_s), 3))
    for slot in range(max(int(seconds / _SLOT_S), 1)):
        corners = np.array(SHAPES[name]) + chance.normal(0, 0.06, (len(SHAPES[name]), 2))
        corners = np.pad(corners, ((1, 1), (0, 0))) * size_deg * chance.uniform(0.85, 1.15)
        along = np.cumsum([0, *np.linalg.norm(np.diff(corners, axis=0), axis=1)])
        progress = (times_s - _SLOT_S * slot - min(0.9, seconds / 4)) / (duration_s * chance.uniform(0.9, 1.1))
        for axis, column in ((2, 0), (1, 1)):
            turns_deg[:, axis] -= np.interp(progress * along[-1], along, corners[:, column])
    smooth: Floats = gaussian_filter1d(turns_deg, 0.06 * rate_hz, axis=0)
    return smooth
