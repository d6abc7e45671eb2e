"""The vote over time. kinekit.methods.classifier.vote is the host's twin."""

from array import array

import micropython
from micropython import const

# The state array: these fields, a count for each label, then the ring of ballots.
WINNER = const(0)
_POSITION = const(1)
_RING = const(2)
_WINDOW = const(3)
_COUNTS = const(4)


def new_state(label_count: int, window_samples: int) -> array[int]:
    ring = _COUNTS + label_count
    return array("i", [-1, 0, ring, window_samples] + [0] * label_count + [-1] * window_samples)


@micropython.viper
def cast(state: ptr32, label: int) -> bool:
    """True if the label takes over, which needs more than half of the window. It stays until another does."""
    slot = state[_RING] + state[_POSITION]
    state[_POSITION] += 1
    if state[_POSITION] == state[_WINDOW]:
        state[_POSITION] = 0
    if state[slot] >= 0:
        state[_COUNTS + state[slot]] -= 1
    state[slot] = label
    state[_COUNTS + label] += 1
    if label == state[WINNER] or 2 * state[_COUNTS + label] <= state[_WINDOW]:
        return False
    state[WINNER] = label
    return True


def purity(state: array[int]) -> int:
    """Per cent: the winner's share of the ballots since its first in the window. A clean change of label has all."""
    window = state[_WINDOW]
    since = window
    while since > 1 and state[state[_RING] + (state[_POSITION] + window - since) % window] != state[WINNER]:
        since -= 1
    return 100 * state[_COUNTS + state[WINNER]] // since
