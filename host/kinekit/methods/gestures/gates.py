"""Where a gesture ends and "none" begins."""

import dataclasses

import numpy as np

from kinekit.methods.gestures.holding_out import HeldOut
from kinekit.project.sensor import Integers
from kinekit_codegen.gesture_matchers import BELIEVED, LARGEST_DISTANCE, Chains, Templates
from kinekit_codegen.gesture_signals import Frames, View
from kinekit_codegen.gestures import LONGEST_S, Gate, Movements

# A limit takes in the usual held-out take this many times over, and nearly the worst of them with a margin.
_OF_USUAL = 1.7
_WORST_SHARE, _OF_WORST = 0.98, 1.15
# With nothing held out, a limit is this part of a movement's distance from standing still in its mean pose.
_OF_STANDING = {False: 0.6, True: 0.7}  # by whether the view is scaled
_CHAIN_COST_A_FEATURE = 400
_PRIOR_TAKES = 3  # how many held-out takes the prior is worth
_FAR = 2  # limits
_LEAST_SHARE, _MOST_TIMES = 0.5, 2  # of the smallest and largest example
_LEAST_SPREAD = 1.25  # of examples about their median
_STROKE_SHARE = 0.1  # of a movement, to be more than a twitch
_REST_AFTER_S = 0.2
_PAUSE_MARGIN_S, _LEAST_PAUSE_S, _MOST_PAUSE_S = 0.25, 0.45, 3
_BELOW_NEGATIVE, _LEAST_TIGHTENED = 0.8, 0.4  # of a reach


def learn_gates(
    view: View, matcher: Templates | Chains, held_out: HeldOut, moving: Frames, owners: Integers, labels: Integers
) -> Movements:
    reach, far = _reach_and_far(view, matcher, held_out, moving, owners)
    gates = []
    for owner, label in enumerate(labels.tolist()):
        least_ms, _ = _bounds(moving.durations_ms[owners == owner])
        gates.append(Gate(label, reach, least_ms / 1000, *_bounds(moving.sizes[owners == owner]), wait_s=0))
    return Movements(view, matcher, gates, far, longest_s(moving), _LEAST_PAUSE_S)


def longest_s(moving: Frames) -> float:
    return min(max(_MOST_TIMES * int(moving.durations_ms.max()) / 1000, 1), LONGEST_S)


def _bounds(values: Integers) -> tuple[int, int]:
    least, most = (
        min(values.min(), np.median(values) / _LEAST_SPREAD),
        max(values.max(), np.median(values) * _LEAST_SPREAD),
    )
    return int(_LEAST_SHARE * least), min(int(_MOST_TIMES * most), 1 << 24)


def _reach_and_far(
    view: View, matcher: Templates | Chains, held_out: HeldOut, moving: Frames, owners: Integers
) -> tuple[int, int]:
    few = np.linspace(0, len(owners) - 1, min(len(owners), 200)).astype(int)
    outlines = view.outlines(moving, matcher.steps)[few]
    distances = matcher.distances(outlines)
    is_own = np.array(matcher.owners) == owners[few, None]
    if isinstance(matcher, Templates):
        standing = np.abs(outlines - outlines.mean(axis=1, keepdims=True)).sum(axis=(1, 2))
        prior = _OF_STANDING[view.is_scaled] * np.median(standing) + outlines[0].size / 2
    else:
        prior = np.median(distances[is_own]) + _CHAIN_COST_A_FEATURE * matcher.feature_count
    is_right = held_out.is_right
    own = np.maximum(held_out.own[is_right], outlines[0].size / 2)  # copies of one take say nothing of the next
    trust = len(own) / (len(own) + _PRIOR_TAKES)
    far = min(_FAR * prior ** (1 - trust) * _generous(own) ** trust, LARGEST_DISTANCE)
    rival = np.median(np.where(is_own, far, distances).min(axis=1).clip(1, far))
    root = (prior / rival**0.5) ** (1 - trust) * _generous(own / held_out.other[is_right].clip(1, far) ** 0.5) ** trust
    return min(round(root**2), round(far)), round(far)


def _generous(values: np.ndarray) -> float:
    if not len(values):
        return 1
    return float(max(_OF_USUAL * np.median(values), _OF_WORST * np.quantile(values, _WORST_SHARE)))


def allow_for_pauses(movements: Movements, frames: Frames, rest: int, classes: Integers) -> Movements:
    """If a take could be mistaken for another gesture when it pauses, that gesture must wait out such a pause."""
    rows = np.flatnonzero(frames.activity > rest)
    moving = frames.where(frames.activity > rest)
    firsts = (np.cumsum(moving.counts) - moving.counts)[moving.takes]
    reached = np.cumsum(moving.weights)
    shares = (reached - (reached - moving.weights)[firsts]) * moving.period_ms / moving.sizes[moving.takes]
    pauses_s = (np.diff(rows, append=0) - 1) * frames.period_ms / 1000
    lasts = np.flatnonzero((pauses_s >= _REST_AFTER_S / 2) & (np.abs(shares - 0.5) < 0.5 - _STROKE_SHARE))
    if not len(lasts):
        return movements
    pauses_s = np.minimum(pauses_s[lasts] + _PAUSE_MARGIN_S, _MOST_PAUSE_S)
    labels, confidences = movements.judge(spans(moving, firsts[lasts], lasts + 1))
    steals = (confidences >= BELIEVED) & (labels != classes[moving.takes[lasts]])
    gates = []
    for gate in movements.gates:
        wait_s = pauses_s[steals & (labels == gate.label)].max(initial=_REST_AFTER_S) - _REST_AFTER_S
        gates.append(dataclasses.replace(gate, wait_s=round(float(wait_s), 2)))
    return dataclasses.replace(movements, gates=gates, pause_s=round(float(pauses_s.max(initial=_LEAST_PAUSE_S)), 2))


def keep_out(movements: Movements, frames: Frames, rest: int) -> Movements:
    """Draws each gesture's limit inside the strokes of `frames` that it would believe, as far as is bearable."""
    rows = np.flatnonzero(frames.activity > rest)
    moving = frames.where(frames.activity > rest)
    is_cut = (np.diff(rows) * frames.period_ms > 1000 * _REST_AFTER_S) | (np.diff(moving.takes) > 0)
    edges = np.concatenate([[0], np.flatnonzero(is_cut) + 1, [len(rows)]])
    strokes = spans(moving, edges[:-1], edges[1:])
    is_believed = movements.judge(strokes)[1] >= BELIEVED
    if not is_believed.any():
        return movements
    contest = movements.contest(strokes.of_takes(is_believed))
    needed = _BELOW_NEGATIVE * contest.nearest**2 / np.maximum(contest.rivals, 1)
    gates = []
    for owner, gate in enumerate(movements.gates):
        reach = max(needed[contest.winners == owner].min(initial=gate.reach), _LEAST_TIGHTENED * gate.reach)
        gates.append(dataclasses.replace(gate, reach=int(reach)))
    return dataclasses.replace(movements, gates=gates)


def spans(frames: Frames, firsts: Integers, ends: Integers) -> Frames:
    """Runs of frames, each as a take."""
    rows = np.concatenate([np.arange(first, end) for first, end in zip(firsts, ends, strict=True)])
    return Frames(frames.levels[rows], frames.activity[rows], ends - firsts, frames.period_ms)
