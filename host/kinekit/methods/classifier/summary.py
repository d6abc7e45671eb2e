"""The NumPy twin of the firmware's summary of the last seconds, equal bit for bit."""

from collections.abc import Sequence

import numpy as np

from kinekit.project.sensor import COUNTS_PER_UNIT, Integers
from kinekit.recordings.signals import COUNTS_PER_DEGREE, is_joint, split

_FEATURES_PER_CHANNEL = 5
_TICK_HZ = 20
_MOST_BLOCKS = 8
_RECENT_BLOCKS = 4
_KNEE = 128
_SIZE_SHIFT = 5
_UNIT = 256
_NEXT_AXES = [1, 2, 0]
_MEAN_MARGINS = {
    "a": round(0.5 * COUNTS_PER_UNIT[0]),
    "g": round(50 * COUNTS_PER_UNIT[3]),
    "joint": 25 * COUNTS_PER_DEGREE,
}
_SHAPE_MARGIN = 2 * _UNIT  # a swing four times as large, or an agreement turned round


def feature_count(channel_count: int) -> int:
    return _FEATURES_PER_CHANNEL * channel_count


def least_margins(signals: Sequence[str]) -> list[int]:
    """How far each feature may differ between wearers, however alike the few were that a model has seen."""
    return [
        margin
        for signal in signals
        for margin in (_MEAN_MARGINS["joint" if is_joint(signal) else split(signal)[1][0]], *[_SHAPE_MARGIN] * 4)
    ]


def summary(counts: Integers, window_samples: int, hop_samples: int, rate_hz: int) -> Integers:
    """A row for the first sample, and for every `hop_samples` after it. `counts` has three columns a triple."""
    window_ticks = max(window_samples * _TICK_HZ // rate_hz, _RECENT_BLOCKS)
    block_ticks = -(-window_ticks // _MOST_BLOCKS)
    block_count = -(-window_ticks // block_ticks)
    due_ticks = np.arange(0, len(counts), hop_samples) * _TICK_HZ // rate_hz
    triples = np.hsplit(counts, counts.shape[1] // 3)
    return np.hstack([_describe(_ticks(triple, rate_hz), due_ticks, block_ticks, block_count) for triple in triples])


def _ticks(counts: Integers, rate_hz: int) -> Integers:
    """The first sample, then the mean of each tick. A sample that straddles two is shared between them."""
    ends, early = np.divmod(np.arange(0, (len(counts) - 1) * _TICK_HZ + 1, rate_hz), _TICK_HZ)
    straddling = counts[np.minimum(ends + 1, len(counts) - 1)]
    areas = np.cumsum(counts, axis=0, dtype=np.int64)[ends] * _TICK_HZ + straddling * early[:, None]
    return np.vstack([counts[:1], np.diff(areas, axis=0) // rate_hz])


def _describe(values: Integers, due_ticks: Integers, block_ticks: int, block_count: int) -> Integers:
    sizes = np.sqrt(((values >> _SIZE_SHIFT) ** 2).sum(axis=1)).astype(np.int64) << _SIZE_SHIFT
    signals = np.column_stack([values, sizes])
    swings, surge = np.hsplit(signals - _means(signals, np.arange(len(values)), block_ticks, _RECENT_BLOCKS), [3])
    steps = np.diff(values, axis=0, prepend=values[:1])

    def mean(terms: Integers) -> Integers:
        return _means(terms, due_ticks, block_ticks, block_count)

    def agreement(first: Integers, second: Integers) -> Integers:
        shared = mean(np.abs(first + second) - np.abs(first - second))
        return shared * _UNIT // (mean(np.abs(first)) + mean(np.abs(second)) + 2 * _KNEE)

    each = [
        mean(values),
        _level(mean(np.abs(swings))),
        _level(mean(np.abs(steps))),
        agreement(swings, swings[:, _NEXT_AXES]),
        agreement(steps, surge),
    ]
    return np.stack(each, axis=2).reshape(len(due_ticks), -1)


def _means(terms: Integers, ticks: Integers, block_ticks: int, block_count: int) -> Integers:
    """At each of `ticks`, over the newest blocks, the last of which is still filling."""
    sums = np.cumsum(np.pad(terms, ((1, 0), (0, 0))), axis=0)
    starts = np.maximum(ticks // block_ticks + 1 - block_count, 0) * block_ticks
    means: Integers = (sums[ticks + 1] - sums[starts]) // (ticks + 1 - starts)[:, None]
    return means


def _level(amounts: Integers) -> Integers:
    ratios = (amounts + _KNEE) * _UNIT // _KNEE
    octaves = np.frexp(ratios // _UNIT)[1] - 1
    levels: Integers = (octaves - 1) * _UNIT + (ratios >> octaves)
    return levels
