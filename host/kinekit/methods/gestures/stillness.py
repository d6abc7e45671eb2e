"""Learning what counts as rest, and which labels are held poses."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from kinekit.errors import DataError
from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.gesture_signals import LEVELS_PER_DPS, MAX_CHANNELS, Frames, Kind, Sensing

KNEE_DPS = 80
LEAST_REST_DPS = 3

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("ax", "ay", "az"), "acceleration"),
    **dict.fromkeys(("gx", "gy", "gz"), "rate"),
    **dict.fromkeys(("mcp", "pip", "dip"), "angle"),
}
# A still take never gets this fast, nor this much faster than its slowest.
_STILL_PEAK_DPS, _STILL_SWING_DPS = 20, 7
_STILL_RANGE = 82  # levels: 0.08 g or 5°
_PUSHED_DPS = 20  # more swing than noise and tremor give an acceleration
_ABOVE_NOISE = 2.5
_OF_USUAL_PEAK = 0.1
_OF_GENTLEST_PEAK = 0.35
_FOR_SLOW_TILTS = 1.5  # times those two, where only accelerometers show movement


def plain_sensing(signals: Sequence[str]) -> Sensing:
    """Acceleration shows movement only where nothing else can, since it is noisier and jumps when a sensor slips."""
    if unknown := [signal for signal in signals if signal.rpartition(".")[2] not in _KINDS]:
        raise DataError(f"A gesture cannot be learned from {unknown[0]!r}. Signals end in {', '.join(_KINDS)}.")
    if not 1 <= len(signals) <= MAX_CHANNELS:
        raise DataError(f"Gestures are learned from 1 to {MAX_CHANNELS} signals, not {len(signals)}.")
    kinds = [_KINDS[signal.rpartition(".")[2]] for signal in signals]
    return Sensing(kinds, "rate" not in kinds and "acceleration" in kinds, LEAST_REST_DPS, KNEE_DPS)


def speeds_dps(frames: Frames) -> list[Floats]:
    """Of each take's frames, without spikes of a single frame."""
    speeds = np.split(frames.activity / LEVELS_PER_DPS, np.cumsum(frames.counts)[:-1])
    return [median_filter(take, 3, mode="nearest") if len(take) else np.zeros(1) for take in speeds]


def is_still(peaks_dps: Floats, floors_dps: Floats) -> NDArray[np.bool_]:
    return (peaks_dps < _STILL_PEAK_DPS) & (peaks_dps - floors_dps < _STILL_SWING_DPS)


def learn_sensing(
    takes: Sequence[Integers], classes: Integers, signals: Sequence[str], rate_hz: int
) -> tuple[Sensing, NDArray[np.bool_]]:
    """Also says, for each label, whether it is a held pose."""
    sensing = plain_sensing(signals)
    frames = sensing.frames(takes, rate_hz)
    peaks, floors = _peaks_and_floors(frames, classes)
    if is_still(peaks, floors).any() and not sensing.feels_acceleration and "acceleration" in sensing.kinds:
        feeling = dataclasses.replace(sensing, feels_acceleration=True)
        felt = _peaks_and_floors(feeling.frames(takes, rate_hz), classes)
        if (is_still(peaks, floors) & (felt[0] - felt[1] > _PUSHED_DPS)).any():  # a push that turns nothing
            sensing, (peaks, floors) = feeling, felt
    is_pose = is_still(peaks, floors)
    if not sensing.is_rate.any():  # without a gyroscope noise looks like speed, but it goes nowhere
        is_pose |= _ranges(frames, classes) < _STILL_RANGE
    rest_dps = _ABOVE_NOISE * float(np.median(floors))
    if is_pose.any():
        rest_dps = max(rest_dps, _ABOVE_NOISE / 2 * peaks[is_pose].max())
    if is_pose.all():
        rest_dps = max(rest_dps, _STILL_SWING_DPS)
    else:
        moving = peaks[~is_pose] * (_FOR_SLOW_TILTS if set(sensing.kinds) == {"acceleration"} else 1)
        rest_dps = max(rest_dps, _OF_USUAL_PEAK * float(np.median(moving)))
        rest_dps = min(rest_dps, floors.min() + _OF_GENTLEST_PEAK * (moving.min() - floors.min()))
    return dataclasses.replace(sensing, rest_dps=round(float(np.clip(rest_dps, LEAST_REST_DPS, 2000)), 1)), is_pose


def _peaks_and_floors(frames: Frames, classes: Integers) -> tuple[Floats, Floats]:
    speeds = speeds_dps(frames)
    return _usual([take.max() for take in speeds], classes), _usual([take.min() for take in speeds], classes)


def _ranges(frames: Frames, classes: Integers) -> Floats:
    """Of the channel that changes most."""
    takes = np.split(frames.levels, np.cumsum(frames.counts)[:-1])
    return _usual([np.ptp(take, axis=0).max() if len(take) else 0 for take in takes], classes)


def _usual(of_takes: list[float], classes: Integers) -> Floats:
    return np.array([np.median(np.array(of_takes)[classes == label]) for label in range(classes.max() + 1)])
