"""What the pauses within examples mean for a stream."""

import dataclasses

import numpy as np

from kinekit.project.sensor import Integers
from kinekit_codegen.gesture_matchers import BELIEVED
from kinekit_codegen.gesture_movements import REST_AFTER_S, Movements
from kinekit_codegen.gesture_signals import Frames

LEAST_PAUSE_S = 0.45

_NEARLY_A_REST_S = 0.15
_MARGIN_S, _MOST_PAUSE_S = 0.25, 3
_STROKE_SHARE = 0.1  # of a movement, to be more than a twitch
_HABIT_SHARE = 0.1  # of a gesture's takes; a rarer pause is not worth delaying another gesture for


def allow_for_pauses(movements: Movements, frames: Frames, rest: int, classes: Integers) -> Movements:
    """If a take could be mistaken for another gesture when it pauses, that gesture must wait out such a pause."""
    rows = np.flatnonzero(frames.activity > rest)
    moving = frames.where(frames.activity > rest)
    firsts = (np.cumsum(moving.counts) - moving.counts)[moving.takes]
    reached = np.cumsum(moving.weights)
    shares = (reached - (reached - moving.weights)[firsts]) / np.bincount(moving.takes, moving.weights)[moving.takes]
    pauses_s = (np.diff(rows, append=0) - 1) * frames.period_ms / 1000
    lasts = np.flatnonzero((pauses_s >= _NEARLY_A_REST_S) & (np.abs(shares - 0.5) < 0.5 - _STROKE_SHARE))
    if not len(lasts):
        return movements
    pauses_s = np.minimum(pauses_s[lasts] + _MARGIN_S, _MOST_PAUSE_S)
    labels, confidences = movements.judge(moving.spans(firsts[lasts], lasts + 1))
    truths = classes[moving.takes[lasts]]
    steals = (confidences >= BELIEVED) & (labels != truths)
    alike = (steals & (labels == labels[:, None]) & (truths == truths[:, None])).sum(axis=1)
    steals &= alike >= _HABIT_SHARE * np.bincount(classes)[truths]
    gates = []
    for gate in movements.gates:
        wait_s = pauses_s[steals & (labels == gate.label)].max(initial=REST_AFTER_S) - REST_AFTER_S
        gates.append(dataclasses.replace(gate, wait_s=round(float(wait_s), 2)))
    return dataclasses.replace(movements, gates=gates, pause_s=round(float(pauses_s.max(initial=LEAST_PAUSE_S)), 2))
