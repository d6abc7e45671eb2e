"""kinekit's HMMs in hmmlearn, against which its training and its integer Viterbi are checked."""

from collections.abc import Sequence

import numpy as np
from hmmlearn.hmm import CategoricalHMM, GaussianHMM

from kinekit.project.sensor import Floats
from kinekit_codegen.hmm import Chain, Discrete


def gaussian(chain: Chain) -> GaussianHMM:
    hmm = GaussianHMM(len(chain.stays), "diag")
    hmm.startprob_, hmm.transmat_ = np.eye(len(chain.stays))[0], _left_to_right(chain.stays)
    hmm.means_, hmm.covars_ = np.array(chain.means), np.square(chain.deviations)
    return hmm


def categorical(model: Discrete) -> CategoricalHMM:
    hmm = CategoricalHMM(len(model.starts), n_features=len(model.emissions[0]))
    hmm.startprob_, hmm.transmat_, hmm.emissionprob_ = map(np.array, (model.starts, model.transitions, model.emissions))
    return hmm


def _left_to_right(stays: Sequence[float]) -> Floats:
    return np.diag(stays) + np.diag(1 - np.array(stays[:-1]), 1)
