"""Open hand, fist, point and pinch, from how far the fingers are curled."""

from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.link import Link
from kinekit_fw.loop import Stage

# In the order of protocol.SHAPES.
NONE = const(0)
FIST = const(2)
PINCH = const(4)

# MCP plus PIP in a tight fist, in 64ths of a degree.
FULL_CURL = const(180 * 64)
FULL_THUMB_CURL = const(110 * 64)

_SLACK = const(10)  # a shape lasts until a curl is this far outside its range
_SETTLE_MS = const(100)  # a closing hand passes through a pinch in less

# Per cent of full curl: the least and the most for the thumb, the index finger and the others.
_RANGES = (
    (-99, 35, -99, 20, -99, 20),  # open
    (-99, 199, 65, 199, 65, 199),  # fist
    (-99, 199, -99, 20, 55, 199),  # point
    (40, 199, 30, 70, -99, 35),  # pinch
)
_THUMB = const(0)
_INDEX = const(1)
_OTHER = const(2)
# The kinds of finger that each shape cannot be told without, as bits.
_NEEDS = (0, 0, 1 << _INDEX | 1 << _OTHER, 1 << _THUMB | 1 << _INDEX)


@micropython.viper
def _shape_now(pose: ptr32, kinds: ptr8, count: int, ranges: ptr32, current: int) -> int:
    found = NONE
    for shape in range(1, 5):
        row = 7 * (shape - 1)
        slack = _SLACK if shape == current else 0
        seen = 0
        fits = True
        for finger in range(count):
            at = 5 + 4 * finger
            kind = kinds[finger]
            if pose[at + 3]:  # a finger with no sensor left has no confidence
                seen |= 1 << kind
                curl = (pose[at] + pose[at + 1]) * 100
                full = FULL_CURL if kind else FULL_THUMB_CURL
                if curl < (ranges[row + 2 * kind] - slack) * full or curl > (ranges[row + 2 * kind + 1] + slack) * full:
                    fits = False
                    break
        if fits and seen > 1 and seen & ranges[row + 6] == ranges[row + 6] and (found == NONE or shape == current):
            found = shape
    return found


class HandShape(Stage):
    def __init__(self, fingers: list[str], pose: array[int], rate_hz: int, link: Link) -> None:
        self.shape = NONE
        self._pose = pose
        self._kinds = bytes([_THUMB if name == "thumb" else _INDEX if name == "index" else _OTHER for name in fingers])
        self._ranges = array("i", [value for shape in range(4) for value in _RANGES[shape] + (_NEEDS[shape],)])
        self._settle_samples = _SETTLE_MS * rate_hz // 1000
        self._candidate = NONE
        self._candidate_samples = 0
        self._since_index = 0
        self._link = link

    def step(self, sample: array[int]) -> bool:
        shape = _shape_now(self._pose, self._kinds, len(self._kinds), self._ranges, self.shape)
        if shape != self._candidate:
            self._candidate = shape
            self._candidate_samples = 0
        elif shape != self.shape:
            self._candidate_samples += 1
            if self._candidate_samples >= self._settle_samples:
                self.shape = shape
                self._since_index = sample[0]
                self.report()
        return True

    def report(self) -> None:
        self._link.send_numbers(protocol.DECISION, self._since_index, self.shape)
