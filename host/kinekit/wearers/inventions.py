"""A movement for any label at all. It follows from the name, so everyone who is asked for it does much the same."""

import zlib

import numpy as np

from kinekit.project.sensor import Floats

_SLOT_S = 2.4  # for one repetition and its rest
_LEAD_S = 0.5
_MOVEMENT_S = 1.6
_HARMONICS = np.arange(1, 4)


def repeated(name: str, times_s: Floats, seconds: float, channels: int, seed: int) -> Floats:
    """[time, channel], each within about ±1: out, about and back again, as often as there is time for.

    The seed is the wearer, who has their own pace, size and way of doing it, and never does it the same way twice.
    """
    name_seed = zlib.crc32(name.encode())
    weights = np.random.default_rng(name_seed).normal(size=(len(_HARMONICS), channels)) / _HARMONICS[:, None] ** 0.5
    weights /= np.sqrt((weights**2).sum(axis=0).mean())
    habits = np.random.default_rng([seed, name_seed])
    weights = (weights + habits.normal(0, 0.02, weights.shape)) * habits.uniform(0.92, 1.08)
    lead_s = min(_LEAD_S, seconds / 4)
    duration_s = min(_MOVEMENT_S * habits.uniform(0.95, 1.05), seconds - 1.5 * lead_s)
    values = np.zeros((len(times_s), channels))
    for slot in range(max(int(seconds / _SLOT_S), 1)):
        chance = np.random.default_rng([seed, name_seed, slot, round(1000 * seconds)])
        progress = np.clip((times_s - _SLOT_S * slot - lead_s) / (duration_s * chance.uniform(0.93, 1.07)), 0, 1)
        waves = np.sin(np.pi * np.outer(progress, _HARMONICS)) * np.sin(np.pi * progress)[:, None] ** 2
        values += waves @ (weights + chance.normal(0, 0.05, weights.shape)) * chance.uniform(0.88, 1.12)
    return values


def performance(script: list[tuple[str, float]], times_s: Floats, channels: int, seed: int) -> Floats:
    """Of a whole script, in which a blank is a rest."""
    values, start_s = np.zeros((len(times_s), channels)), 0.0
    for name, seconds in script:
        if name and (during := (times_s >= start_s) & (times_s < start_s + seconds)).any():
            values[during] = repeated(name, times_s[during] - start_s, seconds, channels, seed)
        start_s += seconds
    return values
