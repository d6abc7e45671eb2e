"""The NumPy twin of the firmware's vote over time."""

import numpy as np

from kinekit.methods.classifier.features import running_sum
from kinekit.project.sensor import Integers

UNDECIDED = -1


def vote(ballots: Integers, window_samples: int) -> Integers:
    """The winner after each ballot, UNDECIDED until a label first has more than half of a window."""
    majority = np.full(len(ballots), UNDECIDED)
    for label in np.unique(ballots):
        majority[2 * running_sum((ballots == label).astype(np.int64), window_samples) > window_samples] = label
    latest = np.maximum.accumulate(np.where(majority != UNDECIDED, np.arange(len(ballots)), 0))
    return majority[latest]
