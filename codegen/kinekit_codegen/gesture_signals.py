"""How a gesture model sees its signals: as frames, and a movement as an outline. Each method is the firmware's twin."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kinekit_codegen.program import INPUT_LIMIT, Integers

Kind: TypeAlias = Literal["acceleration", "rate", "angle"]

MAX_CHANNELS = 81
MAX_FEATURES = 16
LONGEST_S = 40
FRAME_HZ = 25
LEVELS_PER_DPS = 4.096
LARGEST_LEVEL = 1 << 14
UNIT_WEIGHT = 256
LARGEST_WEIGHT = 1024
FEATURE_LIMIT = 4096
OUTLINE_LIMIT = 128
FEATURES_PER_OUTLINE_UNIT = 16

SHIFTS = {"acceleration": 4, "rate": 5, "angle": 2}
_IS_RATE, _SHOWS_CHANGE = 8, 16
_PLAY = 24
_LARGEST_ACTIVITY = 0xFFFF
_MEAN_SIZE, _LEAST_SIZE = 24, 8


def whole_numbers(values: object, dimensions: int, least: int, most: int, what: str) -> Integers:
    """A table of a stored model, checked."""
    try:
        numbers = np.array(values)
    except ValueError:
        raise ValueError(f"the rows of its {what} differ in length") from None
    if numbers.ndim != dimensions or not numbers.size or numbers.dtype.kind != "i":
        raise ValueError(f"its {what} must be whole numbers in {dimensions} dimensions")
    if numbers.min() < least or numbers.max() > most:
        raise ValueError(f"its {what} must be from {least} to {most}")
    return numbers.astype(np.int64)


def milliseconds(seconds: float, least_s: float = 0) -> int:
    """A time of a stored model, checked."""
    if not least_s <= seconds <= LONGEST_S:
        raise ValueError(f"one of its times is not from {least_s} to {LONGEST_S} s")
    return round(1000 * seconds)


def root(squares: Integers) -> Integers:
    return np.sqrt(squares).astype(np.int64)


@dataclass(frozen=True)
class Frames:
    """The frames of several takes, end to end. `counts` says how many each take has."""

    levels: Integers
    activity: Integers
    counts: Integers
    period_ms: int

    @cached_property
    def takes(self) -> Integers:
        """The take of each frame."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @property
    def weights(self) -> Integers:
        return root(np.minimum(self.activity, _LARGEST_ACTIVITY))

    @property
    def durations_ms(self) -> Integers:
        return self.counts * self.period_ms

    @property
    def degrees(self) -> Integers:
        """The length of each take's path."""
        return (self._sum_by_take(self.weights**2) >> 6) * self.period_ms >> 6

    def _sum_by_take(self, values: Integers) -> Integers:
        return np.bincount(self.takes, values, len(self.counts)).astype(np.int64)

    def where(self, is_kept: NDArray[np.bool_]) -> "Frames":
        """These frames, in all of the takes."""
        counts = np.bincount(self.takes[is_kept], minlength=len(self.counts))
        return Frames(self.levels[is_kept], self.activity[is_kept], counts, self.period_ms)

    def of_takes(self, is_kept: NDArray[np.bool_]) -> "Frames":
        rows = is_kept[self.takes]
        return Frames(self.levels[rows], self.activity[rows], self.counts[is_kept], self.period_ms)

    def spans(self, firsts: Integers, ends: Integers) -> "Frames":
        """Runs of frames, each as a take."""
        rows = np.concatenate([np.arange(first, end) for first, end in zip(firsts, ends, strict=True)])
        return Frames(self.levels[rows], self.activity[rows], ends - firsts, self.period_ms)

    def resample(self, values: Integers, steps: int) -> Integers:
        """[take, step, column]: the means of `values` over steps of equal weight. Every take must have moved."""
        worth = self.weights * steps
        before = np.cumsum(worth) - worth
        areas = np.cumsum(values * worth[:, None], axis=0) - values * worth[:, None]
        totals = self._sum_by_take(self.weights)
        edges = before[np.cumsum(self.counts) - self.counts, None] + totals[:, None] * np.arange(steps + 1)
        rows = np.searchsorted(before, edges, side="right") - 1
        reached = areas[rows] + values[rows] * (edges - before[rows])[:, :, None]
        return np.diff(reached, axis=1) // totals[:, None, None]


