"""Cutting a labelled stretch of a recording into single takes."""

import numpy as np
from scipy.ndimage import find_objects, label, maximum_filter1d

from kinekit.methods.gestures.stillness import LEAST_REST_DPS, is_still, plain_sensing, speeds_dps
from kinekit.project.sensor import Floats, Integers

_WHOLE_S = 4
_REST_S = 0.6  # between repetitions, once their slow ends are counted in
_LONGEST_GESTURE_S = 8
_LONG_HOLD_S = 6
_EDGE_S = 2  # a movement within this much of an end of a long hold only takes or leaves the pose
_POSE_PIECE_S, _MOVING_PIECE_S, _MOST_PIECES = 1, 2, 8
_OF_PEAK, _ABOVE_NOISE, _MOST_OF_PEAK = 0.1, 2, 0.3
_FIDGET = 0.4  # of the usual repetition's path


def cut(stretch: Integers, signals: list[str], rate_hz: int) -> list[slice]:
    """A short stretch stays whole. A long one gives its repetitions with a little rest, or else a few equal pieces."""
    if len(stretch) <= _WHOLE_S * rate_hz:
        return [slice(0, len(stretch))] if len(stretch) else []
    frames = plain_sensing(signals).frames([stretch], rate_hz)
    frame_hz = 1000 // frames.period_ms
    (speeds,) = speeds_dps(frames)
    runs = _movements(speeds, frame_hz)
    edge = _EDGE_S * frame_hz
    if not runs:
        runs = _equal_pieces(0, len(speeds), _POSE_PIECE_S * frame_hz)
    elif (hold := _hold_between(runs, len(speeds), edge)) and hold.stop - hold.start >= _LONG_HOLD_S * frame_hz:
        runs = _equal_pieces(hold.start, hold.stop, _POSE_PIECE_S * frame_hz)
    else:
        runs = [piece for run in runs for piece in _short_pieces(run, frame_hz)]
    samples = rate_hz // frame_hz
    return [slice(run.start * samples, run.stop * samples) for run in runs]


def _movements(speeds: Floats, frame_hz: int) -> list[slice]:
    """Without the fidgets, which are much smaller than the rest."""
    floor = np.quantile(speeds, 0.1)
    peak = np.quantile(speeds, 0.9, weights=speeds + 1e-9, method="inverted_cdf")
    if is_still(np.array(peak), np.array(floor)):
        return []
    rest = max(min(max(_OF_PEAK * peak, _ABOVE_NOISE * floor), _MOST_OF_PEAK * peak), LEAST_REST_DPS)
    runs = [run for (run,) in find_objects(label(maximum_filter1d(speeds > rest, round(_REST_S * frame_hz)))[0])]
    longest = _LONGEST_GESTURE_S * frame_hz  # or one unbroken run would make fidgets of all the others
    paths = np.array([speeds[run][speeds[run] > rest][:longest].sum() for run in runs])
    usual = np.quantile(paths, 0.5, weights=paths, method="inverted_cdf")
    return [run for run, path in zip(runs, paths, strict=True) if path > _FIDGET * usual]


def _hold_between(runs: list[slice], length: int, edge: int) -> slice | None:
    """What lies between the movements, if they are all at the ends."""
    start = runs[0].stop if runs[0].stop < edge else 0
    stop = runs[-1].start if runs[-1].start > length - edge else length
    return slice(start, stop) if all(run.stop <= start or run.start >= stop for run in runs) else None


def _short_pieces(run: slice, frame_hz: int) -> list[slice]:
    is_unbroken = run.stop - run.start > _LONGEST_GESTURE_S * frame_hz
    return _equal_pieces(run.start, run.stop, _MOVING_PIECE_S * frame_hz) if is_unbroken else [run]


def _equal_pieces(start: int, stop: int, length: int) -> list[slice]:
    count = min((stop - start) // length, _MOST_PIECES)
    return [slice(first, first + length) for first in np.linspace(start, stop - length, count).astype(int).tolist()]
