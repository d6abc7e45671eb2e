"""A stretch of a recording in few enough points to plot, with every peak kept."""

from collections.abc import Sequence

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings.recording import Recording


def envelope(recording: Recording, names: Sequence[str], start_s: float, end_s: float, buckets: int) -> Floats:
    """[time and then each column, point]. Where there are too many samples, a bucket gives its lowest and highest."""
    first, last = recording.times_s.searchsorted([start_s, end_s]).tolist()
    rows = slice(max(first - 1, 0), last + 1)
    times_s, columns = recording.times_s[rows], [recording.numbers[name][rows] for name in names]
    if len(times_s) <= 2 * buckets:
        return np.array([times_s, *columns])
    edges = np.linspace(0, len(times_s), buckets + 1).astype(int)
    pairs = [(times_s[edges[:-1]], times_s[edges[1:] - 1])]
    pairs += [(np.fmin.reduceat(column, edges[:-1]), np.fmax.reduceat(column, edges[:-1])) for column in columns]
    return np.array(pairs).transpose(0, 2, 1).reshape(len(pairs), -1)
