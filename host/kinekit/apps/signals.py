"""A recording's signals as a board would have them: at its rate, in its integers, and with a glove's joints tracked."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinekit.apps.tracking import track
from kinekit.errors import DataError
from kinekit.project import Project
from kinekit.project.sensor import AXES, Floats, Integers
from kinekit.recordings import physics, signals
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import resample

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Feed:
    """`counts` is [sample, signal]. `times_s` is each sample's time in the file, and `rows` the file's nearest row."""

    name: str
    times_s: Floats
    counts: Integers
    rows: Integers


def feed_of(recording: Recording, names: Sequence[str], project: Project) -> Feed:
    sensor = project.settings.sensor
    sampled = resample(recording, values_of(recording, names, project), sensor.rate_hz)
    return Feed(recording.name, sampled.times_s, signals.counts_of(names, sampled.values, sensor), sampled.rows)


def values_of(recording: Recording, names: Sequence[str], project: Project) -> Floats:
    """[row, signal] in g, °/s and degrees. Where there is one sensor on either side, its name does not matter."""
    offered, columns = signals.measured(recording), dict(recording.numbers)
    wanted, present = signals.sensors_in(names), signals.sensors_in(offered)
    if len(wanted) == len(present) == 1:
        own = dict(zip(signals.six_of(wanted[0]), signals.six_of(present[0]), strict=True))
        names, wanted = [own.get(name, name) for name in names], present
    offered += signals.tracked(recording) if any(map(signals.is_joint, names)) else []
    if missing := [name for name in names if name not in offered]:
        raise DataError(
            f"{recording.name} has no column {', '.join(missing[:6])}, which the model reads. "
            "If they are in another file, join the two with `kinekit convert`; or train on files like this one."
        )
    for sensor in wanted:
        prefix = signals.signal_name(sensor, "")
        recording.require_gravity(prefix)
        if recording.has([prefix + "qw"]):
            columns |= dict(zip(signals.six_of(sensor), recording.motion(prefix).T, strict=True))
    if not set(names) <= set(columns):
        columns |= track(recording, project=project).numbers
    values = np.column_stack([columns[name] for name in names])
    if np.count_nonzero(~np.isnan(values).any(axis=1)) < 2:
        raise DataError(f"{recording.name} has fewer than two complete samples. Record it again.")
    return values


def with_rates(recording: Recording) -> Recording:
    """For a method that rests on orientation: a sensor with no gyroscope gets the rates that its tilt implies."""
    numbers, measured = dict(recording.numbers), signals.measured(recording)
    for sensor in signals.sensors_in(measured):
        names = signals.six_of(sensor)
        if names[0] in measured and names[-1] not in measured:
            _log.warning(
                "There is no gyroscope, so turning is worked out from tilt. Turns about the vertical are unseen."
            )
            accel = recording.columns(names[:3])
            whole = ~np.isnan(accel).any(axis=1)
            rates = np.full((len(accel), len(AXES) // 2), np.nan)
            rates[whole] = physics.tilting_rates(recording.times_s[whole], accel[whole]) if whole.sum() > 1 else np.nan
            numbers |= dict(zip(names[3:], rates.T, strict=True))
    return replace(recording, numbers=numbers)
