"""Multiple-instance learning of a small network.

The judge is asked many times during a movement, and one yes is a command. So a gesture is a bag of rows whose best has
to pass, and each second of anything else is a bag whose best has to fail.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from benchmarks.judge.candidates import AXIS, MEASURES, SAMPLE, SIDE
from benchmarks.judge.lessons import Lesson
from kinekit.project.sensor import Floats, Integers

PER_OCTAVE = 16
LARGEST_WEIGHT = 127 / 32

# What a mistake costs, by the lesson's kind. Any other costs 1.
COSTS = {"desk": 3.0, "looking": 2.0, "real burst": 2.0, "real slow": 2.0, "real part": 1.0}
COSTS |= {"slower": 1.5, "real nod": 2.0, "glance": 3.0, "too_small": 1.5, "diagonal": 2.0, "carried": 2.0, "tilt": 1.5}
_WRONG_GESTURE_COST = 1.0
_HASTE_COST = 0.25  # of a gesture that has not counted by the first half of its rows
_DECAY = 1e-4
_JITTER_OCTAVES = 0.12
_STEPS = 2400
_STEPS_A_ROUND = 80  # after which the rows that matter are chosen afresh
_ROWS_A_BAG = 6


@dataclass(frozen=True)
class Bags:
    """Each bag's rows are together. `signs` is 1 for a gesture, and else -1."""

    inputs: Floats  # [row, measure], in octaves
    numbers: Integers  # of each row's bag
    signs: Floats
    costs: Floats

    @classmethod
    def of(cls, shown: Sequence[tuple[Lesson, Integers]], centres: Integers) -> Self:
        bags: list[tuple[Integers, int, float]] = []
        for lesson, rows in shown:
            cost, is_meant = COSTS.get(lesson.kind, 1), meant(lesson, rows)
            if len(own := rows[is_meant]):
                bags += [(own, 1, cost), (own[: len(own) // 2 + 1], 1, cost * _HASTE_COST)]
            others = rows[~is_meant]
            seconds = np.split(others, np.flatnonzero(np.diff(others[:, SAMPLE] // lesson.rate_hz)) + 1)
            bags += [(each, -1, cost if lesson.axis is None else _WRONG_GESTURE_COST) for each in seconds if len(each)]
        parts, signs, costs = zip(*bags, strict=True)
        inputs = (np.vstack(parts)[:, MEASURES:] - centres).astype(np.float32) / PER_OCTAVE
        return cls(inputs, np.repeat(np.arange(len(parts)), list(map(len, parts))), np.array(signs), np.array(costs))


def clean_nod(shown: Sequence[tuple[Lesson, Integers]]) -> Integers:
    """Its measures as it ends. They centre the inputs, which the firmware's near_misses.py relies on."""
    ends = [rows[-1] for lesson, rows in shown if (lesson.kind, lesson.setting) == ("single_nod", "rest") and len(rows)]
    centres: Integers = np.median(ends, axis=0)[MEASURES:].astype(int)
    return centres


def meant(lesson: Lesson, rows: Integers) -> np.ndarray:
    is_meant: np.ndarray = (rows[:, AXIS] == lesson.axis) & (rows[:, SIDE] * lesson.side >= 0)
    return is_meant


@dataclass(frozen=True)
class Network:
    """One hidden layer of rectifiers."""

    weights: Floats  # [measure, unit]
    biases: Floats
    votes: Floats
    offset: Floats

    def levels(self, inputs: Floats) -> Floats:
        return np.maximum(inputs @ self.weights + self.biases, 0)

    def log_odds(self, inputs: Floats) -> Floats:
        return self.levels(inputs) @ self.votes + self.offset


def _rows_that_matter(bags: Bags, log_odds: Floats, random: np.random.Generator) -> Integers:
    """Each bag's best few, but for most of the bags that are far from passing by mistake."""
    starts = np.flatnonzero(np.diff(bags.numbers, prepend=-1))
    best = np.maximum.reduceat(log_odds, starts)
    is_live = (bags.signs > 0) | (best > -7) | (random.random(len(best)) < 0.05)
    rows = np.flatnonzero(is_live[bags.numbers] & (log_odds > best[bags.numbers] - 5))
    rows = rows[np.argsort(1000.0 * bags.numbers[rows] - log_odds[rows])]
    return rows[np.arange(len(rows)) - np.searchsorted(bags.numbers[rows], bags.numbers[rows]) < _ROWS_A_BAG]


def _gradients(network: Network, inputs: Floats, numbers: Integers, bags: Bags) -> list[Floats]:
    """Of the logistic loss of each bag's best row."""
    log_odds, is_first = network.log_odds(inputs), np.diff(numbers, prepend=-1) > 0
    is_best = log_odds == np.maximum.reduceat(log_odds, np.flatnonzero(is_first))[np.cumsum(is_first) - 1]
    inputs, signs, costs = inputs[is_best], bags.signs[numbers[is_best]], bags.costs[numbers[is_best]]
    slopes = (-signs * costs * expit(-signs * log_odds[is_best]) / bags.costs[bags.signs > 0].sum()).astype(np.float32)
    levels = network.levels(inputs)
    inner = slopes[:, None] * network.votes * (levels > 0)
    return [
        inputs.T @ inner + 2 * _DECAY * network.weights,
        inner.sum(axis=0),
        slopes @ levels + 2 * _DECAY * network.votes,
        slopes.sum(keepdims=True),
    ]


def trained(bags: Bags, units: int, seed: int = 0) -> Network:
    """By Adam. Every weight stays within what a byte holds."""
    random = np.random.default_rng(seed)
    weights = random.normal(0, 0.15, (bags.inputs.shape[1], units))
    initial = weights, -bags.inputs.mean(axis=0) @ weights, np.where(np.arange(units) % 4, -0.3, 0.3), np.zeros(1)
    values: list[np.ndarray] = [each.astype(np.float32) for each in initial]
    network, means, squares = Network(*values), [0 * each for each in values], [0 * each for each in values]
    for step in range(_STEPS):
        if step % _STEPS_A_ROUND == 0 or step in (5, 15, 30, 50):
            rows = _rows_that_matter(bags, network.log_odds(bags.inputs), random)
            chosen, numbers = bags.inputs[rows], bags.numbers[rows]
            jitter = _JITTER_OCTAVES * random.standard_normal((2 * len(rows), chosen.shape[1]), np.float32)
        inputs = chosen + jitter[random.integers(len(rows)) :][: len(rows)]
        rate = 0.03 * min((step + 1) / 30, 1) * np.cos(np.pi / 2 * step / _STEPS) ** 2
        for value, mean, square, slope in zip(
            values, means, squares, _gradients(network, inputs, numbers, bags), strict=True
        ):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            value -= rate * mean / (np.sqrt(square / (1 - 0.99 ** (step + 1))) + 1e-8)
        for value in values[:-1]:
            np.clip(value, -LARGEST_WEIGHT, LARGEST_WEIGHT, out=value)
    return network
