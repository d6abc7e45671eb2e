"""Choosing a few of many features, for the classifiers whose time grows with their number."""

import numpy as np

from kinekit.project.sensor import Integers

_ROWS = 6000
_RIDGE = 0.05  # keeps a feature that the chosen ones nearly explain from winning on its noise


def choose_columns(features: Integers, classes: Integers, count: int) -> list[int]:
    """One at a time, the feature that tells most of the classes beyond what those before it tell."""
    step = len(features) // _ROWS + 1
    left = features[::step] - features[::step].mean(axis=0)
    left /= np.maximum(left.std(axis=0), 1)
    targets = np.eye(classes.max() + 1)[classes[::step]]
    targets /= np.sqrt(np.maximum(targets.sum(axis=0), 1))  # a rare class counts as much as a common one
    chosen: list[int] = []
    for _ in range(count):
        sizes = (left * left).sum(axis=0)
        gains = ((targets.T @ left) ** 2).sum(axis=0) / (sizes + _RIDGE * len(left))
        gains[chosen] = -1
        chosen.append(best := int(gains.argmax()))
        left -= np.outer(left[:, best], left[:, best] @ left) / max(sizes[best], 1)
    return sorted(chosen)
