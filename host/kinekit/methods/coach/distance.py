"""The distance that ignores scale and shift in time and value, by exhaustive search in floats: the reference."""

from dataclasses import dataclass

import numpy as np

from kinekit.project.sensor import Floats

PHASES = 64


@dataclass(frozen=True)
class Match:
    """The signals are `c * pattern + d`, `a` times as fast as the pattern, and now at phase `b` of 1.

    `distance` is the residual's share of the signal's RMS, averaged over the signals by their weights.
    """

    distance: float
    a: float
    b: float
    c: Floats
    d: Floats


def standardised(values: Floats) -> Floats:
    """Zero mean and unit RMS along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    scaled: Floats = centred / np.maximum(centred.std(axis=-1, keepdims=True), 1e-9)
    return scaled


def distances(first: Floats, second: Floats) -> Floats:
    """Along the last axis, after the best positive c and the best d."""
    correlation = np.maximum((standardised(first) * standardised(second)).mean(axis=-1), 0)
    residual: Floats = np.sqrt(np.maximum(1 - correlation**2, 0))
    return residual


def window(signals: Floats, ends: Floats | float, period: float, points: int = PHASES) -> Floats:
    """[..., signal, point]: the period that ends at each frame, by phase. That frame itself is phase 0."""
    ages = -np.arange(points) % points * period / points
    frames = np.asarray(ends)[..., None] - ages
    return np.stack([np.interp(frames, np.arange(len(signal)), signal) for signal in signals], axis=-2)


def match(signals: Floats, patterns: Floats, weights: Floats, period: float, tempos: Floats, points: int = 32) -> Match:
    """The best of every tempo and phase, for the end of [signal, frame]. `period` is the patterns', in frames."""
    places = (np.arange(PHASES)[:, None] + np.arange(points) * PHASES // points) % PHASES
    shifted = patterns[:, places].swapaxes(0, 1)
    windows = np.array([window(signals, signals.shape[1] - 1, period / tempo, points) for tempo in tempos])
    table = distances(windows[:, None], shifted) @ weights / weights.sum()
    tempo, phase = np.unravel_index(table.argmin(), table.shape)
    seen, pattern = windows[tempo], shifted[phase]
    c = (standardised(pattern) * seen).mean(axis=1) / np.maximum(pattern.std(axis=1), 1e-9)
    d = seen.mean(axis=1) - c * pattern.mean(axis=1)
    return Match(float(table.min()), float(tempos[tempo]), int(phase) / PHASES, c, d)