@dataclass(frozen=True)
class Sensing:
    """Rates and changing angles show movement; changing accelerations do only if `feels_acceleration`.

    Up to a mean speed of `rest_dps` they are at rest. A rate's level bends over, and never reaches `knee_dps`.
    """

    kinds: list[Kind]
    feels_acceleration: bool
    rest_dps: float
    knee_dps: float

    def __post_init__(self) -> None:
        if not 1 <= len(self.kinds) <= MAX_CHANNELS or not set(self.kinds) <= set(SHIFTS):
            raise ValueError(f"it must have 1 to {MAX_CHANNELS} channels of known kinds")
        if not self._driver_count:
            raise ValueError("none of its channels shows movement")
        if not (0 <= self.rest_dps <= 2000 and 1 <= self.knee_dps <= 2000):
            raise ValueError("its rest or its knee is out of range")

    @property
    def rest(self) -> int:
        """The highest activity at rest."""
        return round(self.rest_dps * LEVELS_PER_DPS)

    @property
    def is_rate(self) -> NDArray[np.bool_]:
        return np.array(self.kinds) == "rate"

    @property
    def _shows_change(self) -> NDArray[np.bool_]:
        return ~self.is_rate if self.feels_acceleration else np.array(self.kinds) == "angle"

    @property
    def _driver_count(self) -> int:
        return int((self.is_rate | self._shows_change).sum())

    @property
    def _shifts(self) -> Integers:
        return np.array([SHIFTS[kind] for kind in self.kinds])

    @property
    def _knee(self) -> int:
        return round(self.knee_dps * LEVELS_PER_DPS)

    def expression(self) -> str:
        kinds = bytes((self._shifts + _IS_RATE * self.is_rate + _SHOWS_CHANGE * self._shows_change).tolist())
        return f"Sensing({kinds!r}, {self._driver_count}, {self.rest}, {self._knee})"

    def frames(self, takes: Sequence[Integers], rate_hz: int) -> Frames:
        samples = -(-rate_hz // FRAME_HZ)
        counts = np.array([len(take) // samples for take in takes], dtype=np.int64)
        values = np.concatenate([take[: count * samples] for take, count in zip(takes, counts, strict=True)])
        sums = np.clip(values, -INPUT_LIMIT, INPUT_LIMIT).reshape(-1, samples, len(self.kinds)).sum(1, np.int64)
        levels = np.clip(sums // samples >> self._shifts, -LARGEST_LEVEL, LARGEST_LEVEL)
        rates = levels[:, self.is_rate]
        changes = _changes(levels[:, self._shows_change], counts) * (rate_hz // samples) >> 2
        activity = (np.abs(rates).sum(axis=1) + changes) // self._driver_count
        levels[:, self.is_rate] = rates * self._knee // (self._knee + np.abs(rates))
        before = np.roll(levels, 1, axis=0)
        firsts = (np.cumsum(counts) - counts)[counts > 0]
        before[firsts] = levels[firsts]
        levels = np.where(self._shows_change, before + levels >> 1, levels)
        return Frames(levels, activity, counts, 1000 * samples // rate_hz)


def _changes(levels: Integers, counts: Integers) -> Integers:
    """How far each frame pushes followers that trail the levels with some play."""
    changes = np.zeros(len(levels), np.int64)
    firsts, counts = (np.cumsum(counts) - counts)[counts > 0], counts[counts > 0]
    followers = levels[firsts]
    for frame in range(1, counts.max(initial=0) if levels.size else 0):
        is_live = counts > frame
        rows = firsts[is_live] + frame
        pushed = np.clip(followers[is_live], levels[rows] - _PLAY, levels[rows] + _PLAY)
        changes[rows] = np.abs(pushed - followers[is_live]).sum(axis=1)
        followers[is_live] = pushed
    return changes


@dataclass(frozen=True)
class View:
    """Each feature is a weighted sum of the levels, in 256ths, plus an offset.

    The first `kept` features stay as they are. The others lose their mean and their size, in two groups: the last
    `summed` are added up along the way first.
    """

    weights: list[list[int]]
    offsets: list[int]
    kept: int
    summed: int

    def __post_init__(self) -> None:
        whole_numbers([self.kept, self.summed], 1, 0, MAX_FEATURES, "counts of features")
        if not self.kept + self.summed <= len(self.projection) <= MAX_FEATURES:
            raise ValueError("its view has too many features, or too few")

    @cached_property
    def projection(self) -> Integers:
        weights = whole_numbers(self.weights, 2, -LARGEST_WEIGHT, LARGEST_WEIGHT, "weights")
        offsets = whole_numbers(self.offsets, 1, -(1 << 24), 1 << 24, "offsets")
        if len(offsets) != len(weights):
            raise ValueError("its offsets do not match its weights")
        return np.column_stack([weights, offsets])

    @property
    def feature_count(self) -> int:
        return len(self.weights)

    def outlines(self, moving: Frames, steps: int) -> Integers:
        """[take, step, feature], within ±OUTLINE_LIMIT."""
        products = (moving.levels.astype(float) @ self.projection[:, :-1].T).astype(np.int64)  # exact, and faster
        features = np.clip(products // UNIT_WEIGHT + self.projection[:, -1], -FEATURE_LIMIT, FEATURE_LIMIT - 1)
        columns = moving.resample(features, steps)
        sizes = np.full_like(columns[:, :1], FEATURES_PER_OUTLINE_UNIT * _MEAN_SIZE)
        first_summed = self.feature_count - self.summed
        columns[..., first_summed:] = columns[..., first_summed:].cumsum(axis=1)
        for group in (np.s_[..., self.kept : first_summed], np.s_[..., first_summed:]):
            columns[group] -= columns[group].sum(axis=1, keepdims=True) // steps
            total = np.abs(columns[group]).sum(axis=(1, 2), keepdims=True)
            sizes[group] = total // max(columns[0][group].size, 1) + _LEAST_SIZE
        return np.clip((columns * _MEAN_SIZE + (sizes >> 1)) // sizes, -OUTLINE_LIMIT, OUTLINE_LIMIT - 1)
