"""From an uncut stretch of a periodic movement to its cycles, and from cycles to a pattern."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import correlate, find_peaks

from kinekit.methods.coach.distance import distances, standardised, window
from kinekit.project.sensor import Floats
from kinekit_fw.protocol import FRAME_HZ

PERIOD_BOUNDS_S = (0.6, 14)
_LEAST_CORRELATION = 0.2
_STRETCHES = 2 ** np.linspace(-0.5, 0.5, 25)
_FARTHEST_CYCLE = 0.7
_KEPT_SHARE = 0.8


@dataclass(frozen=True)
class Cycle:
    end: int
    period: float


def _main_swing(signals: Floats) -> Floats:
    centred = signals - signals.mean(axis=1, keepdims=True)
    swing: Floats = np.linalg.eigh(centred @ centred.T)[1][:, -1] @ centred
    return swing if swing[0] < 0 else -swing


def find_period(signals: Floats) -> float | None:
    """In frames: the first strong peak of the autocorrelation."""
    centred = signals - signals.mean(axis=1, keepdims=True)
    likeness = np.sum([correlate(signal, signal, method="fft") for signal in centred], axis=0)[centred.shape[1] - 1 :]
    shortest, longest = (round(seconds * FRAME_HZ) for seconds in PERIOD_BOUNDS_S)
    likeness = likeness[: min(longest, len(likeness) // 2) + 2] / max(likeness[0], 1e-9)
    peaks = find_peaks(likeness, height=_LEAST_CORRELATION, prominence=_LEAST_CORRELATION)[0]
    peaks = peaks[peaks >= shortest]
    return float(peaks[likeness[peaks] > 0.8 * likeness[peaks].max()][0]) if len(peaks) else None


def seed_pattern(signals: Floats, period: float) -> Floats:
    """A typical period that ends just as the main swing comes home, so that the last cycle of a set ends too."""
    swing = _main_swing(signals)
    is_home = swing < np.quantile(swing, [0.05, 0.95]) @ [0.75, 0.25]
    ends = np.append(np.flatnonzero(is_home[1:] & ~is_home[:-1]) + 1, len(swing) - 1)[:200]
    windows = window(signals, ends, period)
    flat = standardised((windows - windows.mean(axis=2, keepdims=True)).reshape(len(ends), -1))
    typical: Floats = windows[np.maximum(flat @ flat.T, 0).sum(axis=1).argmax()]
    return typical


def find_cycles(signals: Floats, pattern: Floats, weights: Floats, period: float) -> list[Cycle]:
    frames = np.arange(signals.shape[1], dtype=float)
    table = np.array(
        [distances(window(signals, frames, period * s, 32), pattern[:, ::2]) @ weights for s in _STRETCHES]
    )
    ends = find_peaks(np.append(-table.min(axis=0), -1), height=-_FARTHEST_CYCLE, distance=max(0.65 * period, 1))[0]
    return [Cycle(int(end), period * _STRETCHES[table[:, end].argmin()]) for end in ends]


def average(cycles: Floats, weights: Floats) -> tuple[Floats, np.ndarray, float]:
    """The mean of [cycle, signal, phase] without outliers, those that were kept, and their mean distance from it."""
    gaps = distances(cycles, standardised(cycles).mean(axis=0)) @ weights
    kept = np.argsort(gaps)[: int(np.ceil(_KEPT_SHARE * len(cycles)))]
    pattern = standardised(standardised(cycles[kept]).mean(axis=0))
    return pattern, kept, float((distances(cycles[kept], pattern) @ weights).mean())
