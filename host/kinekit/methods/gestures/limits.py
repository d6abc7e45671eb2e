"""How far from a gesture a movement may be, before the answer is "none"."""

import numpy as np

from kinekit.methods.gestures.holding_out import HeldOut
from kinekit.project.sensor import Floats, Integers
from kinekit_codegen.gesture_matchers import LARGEST_DISTANCE, Chains, Templates
from kinekit_codegen.gesture_signals import Frames, View

# A limit takes in nearly the worst held-out take with a margin, within these multiples of the usual one.
_WORST_SHARE, _OF_WORST = 0.98, 1.15
_OF_USUAL = np.array([1.7, 2.1])
# Many gestures show how near an unknown one comes. The limit may grow until it would let this share of those in.
_MANY_GESTURES, _UNKNOWN_SHARE, _MOST_GROWTH = 10, 0.08, 1.25
_FAR = 2  # limits
# Without held-out takes, and as a ceiling, a limit is a part of how far a movement is from standing in its mean pose.
_PRIOR, _PRIOR_OF_TURNS = 0.85, 0.72  # a path of turning repeats better than other signals do
_LEAST_LIMIT = 0.45  # takes made in one go are more alike than later ones will be
_PRIOR_TAKES = 3  # how many held-out takes the prior is worth
# A model that confuses its own gestures would stretch its limit over everyday movement, so its ceiling falls
# to the prior between these shares of errors.
_CEILING, _ERROR_SHARES = 1.1, (0.06, 0.15)
_CHAIN_COST_A_FEATURE = 200  # an HMM's yardstick, beyond the cost of its own examples

_MOST_LOOSENESS = 2  # times the usual spread, for a gesture that varies more than the others


def reaches_and_far(
    view: View, matcher: Templates | Chains, held_out: HeldOut, moving: Frames, owners: Integers
) -> tuple[list[int], int]:
    """A reach for each gesture."""
    outlines = view.outlines(moving, matcher.steps)
    own = np.where(np.array(matcher.owners) == owners[:, None], matcher.distances(outlines), np.inf).min(axis=1)
    spreads = np.array([np.median(own[owners == owner]) for owner in range(owners.max() + 1)]) + 1
    looseness = np.sqrt(np.clip(spreads / np.median(spreads), 1, _MOST_LOOSENESS))
    reach, far = _reach_and_far(view, _yardstick(matcher, outlines, own), held_out, len(spreads))
    return [min(round(reach * factor), LARGEST_DISTANCE) for factor in looseness], far


def _yardstick(matcher: Templates | Chains, outlines: Integers, own: Floats) -> float:
    """A distance at which a movement is clearly not the gesture."""
    if isinstance(matcher, Templates):
        standing = np.abs(outlines - outlines.mean(axis=1, keepdims=True)).sum(axis=(1, 2))
        return float(np.median(standing) + outlines[0].size)  # and a step of rounding in each byte
    return float(np.median(own) + _CHAIN_COST_A_FEATURE * matcher.feature_count) / _PRIOR


def _reach_and_far(view: View, yardstick: float, held_out: HeldOut, gesture_count: int) -> tuple[int, int]:
    """Distances here are in yardsticks."""
    prior = _PRIOR_OF_TURNS if view.summed else _PRIOR
    own, other = held_out.own[held_out.is_right] / yardstick, held_out.other[held_out.is_right] / yardstick
    far = _FAR * _blend(prior, own)
    limit = _blend(prior, own / np.sqrt(np.minimum(other, far)))
    if gesture_count >= _MANY_GESTURES and len(own):
        unknown = held_out.other / yardstick / np.sqrt(np.minimum(held_out.next_other / yardstick, far))
        limit = float(np.clip(np.quantile(unknown, _UNKNOWN_SHARE), limit, _MOST_GROWTH * limit))
    limit = min(limit, np.interp(held_out.error_count / max(len(held_out.own), 1), _ERROR_SHARES, (_CEILING, prior)))
    return min(round(limit**2 * yardstick), LARGEST_DISTANCE), min(round(far * yardstick), LARGEST_DISTANCE)


def _blend(prior: float, values: Floats) -> float:
    if not len(values):
        return prior
    seen = max(np.clip(_OF_WORST * np.quantile(values, _WORST_SHARE), *np.median(values) * _OF_USUAL), _LEAST_LIMIT)
    trust = len(values) / (len(values) + _PRIOR_TAKES)
    return float(prior ** (1 - trust) * seen**trust)
