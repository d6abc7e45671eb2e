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
_SHAKEN_DPS = 40  # of acceleration, which has noise and tremor in it
_ABOVE_NOISE = 2.5
_OF_USUAL_PEAK = 0.1
_OF_GENTLEST_PEAK = 0.35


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
    peaks, floors = _peaks_and_floors(sensing, takes, classes, rate_hz)
    if is_still(peaks, floors).any() and not sensing.feels_acceleration and "acceleration" in sensing.kinds:
        feeling = dataclasses.replace(sensing, feels_acceleration=True)
        felt = _peaks_and_floors(feeling, takes, classes, rate_hz)
        if (is_still(peaks, floors) & (felt[0] - felt[1] > _SHAKEN_DPS / 2)).any():  # a push that turns nothing
            sensing, (peaks, floors) = feeling, felt
    is_pose = is_still(peaks, floors)
    rest_dps = _ABOVE_NOISE * np.median(floors)
    if is_pose.any():
        rest_dps = max(rest_dps, _ABOVE_NOISE / 2 * peaks[is_pose].max())
    if is_pose.all():
        rest_dps = max(rest_dps, _STILL_SWING_DPS)
    else:
        rest_dps = max(rest_dps, _OF_USUAL_PEAK * np.median(peaks[~is_pose]))
        rest_dps = min(rest_dps, floors.min() + _OF_GENTLEST_PEAK * (peaks[~is_pose].min() - floors.min()))
    return dataclasses.replace(sensing, rest_dps=round(float(np.clip(rest_dps, LEAST_REST_DPS, 2000)), 1)), is_pose


def _peaks_and_floors(
    sensing: Sensing, takes: Sequence[Integers], classes: Integers, rate_hz: int
) -> tuple[Floats, Floats]:
    """The highest and lowest speed of each label's usual take."""
    ranges = np.array([(take.max(), take.min()) for take in speeds_dps(sensing.frames(takes, rate_hz))])
    usual = np.array([np.median(ranges[classes == label], axis=0) for label in range(classes.max() + 1)])
    return usual[:, 0], usual[:, 1]
