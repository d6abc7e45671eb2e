"""Learning a left-to-right Gaussian HMM for each gesture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from hmmlearn.hmm import GaussianHMM
from scipy.spatial.transform import Rotation

from kinekit.methods.gestures import shape
from kinekit.project.sensor import Integers
from kinekit_codegen.hmm import FEATURE_LIMIT, LEAST_DEVIATION, Chain

if TYPE_CHECKING:
    from kinekit.methods.gestures.takes import Take

_ADDED_DEVIATION = 0.1
_MOUNTING_DEGREES = 10
_SPIN_DEGREES = 60  # about the vertical, where gravity cannot show how the sensor sits
_LEAST_EXAMPLES = 100  # with the turned copies
_STEADY_GRAVITY = 0.95  # the mean of unit vectors that scatter by 18°


def feature_count(takes: Sequence["Take"]) -> int:
    """Tilt and turn mean something only if every take starts with the sensor about the same way up."""
    ups = [shape.upward(take.frames) / 16384 for take in takes if take.frames is not None]
    if not ups:
        return takes[0].features.shape[1]
    is_steady = np.linalg.norm(np.mean(ups, axis=0)) > _STEADY_GRAVITY
    return shape.FEATURES_WITH_GRAVITY if is_steady else shape.FEATURES_WITHOUT_GRAVITY


def with_turned_copies(takes: Sequence["Take"], count: int) -> Integers:
    """The takes' first `count` features, and those that a sensor worn at other angles would have given."""
    random = np.random.default_rng(0)
    spin_degrees = _SPIN_DEGREES if count == shape.FEATURES_WITH_GRAVITY else 0
    features = [take.features for take in takes]
    for take in list(takes) * max(2, _LEAST_EXAMPLES // len(takes)):
        if take.frames is not None and take.path is not None:
            up = shape.upward(take.frames)
            degrees = random.normal(0, _MOUNTING_DEGREES, 3) + random.normal(0, spin_degrees) * up / 16384
            turn = Rotation.from_rotvec(degrees, degrees=True).as_matrix()
            path, up = (np.rint(vectors @ turn).astype(np.int64) for vectors in (take.path, up))
            features.append(shape.describe_rotation(path, up))
    return np.array(features)[:, :, :count]


def fit_chain(features: Integers, state_count: int) -> Chain:
    """Baum-Welch, from states that share the path equally."""
    values = features / 1024
    parts = [part.reshape(-1, values.shape[2]) for part in np.array_split(values, state_count, axis=1)]
    prior = _ADDED_DEVIATION**2 * len(parts[0])
    hmm = GaussianHMM(state_count, "diag", covars_prior=prior, n_iter=5, params="tmc", init_params="")
    hmm.startprob_ = np.eye(state_count)[0]
    hmm.transmat_ = _transitions([1 - state_count / shape.STEPS] * (state_count - 1) + [1])
    hmm.means_ = np.array([part.mean(axis=0) for part in parts])
    hmm.covars_ = np.array([part.var(axis=0) for part in parts]) + _ADDED_DEVIATION**2
    # A trace of the start stays, so that a state which no take reaches is still a state.
    hmm.set_params(means_prior=hmm.means_.copy(), means_weight=1e-3, transmat_prior=1 + 1e-3 * hmm.transmat_)
    hmm.fit(np.concatenate(values), [shape.STEPS] * len(values))
    return Chain(
        [*np.clip(np.diag(hmm.transmat_)[:-1], 0.02, 0.98).round(5).tolist(), 1],
        np.clip(hmm.means_, -FEATURE_LIMIT, FEATURE_LIMIT).round(5).tolist(),
        np.clip(np.sqrt(np.diagonal(hmm.covars_, axis1=1, axis2=2)), LEAST_DEVIATION, 5).round(5).tolist(),
    )


def reference(chain: Chain) -> GaussianHMM:
    """The same model in hmmlearn's floats."""
    hmm = GaussianHMM(len(chain.stays), "diag")
    hmm.startprob_, hmm.transmat_ = np.eye(len(chain.stays))[0], _transitions(chain.stays)
    hmm.means_, hmm.covars_ = np.array(chain.means), np.square(chain.deviations)
    return hmm


def _transitions(stays: Sequence[float]) -> np.ndarray:
    return np.diag(stays) + np.diag(1 - np.array(stays[:-1]), 1)
