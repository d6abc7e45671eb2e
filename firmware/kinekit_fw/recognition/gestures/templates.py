"""Elastic matching: dynamic time warping in a narrow band, with the sum of the features' gaps as a step's cost."""

from array import array

import micropython
from micropython import const

from kinekit_fw.recognition.gestures.model import Matcher

_STEPS = const(16)
_BAND = const(2)  # steps that either side may be ahead
_UNREACHED = const(1 << 28)
_LARGEST_BYTE = const(255)

# Templates are stored as 255 less each byte. A sum then looks up a gap's size, with no branch and no negative index.
_GAPS = bytes(abs(total - _LARGEST_BYTE) for total in range(2 * _LARGEST_BYTE + 1))


@micropython.viper
def _warp(seen: ptr8, known: ptr8, gaps: ptr8, entry: int, width: int, costs: ptr32) -> int:
    """`width` is a multiple of four. costs[1 + column] is the cheapest way to that step of the template."""
    seen_row = uint(seen)
    template = uint(known) + entry * _STEPS * width
    costs[0] = 0
    for column in range(_STEPS):
        costs[1 + column] = _UNREACHED
    for row in range(_STEPS):
        column = row - _BAND if row > _BAND else 0
        end = row + _BAND + 1 if row + _BAND < _STEPS else _STEPS
        known = ptr8(template + column * width)
        row_end = seen_row + width
        diagonal = costs[column]
        costs[0] = cost = _UNREACHED
        while column ^ end:
            column += 1
            if diagonal < cost:
                cost = diagonal
            diagonal = costs[column]
            if diagonal < cost:
                cost = diagonal
            seen = ptr8(seen_row)
            while uint(seen) ^ row_end:  # viper would make a bool of a comparison first
                cost = gaps[seen[0] + known[0]] + cost  # the load first, or it spills the sum
                cost = gaps[seen[1] + known[1]] + cost
                cost = gaps[seen[2] + known[2]] + cost
                cost = gaps[seen[3] + known[3]] + cost
                seen = ptr8(uint(seen) + 4)
                known = ptr8(uint(known) + 4)
            costs[column] = cost
        seen_row = row_end
    return costs[_STEPS]


class Templates(Matcher):
    def __init__(self, table: bytes, owners: bytes, far: int, entry_us: int, width: int) -> None:
        super().__init__(table, owners, far, entry_us)
        self._width = width
        self._costs = array("i", [0] * (1 + _STEPS))

    def distance(self, observed: array[int], entry: int) -> int:
        return _warp(observed, self.table, _GAPS, entry, self._width, self._costs)
