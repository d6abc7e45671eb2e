"""The NumPy twin of the firmware's window features, equal bit for bit."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinekit.project.sensor import Integers

_FEATURES_PER_CHANNEL = 7
_VALUES_PER_BATCH = 300_000


def feature_count(channel_count: int) -> int:
    return _FEATURES_PER_CHANNEL * channel_count


def window_features(counts: Integers, window_samples: int, hop_samples: int) -> Integers:
    """A row for the first sample, and for every `hop_samples` after it."""
    padded = np.pad(counts >> 3, ((window_samples - 1, 0), (0, 0)), mode="edge")
    windows = sliding_window_view(padded, window_samples, axis=0)[::hop_samples]
    batches = np.array_split(windows, windows.size // _VALUES_PER_BATCH + 1)
    return np.vstack([_describe(np.ascontiguousarray(batch)) for batch in batches])


def _describe(windows: Integers) -> Integers:
    _, channel_count, length = windows.shape
    mean, lowest, highest = windows.sum(axis=2) // length, windows.min(axis=2), windows.max(axis=2)
    reach = 1 + np.maximum(highest - mean, mean - lowest)
    shapes = (windows - mean[:, :, None]) * ((1 << 29) // reach)[:, :, None] + (1 << 20) >> 21
    squares = shapes * shapes
    variance = np.minimum(squares.sum(axis=2) // length, 65535)
    spreads = np.sqrt(variance << 14).astype(np.int64)
    deviation = (spreads >> 1) * reach >> 14
    kurtosis = ((((squares >> 4) ** 2 >> 2).sum(axis=2) // length << 8) // (variance + 1) << 10) // (variance + 1)
    energy = (mean * mean >> 12) + (deviation * deviation >> 12)
    others = np.roll(np.arange(channel_count).reshape(-1, 3), -1, axis=1).ravel()
    covariance = (shapes * shapes[:, others]).sum(axis=2) // length
    correlation = (covariance << 14) // ((spreads * spreads[:, others] >> 10) + 1)
    each = np.stack([mean, lowest, highest, deviation, kurtosis, energy], axis=2)
    return np.hstack([each.reshape(len(windows), -1), correlation])
