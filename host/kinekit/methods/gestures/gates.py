"""What a movement needs to be believed: nearness, size and time."""

import dataclasses

import numpy as np

from kinekit.methods.gestures.holding_out import HeldOut
from kinekit.methods.gestures.limits import reaches_and_far
from kinekit.methods.gestures.pauses import LEAST_PAUSE_S
from kinekit.project.sensor import Integers
from kinekit_codegen.gesture_matchers import BELIEVED, Chains, Templates
from kinekit_codegen.gesture_movements import REST_AFTER_S, Gate, Movements
from kinekit_codegen.gesture_signals import LONGEST_S, Frames, View

_LEAST_SPREAD, _MOST_SPREAD = 1.25, 10  # of examples about their median; beyond that a take is a mishap
_MOST_TIMES = 2  # smaller than the small examples, and larger or longer than the large
_BRISK_SHARE = 0.1  # the quantile of durations that counts as a brisk take
_JOLT_S = 0.1  # anything shorter is a knock or a slip
_BELOW_NEGATIVE, _LEAST_TIGHTENED = 0.8, 0.5  # of a reach


def learn_gates(
    view: View, matcher: Templates | Chains, held_out: HeldOut, moving: Frames, owners: Integers, labels: Integers
) -> Movements:
    reaches, far = reaches_and_far(view, matcher, held_out, moving, owners)
    gates = []
    for owner, label in enumerate(labels.tolist()):
        brisk_s = float(np.quantile(moving.durations_ms[owners == owner], _BRISK_SHARE)) / 1000
        least_s = round(max(brisk_s / _MOST_TIMES, min(_JOLT_S, brisk_s)), 2)
        gates.append(Gate(label, reaches[owner], *_bounds(moving.degrees[owners == owner]), least_s, wait_s=0))
    return Movements(view, matcher, gates, far, longest_s(moving), LEAST_PAUSE_S)


def longest_s(moving: Frames) -> float:
    return min(max(_MOST_TIMES * int(moving.durations_ms.max()) / 1000, 1), LONGEST_S)


def _bounds(degrees: Integers) -> tuple[int, int]:
    usual = np.median(degrees)
    small = np.clip(degrees.min(), usual / _MOST_SPREAD, usual / _LEAST_SPREAD)
    large = np.clip(degrees.max(), usual * _LEAST_SPREAD, usual * _MOST_SPREAD)
    return int(small / _MOST_TIMES), int(large * _MOST_TIMES) + 1


def keep_out(movements: Movements, frames: Frames, rest: int) -> Movements:
    """Draws each gesture's limit inside the strokes of `frames` that it would believe, as far as is bearable."""
    rows = np.flatnonzero(frames.activity > rest)
    moving = frames.where(frames.activity > rest)
    is_cut = (np.diff(rows) * frames.period_ms > 1000 * REST_AFTER_S) | (np.diff(moving.takes) > 0)
    edges = np.concatenate([[0], np.flatnonzero(is_cut) + 1, [len(rows)]])
    strokes = moving.spans(edges[:-1], edges[1:])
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
