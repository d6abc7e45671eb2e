"""Cutting a labelled stretch of a recording into single takes."""

from typing import NamedTuple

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


class Piece(NamedTuple):
    """`run` is the whole of the hold or the unbroken movement of which these `rows` are a part."""

    rows: slice
    run: slice


def cut(stretch: Integers, signals: list[str], rate_hz: int) -> list[Piece]:
    """A short stretch stays whole. A long one gives its repetitions with a little rest, or else a few equal pieces."""
    if len(stretch) <= _WHOLE_S * rate_hz:
        return [Piece(whole := slice(0, len(stretch)), whole)] if len(stretch) else []
    frames = plain_sensing(signals).frames([stretch], rate_hz)
    frame_hz = 1000 // frames.period_ms
    (speeds,) = speeds_dps(frames)
    runs = _movements(speeds, frame_hz)
    edge = _EDGE_S * frame_hz
    if not runs:
        pieces = equal_pieces(slice(0, len(speeds)), _POSE_PIECE_S * frame_hz)
    elif (hold := _hold_between(runs, len(speeds), edge)) and hold.stop - hold.start >= _LONG_HOLD_S * frame_hz:
        pieces = equal_pieces(hold, _POSE_PIECE_S * frame_hz)
    else:
        pieces = [piece for run in runs for piece in _short_pieces(run, frame_hz)]
    samples = rate_hz // frame_hz
    return [Piece(*(slice(each.start * samples, each.stop * samples) for each in piece)) for piece in pieces]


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


def _short_pieces(run: slice, frame_hz: int) -> list[Piece]:
    is_unbroken = run.stop - run.start > _LONGEST_GESTURE_S * frame_hz
    return equal_pieces(run, _MOVING_PIECE_S * frame_hz) if is_unbroken else [Piece(run, run)]


def equal_pieces(run: slice, length: int) -> list[Piece]:
    firsts = np.linspace(run.start, run.stop - length, min((run.stop - run.start) // length, _MOST_PIECES))
    return [Piece(slice(first, first + length), run) for first in firsts.astype(int).tolist()]
