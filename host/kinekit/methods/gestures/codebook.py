"""Learning the paper's discrete HMM for each gesture."""

from collections.abc import Sequence

import numpy as np
from hmmlearn.hmm import CategoricalHMM

from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.hmm import CODEBOOK_STATES, Discrete

_RESTARTS = 4
_LEAST_CHANCE = 1e-6


def roll_levels(codebook: str, levels: int) -> int:
    return 2 * levels if codebook == "classic" else 3


def fit_discrete(sequences: Sequence[Integers], symbol_count: int) -> Discrete:
    """Baum-Welch from several random starts, of which the most promising is run to its end."""
    data = np.concatenate(sequences)[:, None], list(map(len, sequences))
    starts = []
    for seed in range(_RESTARTS):
        hmm = CategoricalHMM(
            CODEBOOK_STATES, n_features=symbol_count, n_iter=3, init_params="", implementation="scaling", tol=0.5
        )
        hmm.startprob_ = np.full(CODEBOOK_STATES, 1 / CODEBOOK_STATES)
        hmm.transmat_ = _floored(np.eye(CODEBOOK_STATES) + 0.03)
        hmm.emissionprob_ = _floored(np.random.default_rng(seed).dirichlet([0.5] * symbol_count, CODEBOOK_STATES))
        starts.append(hmm.fit(*data))
    best = max(starts, key=lambda hmm: hmm.monitor_.history[-1]).set_params(n_iter=15).fit(*data)
    return Discrete(*(_floored(chances).tolist() for chances in (best.startprob_, best.transmat_, best.emissionprob_)))


def reference(model: Discrete) -> CategoricalHMM:
    """The same model in hmmlearn's floats."""
    hmm = CategoricalHMM(CODEBOOK_STATES, n_features=len(model.emissions[0]))
    hmm.startprob_, hmm.transmat_, hmm.emissionprob_ = map(np.array, (model.starts, model.transitions, model.emissions))
    return hmm


def _floored(chances: Floats) -> Floats:
    chances = np.maximum(chances, _LEAST_CHANCE)
    scaled: Floats = chances / chances.sum(axis=-1, keepdims=True)
    return scaled
