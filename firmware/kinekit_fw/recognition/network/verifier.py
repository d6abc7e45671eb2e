"""Lowers a gesture's score by how far the latest movement is from that gesture's templates.

A network can be sure of something that it has never seen, and a distance cannot. The distance is by subsequence dynamic
time warping, at half to twice a template's pace. It is brought up to date at each step, so no movement is stored.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.recognition.network.layers import Layer

_WIDTH = const(6)  # of a template's row. Channels that the model lacks are still
_LARGEST = const(96)  # of a movement. Templates are stored with this added
_FAR = const(20000)  # which with the longest template's gaps still fits 16 bits
_STRICTNESS = const(1024)  # the penalty for a distance as large as its template
_SLACK = const(512)  # of that, which a gesture's own performances need
_ROW_WEIGHTS = const(10)  # of the network, that take as long as a template's row

# The shape array begins with _LARGEST less each channel's latest movement.
_CHANNELS = const(6)
_TEMPLATES = const(7)
_DONE = const(8)  # templates, in this step

# A template's entry.
_FIRST_ROW = const(0)
_LAST_ROW = const(1)
_SIZE = const(2)
_OWNER = const(3)
_ENTRY = const(4)


@micropython.viper
def _begin(shape: ptr32, seen: ptr32, places: ptr8, frame_width: int) -> object:
    """A channel's movement is its rate or its change, over the last two frames."""
    shape[_DONE] = 0
    for channel in range(shape[_CHANNELS]):
        at = places[channel]
        shape[channel] = _LARGEST - (seen[at - frame_width] + seen[at] + 4 >> 3)


@micropython.viper
def _advance(rows: ptr8, shape: ptr32, costs: ptr16, gaps: ptr8, entries: ptr16, allowance: int) -> int:
    """Go on with the templates. Returns what is left of the allowance, or -1 if some of them are left instead.

    A row has two costs: of the best path that ends in it now, and the lesser of that and the last step's.
    """
    first_row = entries[_ENTRY * shape[_DONE] + _FIRST_ROW]
    rows = ptr8(uint(rows) + _WIDTH * first_row)
    costs = ptr16(uint(costs) + 4 * first_row)
    for template in range(shape[_DONE], shape[_TEMPLATES]):
        if allowance <= 0:
            shape[_DONE] = template
            return -1
        length = entries[_ENTRY * template + _LAST_ROW] + 1 - entries[_ENTRY * template + _FIRST_ROW]
        allowance -= _ROW_WEIGHTS * length
        end = uint(rows) + _WIDTH * length
        earlier = 0  # the cost of coming from the row before, one or two steps ago
        together = 0  # and of sharing this step with it
        while uint(rows) ^ end:
            gap = gaps[rows[0] + shape[0]] + gaps[rows[1] + shape[1]] + gaps[rows[2] + shape[2]]
            gap += gaps[rows[3] + shape[3]] + gaps[rows[4] + shape[4]] + gaps[rows[5] + shape[5]]
            cost = gap + (earlier if earlier < together else together)
            together = gap + earlier
            earlier = costs[1]
            costs[1] = cost if cost < costs[0] else costs[0]
            costs[0] = cost
            rows = ptr8(uint(rows) + _WIDTH)
            costs = ptr16(uint(costs) + 4)
    return allowance if allowance > 0 else 0


@micropython.viper
def _penalise(shape: ptr32, entries: ptr16, costs: ptr16, scores: ptr32, verified: ptr32) -> object:
    """By each gesture's nearest template. A gesture's templates lie together."""
    gesture = -1
    for template in range(shape[_TEMPLATES]):
        at = _ENTRY * template
        penalty = costs[2 * entries[at + _LAST_ROW]] * _STRICTNESS // entries[at + _SIZE] - _SLACK
        owner = entries[at + _OWNER]
        score = scores[owner] - (penalty if penalty > 0 else 0)
        if owner != gesture or score > verified[owner]:
            verified[owner] = score
        gesture = owner


class Verifier:
    """It follows the `layers`, and is worked like one. `places` are the channels' among what the first of them sees."""

    def __init__(self, rows: bytes, entries: bytes, places: bytes, frame_width: int, layers: list[Layer]) -> None:
        self._scores = layers[-1].values
        self.values = array("i", self._scores)
        self._seen = layers[0].seen
        self._rows = rows
        self._entries = entries
        self._places = places
        self._frame_width = frame_width
        self._shape = array("i", [_LARGEST] * _WIDTH + [len(places), len(entries) // (2 * _ENTRY), 0])
        self._gaps = bytes(abs(at - 2 * _LARGEST) for at in range(4 * _LARGEST + 1))  # quicker than viper's branches
        self._costs = array("H", bytearray(4 * len(rows) // _WIDTH))
        self.forget()

    def begin(self, _: array[int]) -> None:
        _begin(self._shape, self._seen, self._places, self._frame_width)

    def work(self, allowance: int) -> int:
        allowance = _advance(self._rows, self._shape, self._costs, self._gaps, self._entries, allowance)
        if allowance >= 0:
            _penalise(self._shape, self._entries, self._costs, self._scores, self.values)
        return allowance

    def forget(self) -> None:
        for at in range(len(self._costs)):
            self._costs[at] = _FAR
