"""kinekit's own training of HMMs, against hmmlearn's from the same start and with the same priors."""

import dataclasses
import itertools

import numpy as np
import pytest

from kinekit.methods.gestures import forward_backward
from kinekit.methods.gestures.codebook import fit_discrete
from kinekit.methods.gestures.gaussian import fit_chain

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def hmmlearn():
    return pytest.importorskip("hmmlearn.hmm")


def warped_paths(takes, features, noise):
    """One path, taken at uneven speeds, in Q10."""
    random = np.random.default_rng(takes)
    progress = np.linspace(0, 1, 24) ** random.uniform(0.5, 2, (takes, 1))
    paths = np.sin(progress[..., None] * random.uniform(1, 9, features))
    return np.rint(1024 * np.clip(random.normal(paths, noise), -2, 2)).astype(np.int64)


def symbol_runs(count, longest, symbol_count):
    random = np.random.default_rng(count)
    return [
        np.repeat(random.integers(symbol_count - 1, size=longest), 4)[:length]  # the last symbol is never seen
        for length in [longest, *random.integers(1, longest, count - 1)]
    ]


def normalised(weights):
    weights = np.maximum(weights, 1e-6)
    return weights / weights.sum(axis=-1, keepdims=True)


@pytest.mark.parametrize(
    ("takes", "features", "noise", "states"),
    [(30, 12, 0.1, 8), (2, 8, 0, 12), (1, 3, 0.3, 5), (10, 60, 0.5, 3), (5, 4, 0.1, 1)],
)
def test_a_chain_is_hmmlearns(hmmlearn, takes, features, noise, states):
    paths = warped_paths(takes, features, noise)
    parts = [part.reshape(-1, features) for part in np.array_split(paths / 1024, states, axis=1)]
    stays = np.array([1 - states / 24] * (states - 1) + [1])
    transitions = np.diag(stays) + np.diag(1 - stays[:-1], 1)
    means = np.array([part.mean(axis=0) for part in parts])
    priors = {"covars_prior": 0.01 * len(parts[0]), "means_prior": means, "transmat_prior": 1 + 1e-3 * transitions}
    hmm = hmmlearn.GaussianHMM(states, "diag", n_iter=5, params="tmc", init_params="", means_weight=1e-3, **priors)
    hmm.startprob_, hmm.transmat_, hmm.means_ = np.eye(states)[0], transitions, means
    hmm.covars_ = np.array([part.var(axis=0) for part in parts]) + 0.01
    hmm.fit(np.concatenate(paths) / 1024, [24] * takes)

    chain = fit_chain(paths, states)
    deviations = np.sqrt(hmm.covars_.diagonal(axis1=1, axis2=2))
    np.testing.assert_allclose(chain.stays[:-1], hmm.transmat_.diagonal()[:-1].clip(0.02, 0.98), atol=1e-5)
    np.testing.assert_allclose(chain.means, hmm.means_, atol=1e-5)
    np.testing.assert_allclose(chain.deviations, deviations.clip(0.05, 5), atol=1e-5)


@pytest.mark.parametrize(("count", "longest", "symbol_count"), [(20, 80, 12), (2, 30, 40), (3, 2000, 6), (4, 5, 3)])
def test_a_discrete_hmm_is_hmmlearns(hmmlearn, count, longest, symbol_count):
    sequences = symbol_runs(count, longest, symbol_count)
    data = np.concatenate(sequences)[:, None], list(map(len, sequences))
    trials = []
    for seed in range(4):
        hmm = hmmlearn.CategoricalHMM(4, n_features=symbol_count, n_iter=3, tol=-np.inf, init_params="")
        hmm.startprob_, hmm.transmat_ = np.full(4, 0.25), normalised(np.eye(4) + 0.03)
        hmm.emissionprob_ = normalised(np.random.default_rng(seed).dirichlet([0.5] * symbol_count, 4))
        trials.append(hmm.fit(*data))
    best = max(trials, key=lambda hmm: hmm.monitor_.history[-1])
    best.monitor_.tol = 0.5
    best.fit(*data)

    theirs = best.startprob_, best.transmat_, best.emissionprob_
    for own, other in zip(dataclasses.astuple(fit_discrete(sequences, symbol_count)), theirs, strict=True):
        np.testing.assert_allclose(own, normalised(other), atol=1e-8)


def by_enumeration(starts, transitions, log_densities):
    """One sequence's expectation, from every path through the states."""
    steps, states = log_densities.shape
    paths = np.array(list(itertools.product(range(states), repeat=steps)))
    with np.errstate(divide="ignore"):
        logs = np.log(starts[paths[:, 0]]) + np.log(transitions[paths[:, :-1], paths[:, 1:]]).sum(axis=1)
    logs += log_densities[np.arange(steps), paths].sum(axis=1)
    total = np.logaddexp.reduce(logs)
    chances, visits = np.exp(logs - total), np.eye(states)[paths]
    moves = np.einsum("p,pti,ptj->ij", chances, visits[:, :-1], visits[:, 1:])
    return total, np.einsum("p,pti->ti", chances, visits), moves


@pytest.mark.parametrize("spread_nats", [1, 5000])
def test_the_left_to_right_expectation_sums_over_every_path(spread_nats):
    stays, log_densities = np.array([0.6, 0.3, 1]), np.random.default_rng(0).normal(0, spread_nats, (6, 3))
    total, occupancy, moves = by_enumeration(np.eye(3)[0], np.diag(stays) + np.diag(1 - stays[:-1], 1), log_densities)
    expected = forward_backward.left_to_right(stays, log_densities[..., None])
    assert expected.log_likelihood == pytest.approx(total)
    assert expected.occupancy[..., 0] == pytest.approx(occupancy)
    assert expected.moves == pytest.approx(moves)


def test_the_ergodic_expectation_sums_over_every_path_and_ignores_padding():
    random = np.random.default_rng(0)
    starts, transitions = random.dirichlet([1] * 3, 2), random.dirichlet([1] * 3, (2, 3))
    likelihoods = np.concatenate([random.random((5, 2, 3, 1)), np.ones((2, 2, 3, 1))])
    expected = forward_backward.ergodic(starts, transitions, likelihoods, np.arange(7)[:, None] < 5)
    for hmm in range(2):
        total, occupancy, moves = by_enumeration(starts[hmm], transitions[hmm], np.log(likelihoods[:5, hmm, :, 0]))
        assert expected.log_likelihood[hmm] == pytest.approx(total)
        assert expected.occupancy[:5, hmm, :, 0] == pytest.approx(occupancy)
        assert expected.moves[hmm] == pytest.approx(moves)


@pytest.mark.parametrize("sequences", [[[0], [1]], [[1] * 50] * 3], ids=["no move", "one symbol"])
def test_degenerate_takes_still_give_probabilities(sequences):
    for chances in dataclasses.astuple(fit_discrete(list(map(np.array, sequences)), 3)):
        assert np.min(chances) > 0 and np.sum(chances, axis=-1) == pytest.approx(1)
