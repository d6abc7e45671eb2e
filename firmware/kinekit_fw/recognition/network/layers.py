"""A layer of the network. It keeps its latest inputs, so each step costs one pass over its weights."""

from array import array

import micropython
from micropython import const

# What becomes of a layer's sums.
LINEAR = const(0)
RECTIFIED = const(1)
RESIDUAL = const(2)  # rectified, and added to its newest input

_LARGEST_ACTIVATION = const(4095)
_WEIGHT_ZERO = const(128)  # weights are stored with this added, since viper loads bytes unsigned

# The shape array.
_INPUTS = const(0)
_OUTPUTS = const(1)
_TAPS = const(2)
_SPACING = const(3)  # steps from one tap to the next
_ROWS = const(4)  # of the ring
_NEWEST = const(5)  # a row, or -1 while the ring is empty
_ACTIVATION = const(6)
_TOTAL = const(7)  # of all the values that this step sees
_DONE = const(8)  # outputs, in this step


@micropython.viper
def _remember(shape: ptr32, ring: ptr32, values: ptr32) -> object:
    """The first input stands in for all those before it."""
    width = shape[_INPUTS]
    copies = shape[_ROWS] if shape[_NEWEST] < 0 else 1
    for _ in range(copies):
        row = shape[_NEWEST] + 1 if shape[_NEWEST] + 1 < shape[_ROWS] else 0
        shape[_NEWEST] = row
        for at in range(width):
            ring[row * width + at] = values[at]


@micropython.viper
def _gather(shape: ptr32, ring: ptr32, seen: ptr32) -> object:
    """Begin a step: put the taps side by side, oldest first."""
    width = shape[_INPUTS]
    row = shape[_NEWEST] + 1
    total = 0
    for tap in range(shape[_TAPS]):
        if row >= shape[_ROWS]:
            row -= shape[_ROWS]
        for at in range(width):
            value = ring[row * width + at]
            seen[tap * width + at] = value
            total += value
        row += shape[_SPACING]
    shape[_TOTAL] = total
    shape[_DONE] = 0


@micropython.viper
def _multiply(weights: ptr8, seen: ptr32, shape: ptr32, sums: ptr32, allowance: int) -> int:
    """Go on with the sums. Returns what is left of the allowance of weights, or -1 if some sums are left instead."""
    count = shape[_INPUTS] * shape[_TAPS]  # a multiple of four
    first = uint(seen)
    end = first + 4 * count
    weights = ptr8(uint(weights) + count * shape[_DONE])
    for output in range(shape[_DONE], shape[_OUTPUTS]):
        if allowance <= 0:
            shape[_DONE] = output
            return -1
        allowance -= count
        total = 0
        seen = ptr32(first)
        while uint(seen) ^ end:  # viper would make a bool of a comparison first
            total = weights[0] * seen[0] + total
            total = weights[1] * seen[1] + total
            total = weights[2] * seen[2] + total
            total = weights[3] * seen[3] + total
            weights = ptr8(uint(weights) + 4)
            seen = ptr32(uint(seen) + 16)
        sums[output] = total
    return allowance if allowance > 0 else 0


@micropython.viper
def _activate(shape: ptr32, sums: ptr32, rows: ptr32, seen: ptr32) -> object:
    """`rows` has each output's scale and bias."""
    excess = _WEIGHT_ZERO * shape[_TOTAL]
    newest = (shape[_TAPS] - 1) * shape[_INPUTS]
    activation = shape[_ACTIVATION]
    for output in range(shape[_OUTPUTS]):
        value = ((sums[output] - excess >> 6) * rows[2 * output] >> 9) + rows[2 * output + 1]
        if activation != LINEAR:
            if value < 0:
                value = 0
            if activation == RESIDUAL:
                value += seen[newest + output]
            if value > _LARGEST_ACTIVATION:
                value = _LARGEST_ACTIVATION
        sums[output] = value


class Layer:
    def __init__(self, weights: bytes, rows: bytes, taps: int, spacing: int, activation: int) -> None:
        outputs = len(rows) // 8
        inputs, ring_rows = len(weights) // (outputs * taps), (taps - 1) * spacing + 1
        self.values = array("i", [0] * outputs)
        self._weights = weights
        self._rows = rows
        self._shape = array("i", (inputs, outputs, taps, spacing, ring_rows, -1, activation, 0, 0))
        self._ring = array("i", bytearray(4 * inputs * ring_rows))
        self.seen = array("i", bytearray(4 * inputs * taps))

    def remember(self, values: array[int]) -> None:
        _remember(self._shape, self._ring, values)

    def begin(self, values: array[int]) -> None:
        """A step, whose newest input this is."""
        _remember(self._shape, self._ring, values)
        _gather(self._shape, self._ring, self.seen)

    def work(self, allowance: int) -> int:
        """Use about so many weights. Returns how many are to spare once `values` are ready, and until then -1."""
        allowance = _multiply(self._weights, self.seen, self._shape, self.values, allowance)
        if allowance >= 0:
            _activate(self._shape, self.values, self._rows, self.seen)
        return allowance

    def forget(self) -> None:
        self._shape[_NEWEST] = -1
