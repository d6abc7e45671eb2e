"""The 42 window features of Borowska-Terka and Strumillo. kinekit.learning.window_features is the host's twin.

For each of the six signals: mean, minimum, maximum, standard deviation, kurtosis (Q8) and energy (over 4,096). Then
the correlations (Q10) of xy, yz and zx, for the accelerometer and for the gyroscope. Values are counts over 8.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root

COUNT = const(42)

# The state array.
_WINDOW = const(0)
_HOP = const(1)
_POSITION = const(2)
_COUNTDOWN = const(3)  # to the next hop; -1 before the first sample
_SPREADS = const(4)  # of the shapes, Q7
_RING = const(10)  # a window for each signal, then three more for their shapes


def new_state(window_samples: int, hop_samples: int) -> array[int]:
    return array("i", [window_samples, hop_samples, 0, -1] + [0] * (6 + 9 * window_samples))


@micropython.viper
def push(state: ptr32, sample: ptr32) -> bool:
    """True if the features are due."""
    window = state[_WINDOW]
    for signal in range(6):
        start = _RING + signal * window
        state[start + state[_POSITION]] = sample[1 + signal] >> 3
        if state[_COUNTDOWN] < 0:  # the first sample stands in for those before it
            for at in range(start, start + window):
                state[at] = sample[1 + signal] >> 3
    state[_POSITION] = state[_POSITION] + 1 if state[_POSITION] + 1 < window else 0
    is_due = state[_COUNTDOWN] <= 0
    state[_COUNTDOWN] = (state[_HOP] if is_due else state[_COUNTDOWN]) - 1
    return is_due


@micropython.viper
def compute(state: ptr32, features: ptr32) -> object:
    window = state[_WINDOW]
    for signal in range(6):
        values = ptr32(uint(state) + 4 * (_RING + signal * window))
        total = 0
        lowest = values[0]
        highest = lowest
        for at in range(window):
            value = values[at]
            total += value
            if value < lowest:
                lowest = value
            elif value > highest:
                highest = value
        mean = total // window

        # The shape is the signal about its mean, stretched to ±256, so that its fourth power fits whatever its size.
        reach = 1 + (highest - mean if highest - mean > mean - lowest else mean - lowest)
        stretch = (1 << 29) // reach
        shape = ptr32(uint(state) + 4 * (_RING + (6 + signal % 3) * window))
        squares = 0
        fourths = 0
        for at in range(window):
            value = (values[at] - mean) * stretch + (1 << 20) >> 21
            shape[at] = value
            value *= value
            squares += value
            fourths += (value >> 4) * (value >> 4) >> 2
        variance = squares // window
        variance = variance if variance < 65535 else 65535
        state[_SPREADS + signal] = int(root(variance << 14))
        deviation = (state[_SPREADS + signal] >> 1) * reach >> 14
        at = 6 * signal
        features[at] = mean
        features[at + 1] = lowest
        features[at + 2] = highest
        features[at + 3] = deviation
        features[at + 4] = ((fourths // window << 8) // (variance + 1) << 10) // (variance + 1)
        features[at + 5] = (mean * mean >> 12) + (deviation * deviation >> 12)

        if signal % 3 == 2:
            for first in range(3):
                second = (first + 1) % 3
                values = ptr32(uint(state) + 4 * (_RING + (6 + first) * window))
                shape = ptr32(uint(state) + 4 * (_RING + (6 + second) * window))
                total = 0
                for at in range(window):
                    total += values[at] * shape[at]
                spreads = state[_SPREADS + signal - 2 + first] * state[_SPREADS + signal - 2 + second]
                features[34 + signal + first] = (total // window << 14) // ((spreads >> 10) + 1)
