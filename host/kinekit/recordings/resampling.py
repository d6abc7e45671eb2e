"""A recording at any rate, with gaps and jitter, as a sensor at the board's rate would have seen it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinekit.errors import DataError
from kinekit.project.sensor import Floats, Integers
from kinekit.recordings.recording import Recording

RATE_BOUNDS_HZ = (5, 20_000)
# Nothing is invented across a longer gap: its sides are joined, as they are after a FIFO overflow.
GAP_S = 0.5


@dataclass(frozen=True)
class Resampled:
    """`times_s` is each new sample's time in the file. `rows` is the file's nearest row to it."""

    times_s: Floats
    values: Floats
    rows: Integers


def resample(recording: Recording, values: Floats, rate_hz: int) -> Resampled:
    """Interpolate `values`, which has a row for each of the recording's. Rows with a blank count as gaps."""
    rows = np.flatnonzero(~np.isnan(values).any(axis=1))
    times_s = sample_times_s(recording, rows)
    intervals_s = np.diff(times_s)
    interval_s = float(np.median(intervals_s))
    stretches = np.split(times_s, np.flatnonzero(intervals_s > GAP_S) + 1)
    grid_s = np.concatenate(
        [part[0] + np.arange(int((part[-1] - part[0]) * rate_hz + 1e-3) + 1) / rate_hz for part in stretches]
    )
    values = values[rows]
    # Averaging stands in for the sensor's low-pass. An odd width shifts nothing in time.
    if (width := int(1 / (interval_s * rate_hz) + 1e-3) // 2 * 2 + 1) > 1:
        values = uniform_filter1d(values, width, axis=0, mode="nearest")
    positions = np.interp(grid_s, times_s, np.arange(len(times_s)))
    before = np.minimum(positions.astype(np.int64), len(times_s) - 2)
    fraction = np.round(positions - before, 6)[:, None]
    blended = values[before] * (1 - fraction) + values[before + 1] * fraction
    return Resampled(grid_s, blended, rows[np.rint(positions).astype(np.int64)])


def sample_times_s(recording: Recording, rows: Integers) -> Floats:
    """When these rows were sampled, as nearly as can be told."""
    times_s = spread_repeats(recording.times_s[rows])
    interval_s = float(np.median(np.diff(times_s)))
    if not 1 / RATE_BOUNDS_HZ[1] <= interval_s <= 1 / RATE_BOUNDS_HZ[0] + 1e-9:
        raise DataError(
            f"{recording.name}: samples are {interval_s:g} s apart, outside the limits of "
            f"{RATE_BOUNDS_HZ[0]} to {RATE_BOUNDS_HZ[1]:,} Hz. Give t in seconds."
        )
    return times_s


def spread_repeats(times_s: Floats) -> Floats:
    """Samples that came in a burst share a stamp. Spread them evenly up to the next stamp."""
    stamps_s, firsts, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(stamps_s) in (1, len(times_s)):
        return times_s
    steps_s = np.diff(stamps_s) / counts[:-1]
    usual_s = np.median(steps_s)
    steps_s = np.append(np.where(steps_s > 2 * usual_s, usual_s, steps_s), usual_s)
    places = np.arange(len(times_s)) - np.repeat(firsts, counts)
    spread: Floats = times_s + places * np.repeat(steps_s, counts)
    return spread


def span_of(times_s: Floats) -> tuple[float, float]:
    return float(times_s[0]), float(times_s[-1])
