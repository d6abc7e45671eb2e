"""Learning templates or HMMs from outlines. `owners` numbers the gestures from 0."""

import numpy as np
from scipy.spatial.distance import cdist

from kinekit.methods.gestures.gaussian import fit_chain
from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.gesture_matchers import Chains, Templates, chain_features

_ROUNDS = 8
_MOST_CHAIN_TAKES = 40  # more would only slow Baum-Welch down


def learn_templates(outlines: Integers, owners: Integers, most_each: int) -> Templates:
    groups = [centres(outlines[owners == owner], most_each) for owner in range(owners.max() + 1)]
    return Templates(np.concatenate(groups).tolist(), [owner for owner, group in enumerate(groups) for _ in group])


def learn_chains(outlines: Integers, owners: Integers, states: int) -> Chains:
    groups = (outlines[owners == owner] for owner in range(owners.max() + 1))
    return Chains(
        [fit_chain(chain_features(group[:: -(-len(group) // _MOST_CHAIN_TAKES)]), states) for group in groups]
    )


def centres(examples: Integers, most: int) -> Integers:
    """The means of up to `most` clusters. The widest is halved again and again, which needs no chance."""
    if len(examples) <= most:
        return examples
    rows = examples.reshape(len(examples), -1).astype(float)
    clusters = np.zeros(len(rows), np.int64)
    for new in range(1, most):
        gaps = rows - _means(rows, clusters)[clusters]
        is_widest = clusters == np.bincount(clusters, (gaps * gaps).sum(axis=1)).argmax()
        clusters[is_widest & (gaps @ _longest_axis(gaps[is_widest]) > 0)] = new
        clusters = np.unique(clusters, return_inverse=True)[1]
    for _ in range(_ROUNDS * (most > 1)):
        clusters = np.unique(cdist(rows, _means(rows, clusters)).argmin(axis=1), return_inverse=True)[1]
    return np.rint(_means(rows, clusters)).astype(np.int64).reshape(-1, *examples.shape[1:])


def _means(rows: Floats, clusters: Integers) -> Floats:
    members = clusters == np.arange(clusters.max() + 1)[:, None]
    return members @ rows / members.sum(axis=1, keepdims=True)


def _longest_axis(gaps: Floats) -> Floats:
    axis = gaps[np.abs(gaps).sum(axis=1).argmax()]
    for _ in range(_ROUNDS):
        axis = gaps.T @ (gaps @ axis)
        axis /= np.linalg.norm(axis) + 1
    return axis
