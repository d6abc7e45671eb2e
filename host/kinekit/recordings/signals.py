"""Signals: the named channels that a model reads, such as `ax`, `thumb.gz` and `index.mcp`. They come in threes."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from kinekit.errors import DataError, suggestion
from kinekit.project.glove import FINGERS, JOINTS, SENSORS, fingers_of
from kinekit.project.sensor import AXES, Floats, Integers, SensorSettings
from kinekit.recordings.recording import Recording

MAX_SIGNALS = 81  # a full glove's sensors and joints
ACCELERATION, RATES = AXES[:3], AXES[3:]
COUNTS_PER_DEGREE = 64  # of a joint
_LARGEST_ANGLE_DEG = 720

_log = logging.getLogger(__name__)


def signal_name(sensor: str, axis: str) -> str:
    """A lone sensor has no name."""
    return f"{sensor}.{axis}" if sensor else axis


def split(signal: str) -> tuple[str, str]:
    """Its sensor or finger, and its axis or joint."""
    owner, _, axis = signal.rpartition(".")
    return owner, axis


def is_joint(signal: str) -> bool:
    return split(signal)[1] in JOINTS


def sensors_in(signals: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(split(signal)[0] for signal in signals if not is_joint(signal)))


def six_of(sensor: str) -> list[str]:
    return [signal_name(sensor, axis) for axis in AXES]


def is_one_whole_sensor(signals: Sequence[str]) -> bool:
    return list(signals) == six_of(split(signals[0])[0])


def joints_of(fingers: Iterable[str]) -> list[str]:
    return [f"{finger}.{joint}" for finger in fingers for joint in JOINTS]


def checked_signals(signals: list[str]) -> list[str]:
    """For a stored model. Raises ValueError."""
    triples = [tuple(map(split, signals[at : at + 3])) for at in range(0, len(signals), 3)]
    are_whole = all(
        len({owner for owner, _ in each}) == 1 and tuple(axis for _, axis in each) in (ACCELERATION, RATES, JOINTS)
        for each in triples
    )
    if not (are_whole and 0 < len(set(signals)) == len(signals) <= MAX_SIGNALS):
        raise ValueError(f"they are not up to {MAX_SIGNALS} different signals in threes, such as ax, ay, az")
    return signals


def describe(signals: Sequence[str]) -> str:
    """In a few words, such as "5 sensors" or "1 sensor with no gyroscope"."""
    sensors, joints = sensors_in(signals), sum(map(is_joint, signals))
    axes = {split(signal)[1] for signal in signals}
    lacks = " with no gyroscope" if "gx" not in axes else " with no accelerometer" if "ax" not in axes else ""
    parts = [f"{len(sensors)} sensor{'s' * (len(sensors) > 1)}{lacks}"] if sensors else []
    return " and ".join(parts + [f"{joints} joints"] * bool(joints))


def measured(recording: Recording) -> list[str]:
    """The sensors' signals that it has. A quaternion stands for all six."""
    signals = []
    for sensor in dict.fromkeys(split(name)[0] for name in recording.numbers):
        for axes in (ACCELERATION, RATES):
            names = [signal_name(sensor, axis) for axis in axes]
            if recording.has(names) or recording.has([signal_name(sensor, "qw")]):
                signals += names
    return signals


def tracked(recording: Recording) -> list[str]:
    """The joints that it has, or that a glove's tracking can work out from it."""
    if own := [finger for finger in FINGERS if recording.has(joints_of([finger]))]:
        return joints_of(own)
    sensors = sensors_in(measured(recording))
    is_glove = "hand" in sensors and all(name in SENSORS and recording.has(six_of(name)) for name in sensors)
    return joints_of(fingers_of(sensors)) if is_glove else []


