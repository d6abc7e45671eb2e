"""What the matchers see of a movement: a fixed number of steps of equal weight, and a byte for each feature of each."""

from array import array

import micropython
from micropython import const

from kinekit_fw.recognition.gestures.model import View
from kinekit_fw.recognition.gestures.track import ZERO, Track

MIDDLE = const(128)  # the byte that stands for zero
_KEPT_STEP = const(16)  # how much of a kept feature is one step of a byte
_MEAN_SIZE = const(24)  # of scaled features, in steps of a byte
_LEAST_SIZE = const(8)  # added to a size, so that noise is not scaled up into a shape


@micropython.viper
def _resample(
    ring: ptr16, column: ptr32, at: int, stride: int, mask: int, feature: int, total: int, steps: int
) -> object:
    """From the frame at position `at`. A frame is worth its weight times `steps`, so each step takes just `total`."""
    zero = int(ZERO)
    left = 0
    value = 0
    for step in range(steps):
        due = total
        area = 0
        while due:
            if not left:
                row = (at & mask) * stride
                left = ring[row] * steps
                value = ring[row + 1 + feature]
                at += 1
            part = left if left < due else due
            area += part * value
            left -= part
            due -= part
        column[feature * steps + step] = area // total - zero


@micropython.viper
def _centre(columns: ptr32, first: int, steps: int, is_summed: int) -> int:
    """Returns the column's size. A summed rate is the path that it turned along."""
    total = columns[first]
    for at in range(first + 1, first + steps):
        if is_summed:
            columns[at] += columns[at - 1]
        total += columns[at]
    mean = total // steps
    size = 0
    for at in range(first, first + steps):
        value = columns[at] - mean
        columns[at] = value
        size += value if value > 0 else 0 - value
    return size


@micropython.viper
def _narrow(columns: ptr32, outline: ptr8, feature: int, steps: int, width: int, size: int) -> object:
    for step in range(steps):
        value = (columns[feature * steps + step] * _MEAN_SIZE + (size >> 1)) // size + MIDDLE
        outline[step * width + feature] = 0 if value < 0 else value if value < 2 * MIDDLE else 2 * MIDDLE - 1


class Outline:
    """Made in `parts` small parts, in order: each feature is resampled, and then each is narrowed."""

    def __init__(self, view: View, track: Track) -> None:
        self.values = array("B", [MIDDLE] * (view.steps * view.width))
        self.parts = 2 * view.features
        self._view = view
        self._track = track
        self._columns = array("i", bytearray(4 * view.steps * view.features))
        self._scaled_size = self._summed_size = 0

    def make(self, part: int, count: int, first: int, weight: int) -> None:
        """So many parts from `part` on, of the frames from position `first`, which have this weight in all."""
        features = self._view.features
        if not part:
            self._scaled_size = self._summed_size = 0
        if part < features:
            self._make_columns(part, min(part + count, features), first, weight)
        if part + count > features:
            self._make_bytes(max(part - features, 0), part + count - features)

    def _make_columns(self, start: int, stop: int, first: int, weight: int) -> None:
        view = self._view
        track = self._track
        columns = self._columns
        steps = view.steps
        first_summed = view.features - view.summed
        for feature in range(start, stop):
            _resample(track.ring, columns, first, track.stride, track.mask, feature, weight, steps)
            if feature >= first_summed:
                self._summed_size += _centre(columns, feature * steps, steps, True)
            elif feature >= view.kept:
                self._scaled_size += _centre(columns, feature * steps, steps, False)

    def _make_bytes(self, start: int, stop: int) -> None:
        view = self._view
        steps = view.steps
        kept = view.kept
        first_summed = view.features - view.summed
        for feature in range(start, stop):
            if feature >= first_summed:
                size = self._summed_size // (view.summed * steps) + _LEAST_SIZE
            elif feature >= kept:
                size = self._scaled_size // ((first_summed - kept) * steps) + _LEAST_SIZE
            else:
                size = _KEPT_STEP * _MEAN_SIZE
            _narrow(self._columns, self.values, feature, steps, view.width, size)
