"""A mistake that a wearer has marked, and the example that is cut from the seconds before it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_closing, find_objects, label, uniform_filter1d

from kinekit.errors import DataError
from kinekit.project.sensor import Floats
from kinekit.recordings.labels import NONE
from kinekit.recordings.recording import Recording
from kinekit.recordings.signals import six_of

_CONTEXT_S = 1.0  # unlabelled, on either side
_FALSE_MARGIN_S = 0.5
_MOVEMENT_MARGIN_S = 0.25
_SHORTEST_S = 0.3
_LONGEST_MOVEMENT_S = 4
_LONGEST_LEAD_S = 0.6
_SMOOTHING_S = 0.2
_PAUSE_S = 0.4  # a shorter one is a corner of the gesture
_LEAST_PEAK_DPS, _LEAST_MOVING_DPS = 25, 10
_FLOOR_QUANTILE, _SHARE_OF_PEAK = 0.2, 0.12
_FIDGET_SHARE, _AMPLE_TURN_DEG = 0.3, 40  # of the largest movement's turning; and what is never a fidget


class NoExampleError(DataError):
    """The seconds before a mark hold nothing that it could safely be taken to mean."""


class Told(NamedTuple):
    """A gesture or a switch's event, by its label's number."""

    number: int
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Mark:
    """`label` is what should have been answered, which for a false gesture is "none". Times are the board's.

    `motion` is [sample, sensor, axis], `gestures` names the numbers that are gestures, and `sequences` are those
    that are bound to this mark. Nothing before `since_s`, when the last mark was made, is marked again.
    """

    label: str
    sensors: Sequence[str]
    times_s: Floats
    motion: Floats
    events: Sequence[Told]
    gestures: Mapping[int, str]
    since_s: float
    sequences: Sequence[Sequence[int]] = ()


def example_of(mark: Mark) -> Recording:
    """Its one labelled stretch has a little context, but never the marking gesture nor another that was recognised."""
    if len(mark.times_s) < 2:
        raise NoExampleError("no samples had come")
    marking = _marking_events(mark)
    first_s, last_s = max(mark.times_s[0], mark.since_s), min([mark.times_s[-1], *(each.start_s for each in marking)])
    gestures = [each for each in mark.events if each.number in mark.gestures and each not in marking]
    gestures = [each for each in gestures if first_s < each.end_s and each.start_s < last_s]
    # Whoever is not heard tries again, so an earlier attempt at this mark, or a gesture that did count, may be last.
    attempts = [each for each in gestures if each.number in {own.number for own in marking}]
    if mark.label == NONE:
        start_s, end_s = _false_gesture(gestures, attempts, first_s)
        margin_s = _FALSE_MARGIN_S
    else:
        found = attempts + [each for each in gestures if mark.gestures[each.number] == mark.label]
        start_s, end_s = _last_movement(mark, first_s, last_s, found)
        margin_s = _MOVEMENT_MARGIN_S
    first_s = max([first_s, *(each.end_s for each in gestures if _middle_s(each) < start_s)])
    last_s = min([last_s, *(each.start_s for each in gestures if _middle_s(each) > end_s)])
    if min(end_s, last_s) - max(start_s, first_s) < _SHORTEST_S:
        raise NoExampleError("it cannot be told apart from the gestures beside it")
    start_s, end_s = start_s - margin_s, end_s + margin_s
    rows = (mark.times_s >= max(first_s, start_s - _CONTEXT_S)) & (mark.times_s <= min(last_s, end_s + _CONTEXT_S))
    times_s, names = mark.times_s[rows], [name for sensor in mark.sensors for name in six_of(sensor)]
    is_labelled = (start_s <= times_s) & (times_s <= end_s)
    if np.count_nonzero(is_labelled) < 2 or np.isnan(mark.motion[rows][is_labelled]).all(axis=0).any():
        raise NoExampleError("its samples were lost")
    numbers = dict(zip(names, mark.motion[rows].reshape(len(times_s), -1).T, strict=True))
    return Recording("", times_s - times_s[0], numbers, {"label": np.where(is_labelled, mark.label, "").astype(object)})


def _middle_s(event: Told) -> float:
    return (event.start_s + event.end_s) / 2


def _marking_events(mark: Mark) -> list[Told]:
    """The latest events, as far as they spell a sequence that is bound to the mark."""
    spelt = []
    for sequence in mark.sequences:
        own = [each for each in mark.events if each.number in sequence and each.end_s > mark.since_s][-len(sequence) :]
        if [each.number for each in own] == list(sequence):
            spelt.append(own)
    return max(spelt, key=lambda own: (own[-1].end_s, len(own)), default=[])


def _false_gesture(gestures: Sequence[Told], attempts: Sequence[Told], first_s: float) -> tuple[float, float]:
    if not gestures:
        raise NoExampleError("no gesture was recognised in the last seconds, or since the last mark")
    if _middle_s(last := gestures[-1]) < first_s:
        raise NoExampleError("the last gesture was too long ago")
    if last in attempts:
        raise NoExampleError("the last gesture is one of those that mark")
    return min(last.start_s, last.end_s - _SHORTEST_S - _SMOOTHING_S), last.end_s


def _last_movement(mark: Mark, first_s: float, last_s: float, found: Sequence[Told]) -> tuple[float, float]:
    """Moving is judged against the calmest moments, so an arm that swings underneath is no movement."""
    rows = (first_s <= mark.times_s) & (mark.times_s <= last_s)
    times_s, step_s = mark.times_s[rows], float(np.median(np.diff(mark.times_s)))
    speeds_dps = np.linalg.norm(np.nan_to_num(mark.motion[rows, :, 3:]), axis=2).max(axis=1)
    speeds_dps = uniform_filter1d(speeds_dps, max(round(_SMOOTHING_S / step_s), 1))
    if len(times_s) < 2 or speeds_dps.max() < _LEAST_PEAK_DPS:
        raise NoExampleError("the sensor hardly moved in the last seconds, or since the last mark")
    floor_dps = np.quantile(speeds_dps, _FLOOR_QUANTILE)
    moving_dps = max(floor_dps + _SHARE_OF_PEAK * (speeds_dps.max() - floor_dps), 2 * floor_dps, _LEAST_MOVING_DPS)
    pause = max(round(_PAUSE_S / step_s), 1)
    is_moving = binary_closing(np.pad(speeds_dps > moving_dps, pause), np.ones(pause))[pause:-pause]
    runs = [run for (run,) in find_objects(label(is_moving)[0])]
    turns_deg = [step_s * speeds_dps[run].sum() for run in runs]
    least_deg = min(_FIDGET_SHARE * max(turns_deg, default=0), _AMPLE_TURN_DEG)
    for run, turn_deg in reversed(list(zip(runs, turns_deg, strict=True))):
        start_s, end_s = times_s[run][[0, -1]].tolist()
        if turn_deg < least_deg or any(each.start_s < end_s and start_s < each.end_s for each in found):
            continue
        # What is still under way is the marking itself: a reach for the key, or a slow gesture's beginning.
        if run.stop == len(times_s) and end_s - start_s < _LONGEST_LEAD_S:
            continue
        if run.start > 0 and run.stop < len(times_s) and end_s - start_s <= _LONGEST_MOVEMENT_S:
            return start_s, end_s
        break
    raise NoExampleError("no single movement that was missed stands out from the last seconds")
