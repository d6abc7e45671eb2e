"""Left-to-right Gaussian HMMs on a movement's outline, through the Viterbi kernel of the drawn gestures."""

from array import array

import micropython
from micropython import const

from kinekit_fw.recognition.gestures.model import Matcher
from kinekit_fw.recognition.gestures.outline import MIDDLE
from kinekit_fw.recognition.viterbi import viterbi

# What the kernel expects.
_STEPS = const(24)
_FEATURES = const(12)
_ONE = const(1024)

_BYTE_STEP = const(16)


@micropython.viper
def _widen(outline: ptr8, features: ptr32, width: int) -> object:
    """The first feature is the progress. Without it, half a gesture would fit half a chain perfectly."""
    middle = int(MIDDLE)
    for step in range(_STEPS):
        features[0] = step * _ONE // _STEPS
        for feature in range(width):
            features[1 + feature] = (outline[feature] - middle) * _BYTE_STEP
        outline = ptr8(uint(outline) + width)
        features = ptr32(uint(features) + 4 * _FEATURES)


class Chains(Matcher):
    def __init__(self, table: bytes, owners: bytes, far: int, entry_us: int, width: int, states: int) -> None:
        super().__init__(table, owners, far, entry_us)
        self._width = width
        self._states = states
        self._features = array("i", bytearray(4 * _STEPS * _FEATURES))
        self._costs = array("i", [0] * states)

    def distance(self, observed: array[int], entry: int) -> int:
        _widen(observed, self._features, self._width)
        return viterbi(self.table, entry, self._states, 1 + self._width, self._features, self._costs)
