"""What a classifier can be fed."""

import re
from dataclasses import dataclass

from kinekit.errors import suggestion
from kinekit.learning.features import motion_features
from kinekit.learning.window_features import window_features
from kinekit.sensor import Integers, SensorSettings

MOTION_WINDOW_S = 0.8  # bridges the pause where a slow gesture turns round; chosen on simulated wearers
HOP_S = 0.1


@dataclass(frozen=True)
class Input:
    """`widths` is how far apart values must be for a classifier to see them as unlike. None: learn it."""

    name: str
    feature_count: int
    widths: tuple[int, ...] | None = None
    window_s: float | None = None  # of the paper's window features

    def hop(self, sensor: SensorSettings) -> int:
        """The samples from one row of features to the next."""
        return sensor.samples(HOP_S) if self.window_s else 1

    def extract(self, counts: Integers, sensor: SensorSettings, motion_window_s: float = MOTION_WINDOW_S) -> Integers:
        if self.window_s:
            return window_features(counts, sensor.samples(self.window_s), self.hop(sensor))
        if self.name == "raw":
            return counts
        return motion_features(counts, sensor.samples(motion_window_s), sensor.rate_hz)[:, : self.feature_count]


# Fixed widths, because standardising would blow up a feature that happens not to vary in the training set.
MOTION = Input("motion", 5, (512, 512, 512, 768, 768))
POSTURE = Input("posture", 8, (512, 512, 512, 768, 768, 768, 768, 768))
_NAMED = {source.name: source for source in (MOTION, POSTURE, Input("raw", 6))}


def parse_input(name: str) -> Input:
    """Raises ValueError, with a suggestion."""
    if name in _NAMED:
        return _NAMED[name]
    if match := re.fullmatch(r"window:([0-9]*\.?[0-9]+)", name):
        if not 0.1 <= float(match[1]) <= 2:
            raise ValueError(f"the window of {name!r} is not within 0.1 to 2 s")
        return Input(name, 42, window_s=float(match[1]))
    raise ValueError(f"unknown input {name!r}. {suggestion(name, ['auto', *_NAMED, 'window:0.5']).removesuffix('.')}")
