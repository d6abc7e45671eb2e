"""The expectation step of Baum-Welch, for all of a gesture's sequences at once.

Arrays are indexed by step, state and sequence. Only the steps are looped over.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from kinekit.project.sensor import Floats


class Expectation(NamedTuple):
    log_likelihood: Floats  # of all the sequences together
    occupancy: Floats  # the chance of each state at each step, given the whole sequence
    moves: Floats  # how often each state is expected to be followed by each


def left_to_right(stays: Floats, log_densities: Floats) -> Expectation:
    """For an HMM that starts in its first state, and at each step stays or takes the next. Its last `stays` is 1.

    It works in logarithms, since all the states within reach may be too unlikely for a float.
    """
    log_stays, log_leaves = np.log(stays)[:, None], np.log1p(-stays[:-1])[:, None]
    forward, backward = np.full_like(log_densities, -np.inf), np.zeros_like(log_densities)
    forward[0, 0] = log_densities[0, 0]
    for step in range(1, len(forward)):
        before, now = forward[step - 1], forward[step]
        now[:] = before + log_stays
        now[1:] = np.logaddexp(now[1:], before[:-1] + log_leaves)
        now += log_densities[step]
    for step in reversed(range(len(backward) - 1)):
        now, after = backward[step], backward[step + 1] + log_densities[step + 1]
        now[:] = after + log_stays
        now[:-1] = np.logaddexp(now[:-1], after[1:] + log_leaves)

    log_likelihoods = np.logaddexp.reduce(forward[-1])
    forward -= log_likelihoods
    onward = (backward + log_densities)[1:]
    stayed = np.exp(forward[:-1] + log_stays + onward).sum(axis=(0, 2))
    left = np.exp(forward[:-1, :-1] + log_leaves + onward[:, 1:]).sum(axis=(0, 2))
    return Expectation(log_likelihoods.sum(), np.exp(forward + backward), np.diag(stayed) + np.diag(left, 1))


def ergodic(starts: Floats, transitions: Floats, likelihoods: Floats, is_observed: NDArray[np.bool_]) -> Expectation:
    """For HMMs in which any state may follow any. Several are done at once, along an axis before that of the states.

    `is_observed`, by step and sequence, is false past a sequence's end, where its `likelihoods` must be 1. Each step is
    scaled to a sum of 1, which is quicker than logarithms.
    """
    steps, hmms, states, sequences = likelihoods.shape
    # Side by side, the HMMs are one with a block-diagonal matrix. That makes each step a plain product of matrices.
    joined: Floats = likelihoods.reshape(steps, hmms * states, sequences)
    departures, totals = block_diag(*transitions), np.kron(np.eye(hmms), np.ones((states, states)))
    arrivals = departures.T.copy()

    forward, scales = joined.copy(), np.empty_like(joined)
    predicted = starts.reshape(-1, 1)
    for now, scale in zip(forward, scales, strict=True):
        now *= predicted
        now /= totals.dot(now, out=scale)
        predicted = arrivals.dot(now)
    # `onward` becomes the likelihood of a step's observation and all later ones; `backward` is of the later ones alone.
    onward, backward = joined / scales, np.ones_like(joined)
    for step in reversed(range(1, steps)):
        after = onward[step]
        after *= backward[step]
        departures.dot(after, out=backward[step - 1])

    forward, backward, onward, scales = (
        array.reshape(likelihoods.shape) for array in (forward, backward, onward, scales)
    )
    onward *= is_observed[:, None, None]
    moves = transitions * (forward[:-1] @ onward[1:].mT).sum(axis=0)
    return Expectation(np.log(scales[:, :, 0]).sum(axis=(0, 2)), forward * backward, moves)
