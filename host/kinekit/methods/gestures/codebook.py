"""Learning the paper's discrete HMM for each gesture."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinekit.methods.gestures import forward_backward
from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.hmm import CODEBOOK_STATES, Discrete

_RESTARTS = 4
_TRIAL_ROUNDS = 3
_MOST_FURTHER_ROUNDS = 3
_LEAST_GAIN_NATS = 0.5
_LEAST_CHANCE = 1e-6
_LEAST_COUNT = 1e-100  # so that a state which is never reached divides nothing by zero


class _Hmms(NamedTuple):
    """The first axis of each is that of the restarts."""

    starts: Floats
    transitions: Floats
    emissions: Floats


def roll_levels(codebook: str, levels: int) -> int:
    return 2 * levels if codebook == "classic" else 3


def fit_discrete(sequences: Sequence[Integers], symbol_count: int) -> Discrete:
    """Baum-Welch from several random starts, of which the most promising is taken further."""
    symbols = _padded(sequences, symbol_count)
    hmms = _random_starts(symbol_count)
    for _ in range(_TRIAL_ROUNDS):
        hmms, log_likelihoods = _reestimated(hmms, symbols)
    best = _Hmms(*(chances[[log_likelihoods.argmax()]] for chances in hmms))
    previous = -np.inf
    for _ in range(_MOST_FURTHER_ROUNDS):
        best, (log_likelihood,) = _reestimated(best, symbols)
        if log_likelihood - previous < _LEAST_GAIN_NATS:
            break
        previous = log_likelihood
    return Discrete(*(_normalised(chances[0], _LEAST_CHANCE).tolist() for chances in best))


def _padded(sequences: Sequence[Integers], symbol_count: int) -> Integers:
    """A column for each. The shorter ones are filled up with an extra symbol, `symbol_count`."""
    symbols = np.full((max(map(len, sequences)), len(sequences)), symbol_count)
    for column, sequence in zip(symbols.T, sequences, strict=True):
        column[: len(sequence)] = sequence
    return symbols


def _random_starts(symbol_count: int) -> _Hmms:
    starts = np.ones((_RESTARTS, CODEBOOK_STATES))
    transitions = np.array([np.eye(CODEBOOK_STATES) + 0.03] * _RESTARTS)
    randoms = map(np.random.default_rng, range(_RESTARTS))
    emissions = np.array([random.dirichlet([0.5] * symbol_count, CODEBOOK_STATES) for random in randoms])
    return _Hmms(*(_normalised(chances, _LEAST_CHANCE) for chances in (starts, transitions, emissions)))


def _reestimated(hmms: _Hmms, symbols: Integers) -> tuple[_Hmms, Floats]:
    """The HMMs after one round, and their log likelihoods before it."""
    symbol_count = hmms.emissions.shape[-1]
    with_padding = np.insert(hmms.emissions, symbol_count, 1, axis=-1)
    likelihoods = np.moveaxis(with_padding.take(symbols, axis=-1), 2, 0).copy()
    expected = forward_backward.ergodic(hmms.starts, hmms.transitions, likelihoods, symbols < symbol_count)
    emitted = np.empty_like(hmms.emissions)
    for restart, state in np.ndindex(hmms.starts.shape):
        occupancy = expected.occupancy[:, restart, state]
        emitted[restart, state] = np.bincount(symbols.ravel(), occupancy.ravel(), symbol_count)[:symbol_count]
    counts = expected.occupancy[0].sum(axis=-1), expected.moves, emitted
    return _Hmms(*(_normalised(count, _LEAST_COUNT) for count in counts)), expected.log_likelihood


def _normalised(weights: Floats, least: float) -> Floats:
    weights = np.maximum(weights, least)
    chances: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return chances
