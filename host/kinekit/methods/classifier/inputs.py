"""What a classifier can be fed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from kinekit.errors import suggestion
from kinekit.methods.classifier import summary, window_features
from kinekit.methods.classifier.features import motion_features
from kinekit.methods.classifier.rhythm import rhythm_features
from kinekit.project.sensor import AXES, Integers, SensorSettings
from kinekit.recordings.signals import describe, is_one_whole_sensor, sensors_in, six_of
from kinekit.toolchain.bundle import part
from kinekit.words import as_argument

MOTION_WINDOW_S = 0.8  # bridges the pause where a slow gesture turns round; chosen on simulated wearers
HOP_S = 0.1
# How far apart values must be for a classifier to see them as unlike. They are fixed, because standardising would blow
# up a feature that happens not to vary in the training set.
_WIDTHS = {
    "motion": (512, 512, 512, 768, 768),
    "posture": (512, 512, 512, 768, 768, 768, 768, 768),
    "rhythm": (640, 640, 640, 1024, 768, 512, 640, 512),
}
_SUMMARY_BYTES = 700  # for each three signals
_WINDOWS_S = {"window": (0.1, 2), "summary": (0.2, 10)}


@dataclass(frozen=True)
class Input:
    name: str
    signals: tuple[str, ...]
    window_s: float | None = None

    @property
    def family(self) -> str:
        return self.name.partition(":")[0]

    @property
    def widths(self) -> tuple[int, ...] | None:
        """None: learn them."""
        return _WIDTHS.get(self.name)

    @property
    def feature_count(self) -> int:
        if self.window_s:
            return (summary if self.family == "summary" else window_features).feature_count(len(self.signals))
        return len(self.widths or self.signals)

    def hop(self, sensor: SensorSettings) -> int:
        """The samples from one row of features to the next."""
        return sensor.samples(HOP_S) if self.window_s else 1

    def extract(self, counts: Integers, sensor: SensorSettings, motion_window_s: float = MOTION_WINDOW_S) -> Integers:
        if self.family == "summary":
            return summary.summary(counts, *self._window(sensor))
        if self.window_s:
            return window_features.window_features(counts, *self._window(sensor))
        if self.widths:
            features = rhythm_features if self.name == "rhythm" else motion_features
            return features(counts, sensor.samples(motion_window_s), sensor.rate_hz)[:, : self.feature_count]
        return counts

    def board_settings(self, sensor: SensorSettings) -> dict[str, Any]:
        if self.window_s:
            module = "summary" if self.family == "summary" else "window_features"
            window = [
                [part(f"recognition.{module}.{name}") for name in ("new_state", "push", "compute")],
                [len(self.signals), *self._window(sensor)],
                self.feature_count,
            ]
            return {"input": part("recognition.inputs.Windowed"), "window": window}
        if self.name == "rhythm":
            return {"input": part("recognition.rhythm_features.Rhythm")}
        return {"input": part("recognition.motion_features.Motion" if self.widths else "recognition.inputs.Raw")}

    def buffer_bytes(self, sensor: SensorSettings) -> int:
        if self.family == "window":
            return 4 * ((len(self.signals) + 3) * self._window(sensor)[0] + self.feature_count)
        return _SUMMARY_BYTES * (len(self.signals) // 3) if self.window_s else 0

    def busiest_us(self, sensor: SensorSettings, is_thumb: bool) -> int:
        """On the emulated Pico, for the sample at which the features are renewed."""
        triples = len(self.signals) // 3
        if self.family == "window":
            samples = self._window(sensor)[0]
            return round(100 + triples * (18 + 2.1 * samples) if is_thumb else triples * (60 + 7.2 * samples))
        if self.family == "summary":
            return 100 + triples * 29 if is_thumb else triples * 165
        return 70 if is_thumb else 200

    def _window(self, sensor: SensorSettings) -> list[int]:
        assert self.window_s
        return [sensor.samples(self.window_s), self.hop(sensor)] + [sensor.rate_hz] * (self.family == "summary")


def parse_input(name: str, signals: Sequence[str] = AXES) -> Input:
    """Raises ValueError, with a suggestion."""
    if name in _WIDTHS and not is_one_whole_sensor(signals):
        whole = [sensor for sensor in sensors_in(signals) if sensor and set(six_of(sensor)) <= set(signals)]
        raise ValueError(
            f"the input {name!r} is of one sensor with a gyroscope, and here there are {describe(signals)}. "
            "Use `--input summary:1`" + "".join(f", or one sensor with `--signals {as_argument(x)}`" for x in whole[:1])
        )
    if name in (*_WIDTHS, "raw"):
        return Input(name, tuple(signals))
    if match := re.fullmatch(r"(window|summary):([0-9]*\.?[0-9]+)", name):
        shortest_s, longest_s = _WINDOWS_S[match[1]]
        if not shortest_s <= float(match[2]) <= longest_s:
            raise ValueError(f"the window of {name!r} is not within {shortest_s} to {longest_s} s")
        return Input(name, tuple(signals), float(match[2]))
    choices = ["auto", *_WIDTHS, "raw", "window:0.5", "summary:1"]
    raise ValueError(f"unknown input {name!r}. {suggestion(name, choices).removesuffix('.')}")
