"""The window features of Borowska-Terka and Strumillo. kinekit.methods.classifier.window_features is the host's twin.

For each channel: mean, minimum, maximum, standard deviation, kurtosis (Q8) and energy (over 4,096). Then for each
triple, the correlations (Q10) of xy, yz and zx. Values are counts over 8. Six channels give the paper's 42.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root

_AXES = const(3)
_WORD_BYTES = const(4)
_VALUE_SHIFT = const(3)
_ENERGY_SHIFT = const(12)
_KURTOSIS_BITS = const(8)
_CORRELATION_BITS = const(10)

# A shape is a channel about its mean, stretched to ±1, so that its fourth power fits whatever its size.
_SHAPE_BITS = const(8)
_STRETCH_BITS = const(21)
_HALF_STEP = const(1 << _STRETCH_BITS - 1)
_LARGEST_VARIANCE = const((1 << 2 * _SHAPE_BITS) - 1)
_SPREAD_BITS = const(7)  # a shape's deviation is this much finer than the shape
_SQUARE_SHIFT = const(4)  # dropped before a square is squared
_FOURTH_SHIFT = const(2)  # and after

# The statistics of a channel.
_MEAN = const(0)
_LOWEST = const(1)
_HIGHEST = const(2)
_DEVIATION = const(3)
_KURTOSIS = const(4)
_ENERGY = const(5)
_STATISTICS = const(6)

# The state array.
_CHANNELS = const(0)
_WINDOW = const(1)
_HOP = const(2)
_POSITION = const(3)
_COUNTDOWN = const(4)  # to the next hop; -1 before the first sample
_SPREADS = const(5)  # of the shapes of one triple
_RING = const(8)  # a window for each channel, then three more for those shapes


def feature_count(channel_count: int) -> int:
    return (_STATISTICS + 1) * channel_count


def new_state(channel_count: int, window_samples: int, hop_samples: int) -> array[int]:
    state = array("i", bytearray(_WORD_BYTES * (_RING + (channel_count + _AXES) * window_samples)))
    state[:_SPREADS] = array("i", (channel_count, window_samples, hop_samples, 0, -1))
    return state


@micropython.viper
def push(state: ptr32, values: ptr32) -> bool:
    """True if the features are due."""
    window = state[_WINDOW]
    for channel in range(state[_CHANNELS]):
        start = _RING + channel * window
        state[start + state[_POSITION]] = values[channel] >> _VALUE_SHIFT
        if state[_COUNTDOWN] < 0:  # the first sample stands in for those before it
            for at in range(start, start + window):
                state[at] = values[channel] >> _VALUE_SHIFT
    state[_POSITION] = state[_POSITION] + 1 if state[_POSITION] + 1 < window else 0
    is_due = state[_COUNTDOWN] <= 0
    state[_COUNTDOWN] = (state[_HOP] if is_due else state[_COUNTDOWN]) - 1
    return is_due


@micropython.viper
def compute(state: ptr32, features: ptr32) -> object:
    window = state[_WINDOW]
    channels = state[_CHANNELS]
    shapes = _RING + channels * window
    axis = 0
    for channel in range(channels):
        values = ptr32(uint(state) + _WORD_BYTES * (_RING + channel * window))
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

        reach = 1 + (highest - mean if highest - mean > mean - lowest else mean - lowest)
        stretch = (1 << _SHAPE_BITS + _STRETCH_BITS) // reach
        shape = ptr32(uint(state) + _WORD_BYTES * (shapes + axis * window))
        squares = 0
        fourths = 0
        for at in range(window):
            value = (values[at] - mean) * stretch + _HALF_STEP >> _STRETCH_BITS
            shape[at] = value
            value *= value
            squares += value
            fourths += (value >> _SQUARE_SHIFT) * (value >> _SQUARE_SHIFT) >> _FOURTH_SHIFT
        variance = squares // window
        variance = variance if variance < _LARGEST_VARIANCE else _LARGEST_VARIANCE
        state[_SPREADS + axis] = int(root(variance << 2 * _SPREAD_BITS))
        deviation = (state[_SPREADS + axis] >> 1) * reach >> _SHAPE_BITS + _SPREAD_BITS - 1
        fourths = (fourths // window << _KURTOSIS_BITS) // (variance + 1)
        at = _STATISTICS * channel
        features[at + _MEAN] = mean
        features[at + _LOWEST] = lowest
        features[at + _HIGHEST] = highest
        features[at + _DEVIATION] = deviation
        features[at + _KURTOSIS] = (fourths << 2 * _SQUARE_SHIFT + _FOURTH_SHIFT) // (variance + 1)
        features[at + _ENERGY] = (mean * mean >> _ENERGY_SHIFT) + (deviation * deviation >> _ENERGY_SHIFT)

        axis += 1
        if axis == _AXES:
            axis = 0
            correlations = _STATISTICS * channels + channel + 1 - _AXES
            for first in range(_AXES):
                second = (first + 1) % _AXES
                values = ptr32(uint(state) + _WORD_BYTES * (shapes + first * window))
                shape = ptr32(uint(state) + _WORD_BYTES * (shapes + second * window))
                total = 0
                for at in range(window):
                    total += values[at] * shape[at]
                spreads = state[_SPREADS + first] * state[_SPREADS + second] >> _CORRELATION_BITS
                features[correlations + first] = (total // window << 2 * _SPREAD_BITS) // (spreads + 1)