def choose_signals(recordings: Sequence[Recording], wanted: Sequence[str] | None = None) -> list[str]:
    """Those that `wanted` names. By default the sensors' that all recordings have, or else their own joints."""
    if wanted:
        return _named(wanted, _shared(recordings, [measured(each) + tracked(each) for each in recordings]))
    found = [tracked(each) if each.has(tracked(each)[:1] or ["-"]) else measured(each) for each in recordings]
    signals = _shared(recordings, found)
    _warn_of_unshared(recordings, found)
    return _within_limit(signals)


def _warn_of_unshared(recordings: Sequence[Recording], found: list[list[str]]) -> None:
    """It names the files that lack a signal, and those that have it if they are the odd ones out."""
    lacking: dict[tuple[str, ...], list[str]] = {}
    for signal in dict.fromkeys(signal for own in found for signal in own):
        if names := tuple(each.name for each, own in zip(recordings, found, strict=True) if signal not in own):
            lacking.setdefault(names, []).append(signal)
    for names, lost in lacking.items():
        lacks = names[0] + (" lacks" if len(names) == 1 else f" and {len(names) - 1} more lack")
        if 2 * len(names) > len(recordings):
            holder = next(each.name for each, own in zip(recordings, found, strict=True) if lost[0] in own)
            remedy = f"{holder} has them, but most files do not."
        else:
            remedy = f"To use them, train without {'that file' if len(names) == 1 else 'those files'}."
        _log.warning("%s %s, so they are left out of every recording. %s", lacks, ", ".join(lost[:6]), remedy)


def _shared(recordings: Sequence[Recording], found: list[list[str]]) -> list[str]:
    signals = found[0]
    for recording, own in zip(recordings, found, strict=True):
        if not own:
            raise DataError(f"{recording.name} has no sensor's columns. Its header needs at least t,ax,ay,az.")
        if not (signals := [signal for signal in signals if signal in own]):
            raise DataError(
                f"{recording.name} has {own[0]}, where {recordings[0].name} has {found[0][0]}: they share no signal. "
                "Give their columns the same names."
            )
    return signals


def _named(wanted: Sequence[str], offered: list[str]) -> list[str]:
    groups: dict[str, set[str]] = {}
    for signal in offered:
        owner, axis = split(signal)
        kind = "joints" if axis in JOINTS else "accel" if axis in ACCELERATION else "gyro"
        for name in (kind, owner, signal_name(owner, kind), *([] if axis in JOINTS else ["sensors"])):
            groups.setdefault(name, set()).add(signal)
    for name in wanted:
        if name not in groups:
            raise DataError(f"The recordings have no signals called {name!r}. {suggestion(name, filter(None, groups))}")
    return _within_limit([signal for signal in offered if any(signal in groups[name] for name in wanted)])


def _within_limit(signals: list[str]) -> list[str]:
    if len(signals) > MAX_SIGNALS:
        raise DataError(f"There are {len(signals)} signals; the limit is {MAX_SIGNALS}. Choose some with --signals.")
    return signals


def counts_of(signals: Sequence[str], values: Floats, sensor: SensorSettings) -> Integers:
    """Columns of g, °/s and degrees, as the integers that the board would have."""
    counts = np.empty(values.shape, np.int64)
    for column, signal in enumerate(signals):
        if is_joint(signal):
            angles_deg = np.clip(values[:, column], -_LARGEST_ANGLE_DEG, _LARGEST_ANGLE_DEG)
            counts[:, column] = np.rint(angles_deg * COUNTS_PER_DEGREE)
        else:
            counts[:, column] = sensor.axis_counts(values[:, column], AXES.index(split(signal)[1]))
    return counts


def at_rest(signals: Sequence[str], row: np.ndarray) -> np.ndarray:
    """That row's pose, held."""
    return row * [split(signal)[1] not in RATES for signal in signals]


def only(recording: Recording, signals: Sequence[str]) -> Recording:
    """Without the columns of other sensors."""
    sensors = sensors_in(signals)
    numbers = {
        name: column
        for name, column in recording.numbers.items()
        if name in signals or (split(name)[0] in sensors and split(name)[1].startswith("q"))
    }
    return replace(recording, numbers=numbers)
