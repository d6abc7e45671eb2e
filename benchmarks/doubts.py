"""How well the studio points out wrongly labelled takes, and how often it doubts a sound one."""

import dataclasses

import numpy as np

from benchmarks.common import data_set, table
from kinekit.project.sensor import SensorSettings
from kinekit.recordings.dataset import read_sessions
from kinekit.recordings.faults import Sketch, find_faults, sketch
from kinekit.recordings.takes import takes_of

_DATA_SETS = {"glove_signs": "design", "head_shapes": "design", "glove_letters": "blind", "air_letters": "blind"}
_ROUNDS, _LABELS, _TAKES = 60, 3, 8


def sketches_by_person(name: str) -> dict[str, list[Sketch]]:
    people: dict[str, list[Sketch]] = {}
    for person, recording in read_sessions([data_set(name)]):
        people.setdefault(person, []).extend(sketch(recording, takes_of(recording), SensorSettings()))
    return people


def shares(people: dict[str, list[Sketch]]) -> tuple[float, float]:
    """Of the wrong labels that are pointed out, and of the sound ones. Each round is a small project of one person."""
    random, caught, doubted = np.random.default_rng(0), [], []
    for number in range(_ROUNDS):
        own = list(people.values())[number % len(people)]
        labels = random.choice(sorted({each.label for each in own}), _LABELS, replace=False).tolist()
        chosen: list[Sketch] = []
        for label in labels:
            takes = [each for each in own if each.label == label]
            chosen += [takes[at] for at in random.permutation(len(takes))[:_TAKES]]
        chosen[0] = dataclasses.replace(chosen[0], label=labels[1])
        first, *others = (any(fault.kind != "clipped" for fault in faults) for faults in find_faults(chosen))
        caught.append(first)
        doubted += others
    return float(np.mean(caught)), float(np.mean(doubted))


def pointed_out() -> str:
    rows = [
        [f"`{name}`", role, *(f"{share:.1%}" for share in shares(sketches_by_person(name)))]
        for name, role in _DATA_SETS.items()
    ]
    return table(["Data", "Role", "Wrong labels pointed out", "Sound takes doubted"], rows)
