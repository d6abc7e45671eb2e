"""Open hand, fist, point and pinch, from how far the fingers are curled."""

from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.events import HELD
from kinekit_fw.layout import FINGER_CONFIDENCE, FINGER_WORDS, FIRST_FINGER, INDEX, finger_at
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig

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
_ROW_NEEDS = const(6)  # a shape's row is its ranges, then its needs
_ROW_WORDS = const(7)


@micropython.viper
def _shape_now(pose: ptr32, kinds: ptr8, count: int, ranges: ptr32, current: int) -> int:
    found = NONE
    for shape in range(1, 5):
        row = _ROW_WORDS * (shape - 1)
        slack = _SLACK if shape == current else 0
        seen = 0
        fits = True
        for finger in range(count):
            at = int(FIRST_FINGER) + int(FINGER_WORDS) * finger
            kind = kinds[finger]
            if pose[at + int(FINGER_CONFIDENCE)]:  # a finger with no sensor left has no confidence
                seen |= 1 << kind
                curl = (pose[at] + pose[at + 1]) * 100
                full = FULL_CURL if kind else FULL_THUMB_CURL
                if curl < (ranges[row + 2 * kind] - slack) * full or curl > (ranges[row + 2 * kind + 1] + slack) * full:
                    fits = False
                    break
        if (
            fits
            and seen > 1
            and seen & ranges[row + _ROW_NEEDS] == ranges[row + _ROW_NEEDS]
            and (found == NONE or shape == current)
        ):
            found = shape
    return found


class HandShape(Stage):
    def __init__(self, rig: Rig) -> None:
        fingers = rig.settings["glove"]["fingers"]
        self._shape = rig.signals["shape"] = array("i", (NONE,))
        self._pose = rig.signals["pose"]
        self._kinds = bytes([_THUMB if name == "thumb" else _INDEX if name == "index" else _OTHER for name in fingers])
        self._ranges = array("i", [value for shape in range(4) for value in _RANGES[shape] + (_NEEDS[shape],)])
        self._settle_samples = _SETTLE_MS * rig.rate_hz // 1000
        self._candidate = NONE
        self._candidate_samples = 0
        self._since_index = self._confidence = 0
        self._first_label = len(rig.settings["labels"]) + 1
        self._events = rig.events
        self._link = rig.link

    def step(self, sample: array[int]) -> bool:
        held = self._shape[0]
        shape = _shape_now(self._pose, self._kinds, len(self._kinds), self._ranges, held)
        if shape != self._candidate:
            self._candidate = shape
            self._candidate_samples = 0
        elif shape != held:
            self._candidate_samples += 1
            if self._candidate_samples >= self._settle_samples:
                self._take(shape, sample[INDEX])
        return True

    def report(self) -> None:
        self._link.send_numbers(protocol.CONFIDENCE, self._first_label + self._shape[0], self._confidence)
        self._link.send_numbers(protocol.DECISION, self._since_index, self._shape[0])

    def _take(self, shape: int, index: int) -> None:
        """A shape is as sure as the fingers' angles are."""
        total = 0
        for finger in range(len(self._kinds)):
            total += self._pose[finger_at(finger) + FINGER_CONFIDENCE]
        self._confidence = total // len(self._kinds)
        self._shape[0] = shape
        self._since_index = index
        self.report()
        label = self._events.held[protocol.SHAPE_HOLDER] = self._first_label + shape
        self._events.notify(HELD, label, index, index, self._confidence)
