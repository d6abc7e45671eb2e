"""One sensor's readings, and what can be wrong with them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kinekit.project.sensor import AXES, Floats, Integers
from kinekit.recordings.recording import Recording

Flags: TypeAlias = NDArray[np.bool_]
Kind: TypeAlias = Literal["dead", "frozen", "clipped", "opposed", "range", "clock"]


@dataclass(frozen=True)
class Flaw:
    kind: Kind
    sensor: str  # empty for a lone one
    part: str  # "sensor", "accelerometer" or "gyroscope"
    symptom: str  # what the part does, such as "reads only zeros"
    start_s: float
    end_s: float
    remedy: str
    stretches: int = 1  # between the start and the end
    factor: float = 1  # by which the readings are too large

    def __str__(self) -> str:
        subject = f"the {self.part}" + f" of {self.sensor}" * bool(self.sensor)
        if self.sensor and self.part == "sensor":
            subject = f"the sensor {self.sensor}"
        when = f"from {self.start_s:.2f} to {self.end_s:.2f} s"
        return f"{subject} {self.symptom}{f', {self.stretches} times' * (self.stretches > 1)} {when}"


@dataclass(frozen=True)
class Readings:
    """The rows in which the sensor has no blank. `axes` has the accelerometer's three, the gyroscope's, or all six."""

    sensor: str
    times_s: Floats
    axes: dict[str, Floats]

    @property
    def parts(self) -> dict[str, tuple[str, ...]]:
        both = {"accelerometer": AXES[:3], "gyroscope": AXES[3:]}
        return {part: names for part, names in both.items() if names[0] in self.axes}

    def flaw(self, kind: Kind, part: str, symptom: str, rows: Flags, remedy: str) -> Flaw:
        spans = runs(rows)
        start_s, end_s = self.times_s[[spans[0, 0], spans[-1, 1] - 1]]
        return Flaw(kind, self.sensor, part, symptom, float(start_s), float(end_s), remedy, len(spans))


def sensors_of(recording: Recording) -> Iterator[Readings]:
    for prefix in dict.fromkeys(name[:-2] for name in recording.numbers if name.split(".")[-1] in ("ax", "gx")):
        if prefix.startswith("true."):
            continue
        triples = [triple for triple in (AXES[:3], AXES[3:]) if recording.has([prefix + axis for axis in triple])]
        axes = {axis: np.ascontiguousarray(recording.numbers[prefix + axis]) for triple in triples for axis in triple}
        times_s = recording.times_s
        if axes and not (are_whole := np.all([np.isfinite(values) for values in axes.values()], axis=0)).all():
            times_s, axes = times_s[are_whole], {axis: values[are_whole] for axis, values in axes.items()}
        if axes and len(times_s) > 1 and times_s[-1] > times_s[0]:
            yield Readings(prefix[:-1], times_s, axes)


def runs(flags: Flags) -> Integers:
    """A row of start and stop for each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
