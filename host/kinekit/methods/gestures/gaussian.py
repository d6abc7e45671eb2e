"""Learning a left-to-right Gaussian HMM for each gesture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit.methods.gestures import forward_backward, shape
from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.hmm import FEATURE_LIMIT, LEAST_DEVIATION, Chain

if TYPE_CHECKING:
    from kinekit.methods.gestures.takes import Take

_ADDED_DEVIATION = 0.1
_MOUNTING_DEGREES = 10
_SPIN_DEGREES = 60  # about the vertical, where gravity cannot show how the sensor sits
_LEAST_EXAMPLES = 100  # with the turned copies
_STEADY_GRAVITY = 0.95  # the mean of unit vectors that scatter by 18°
_MOST_ROUNDS = 5
_LEAST_GAIN_NATS = 0.01
# The first guess counts for this many observations, so that a state which no take reaches is still a state.
_GUESS_WEIGHT = 1e-3
_LEAST_OCCUPANCY = 1e-5


class _States(NamedTuple):
    stays: Floats
    means: Floats
    variances: Floats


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
    """Baum-Welch, from states that share the path equally. `features` are indexed by take, step and feature."""
    values = features.swapaxes(0, 1) / 1024
    parts = np.array_split(values, state_count)
    states = guess = _States(
        stays=np.array([1 - state_count / shape.STEPS] * (state_count - 1) + [1.0]),
        means=np.array([part.mean(axis=(0, 1)) for part in parts]),
        variances=np.array([part.var(axis=(0, 1)) for part in parts]) + _ADDED_DEVIATION**2,
    )
    added_scatter = _ADDED_DEVIATION**2 * len(parts[0]) * len(features)
    previous = -np.inf
    for _ in range(_MOST_ROUNDS):
        expected = forward_backward.left_to_right(states.stays, _log_densities(states, values))
        states = _reestimated(expected, values, guess, added_scatter)
        if expected.log_likelihood - previous < _LEAST_GAIN_NATS:
            break
        previous = float(expected.log_likelihood)
    return Chain(
        [*np.clip(states.stays[:-1], 0.02, 0.98).round(5).tolist(), 1],
        np.clip(states.means, -FEATURE_LIMIT, FEATURE_LIMIT).round(5).tolist(),
        np.clip(np.sqrt(states.variances), LEAST_DEVIATION, 5).round(5).tolist(),
    )


def _log_densities(states: _States, values: Floats) -> Floats:
    """By step, state and take. The squared distance is multiplied out, which makes it two products of matrices."""
    precisions = 1 / states.variances
    constants = (np.log(2 * np.pi * states.variances) + precisions * states.means**2).sum(axis=1, keepdims=True)
    densities: Floats = (precisions * states.means) @ values.mT - (precisions @ values.mT**2 + constants) / 2
    return densities


def _reestimated(
    expected: forward_backward.Expectation, values: Floats, guess: _States, added_scatter: float
) -> _States:
    """The most probable states a posteriori. `added_scatter` is the prior that keeps a variance from collapsing."""
    counts = expected.occupancy.sum(axis=(0, 2))[:, None]
    sums, squares = ((expected.occupancy @ powers).sum(axis=0) for powers in (values, values**2))
    means = (sums + _GUESS_WEIGHT * guess.means) / (counts + _GUESS_WEIGHT)
    scatter = squares - 2 * means * sums + counts * means**2 + _GUESS_WEIGHT * (means - guess.means) ** 2
    return _States(
        stays=(expected.moves.diagonal() + _GUESS_WEIGHT * guess.stays) / (expected.moves.sum(axis=1) + _GUESS_WEIGHT),
        means=means,
        variances=(scatter + added_scatter) / np.maximum(counts, _LEAST_OCCUPANCY),
    )
