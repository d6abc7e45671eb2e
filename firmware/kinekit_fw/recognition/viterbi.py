"""The likeliest path through a left-to-right Gaussian HMM."""

import micropython
from micropython import const

_STEPS = const(24)
_FEATURES = const(12)  # the room for each step's
_LIMIT = const(2048)  # of a feature, Q10
_IMPOSSIBLE = const(1 << 29)
_GAP_SHIFT = const(14)  # leaves a gap in 64ths of a deviation
# A state's row, in half words: three costs, then each feature's mean and weight.
_STAYING = const(0)
_ARRIVING = const(1)
_EMITTING = const(2)
_MEAN = const(3)
_WEIGHT = const(4)
_PAIR_BYTES = const(4)


@micropython.viper
def viterbi(table: ptr16, gesture: int, states: int, used: int, features: ptr32, costs: ptr32) -> int:
    """The cost of a step along the best path, in 256ths. `features` is [step, feature], of which `used` count."""
    row_bytes = 2 * _MEAN + _PAIR_BYTES * used
    for state in range(states):
        costs[state] = _IMPOSSIBLE
    for step in range(_STEPS):
        state = step if step < states else states - 1
        while state >= 0:
            row = ptr16(uint(table) + (gesture * states + state) * row_bytes)
            cost = costs[state] + row[_STAYING] if step else 0
            if state > 0 and costs[state - 1] + row[_ARRIVING] < cost:
                cost = costs[state - 1] + row[_ARRIVING]
            cost += row[_EMITTING]
            square = 0
            for at in range(used):
                gap = (features[at] + _LIMIT - row[_MEAN]) * row[_WEIGHT] + (1 << _GAP_SHIFT - 1) >> _GAP_SHIFT
                square += gap * gap
                row = ptr16(uint(row) + _PAIR_BYTES)
            costs[state] = cost + (square >> 4)
            state -= 1
        features = ptr32(uint(features) + 4 * _FEATURES)
    cost = _IMPOSSIBLE
    for state in range(states):
        if costs[state] < cost:
            cost = costs[state]
    return cost // _STEPS
