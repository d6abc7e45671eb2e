"""A simulated wearer who watches the pointer, in the multidirectional tapping task of ISO 9241-9."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.common import table
from benchmarks.desktop import Desktop, Trace, desktop, felt, least_jerk
from benchmarks.splices import RATE_HZ
from kinekit.project.pointer import PointerSettings
from kinekit.project.sensor import Floats
from kinekit.wearers.head_movements import wander

_CONDITIONS_PX = [(distance, width) for distance in (300, 700) for width in (32, 64)]
_TARGETS = 13
_LONGEST_TRIAL_S = 10
_LONGEST_RUN_S = 750
_CALIBRATING_S = 3  # without tremor, so that only pointing is measured
_DRIFT_S = 120
_LOOK_S = 0.1  # between decisions

# The wearer.
_VISUAL_DELAY_S = 0.2
_SETTLED_PX_PER_S = 60
_LONGEST_WAIT_S = 1
_GOOD_ENOUGH = 0.35  # of a target's width, from its middle
_NOISE = (0.1, 0.05)  # of a movement's size: along it, and across
_LEARNING_RATE = 0.3
_BELIEVABLE_GAINS = (10, 120)  # pixels a degree
_LARGEST_MOVE_DEG = 45
_SWAY_DEG = 0.1
_TREMOR_HZ = 5


@dataclass(frozen=True)
class Trial:
    seconds: float
    distance_px: float
    overshoot_px: float
    is_hit: bool


class Aimer:
    """It moves, waits until it sees the pointer settle, and corrects. It learns how far each size of movement goes."""

    def __init__(self, computer: Desktop, seed: int, tremor_deg: float, drift_dps: float = 0) -> None:
        self._computer = computer
        self._random = random = np.random.default_rng(seed)
        times_s = np.arange(_LONGEST_RUN_S * RATE_HZ) / RATE_HZ
        pace, size = wander(random, times_s, 1.5, 2).T
        cycles = _TREMOR_HZ * np.cumsum(1 + 0.04 * pace) / RATE_HZ
        angle = random.uniform(0, np.pi)
        tremor = np.outer(np.exp(0.25 * size) * np.sin(2 * np.pi * cycles), [np.cos(angle), np.sin(angle)])
        self._facing_deg = _SWAY_DEG * wander(random, times_s, 1.2, 2) + tremor_deg * tremor  # across and down
        self._facing_deg *= np.clip(times_s - _CALIBRATING_S, 0, 1)[:, None]
        self._errors = random.normal([0, 0, 0, 3, -2, 4], [0.004] * 3 + [0.1] * 3, (len(times_s), 6))
        self._errors[:, 3:] += drift_dps * np.minimum(times_s / _DRIFT_S, 1)[:, None]
        self._gains: dict[int, float] = defaultdict(lambda: PointerSettings().pixels_per_degree)
        self._felt = 0
        computer.power_up()
        self._wait(5)

    def select(self, target_px: Floats, width_px: float) -> Trial:
        """The first click ends it, wherever that is."""
        start_s, start_px, clicks = self._now_s, self._trace.places_px[-1], len(self._trace.clicks)

        def is_over() -> bool:
            return len(self._trace.clicks) > clicks or self._now_s > start_s + _LONGEST_TRIAL_S

        self._wait(_VISUAL_DELAY_S)
        while not is_over():
            seen_px = self._seen()
            if (distance_px := np.hypot(*(target_px - seen_px))) < _GOOD_ENOUGH * width_px:
                self._wait(_LOOK_S)
                continue
            octave, direction = round(np.log2(distance_px)), (target_px - seen_px) / distance_px
            size_deg = min(distance_px / self._gains[octave], _LARGEST_MOVE_DEG)
            self._wait(self._move(size_deg, direction) + _VISUAL_DELAY_S)
            until_s = self._now_s + _LONGEST_WAIT_S
            while not is_over() and self._now_s < until_s and self._sees_movement():
                self._wait(_LOOK_S)
            gain = np.clip((self._seen() - seen_px) @ direction / size_deg, *_BELIEVABLE_GAINS)
            self._gains[octave] += _LEARNING_RATE * (gain - self._gains[octave])
        has_clicked = len(self._trace.clicks) > clicks
        end_px = self._trace.places_px[self._trace.clicks[clicks] if has_clicked else -1]
        axis = (target_px - start_px) / np.hypot(*(target_px - start_px))
        is_hit = has_clicked and np.hypot(*(end_px - target_px)) <= width_px / 2
        return Trial(self._now_s - start_s, (end_px - start_px) @ axis, (end_px - target_px) @ axis, is_hit)

    @property
    def _now_s(self) -> float:
        return self._felt / RATE_HZ

    def _seen(self, earlier_s: float = 0) -> Floats:
        return self._trace.at(self._now_s - _VISUAL_DELAY_S - earlier_s)

    def _sees_movement(self) -> bool:
        period_s = 1 / _TREMOR_HZ  # so that it looks through its own tremor
        return bool(np.hypot(*(self._seen() - self._seen(period_s))) > _SETTLED_PX_PER_S * period_s)

    def _move(self, size_deg: float, direction: Floats) -> float:
        """Returns the seconds that it will take."""
        along, across = self._random.normal([1, 0], _NOISE)
        turn_deg = size_deg * (along * direction + across * direction[::-1] * [-1, 1])
        progress = least_jerk(seconds := 0.3 + 0.015 * size_deg)
        self._facing_deg[self._felt : self._felt + len(progress)] += np.outer(progress, turn_deg)
        self._facing_deg[self._felt + len(progress) :] += turn_deg
        return seconds

    def _motion(self, start: int, end: int) -> Floats:
        across, down = self._facing_deg[max(start - 1, 0) : end].T
        return felt(np.column_stack([0 * down, down, -across]))[start - end :] + self._errors[start:end]

    def _wait(self, seconds: float) -> None:
        start, self._felt = self._felt, self._felt + round(seconds * RATE_HZ)
        self._trace: Trace = self._computer.feel(self._motion(start, self._felt))


def _round_of(aimer: Aimer, distance_px: float, width_px: float) -> list[Trial]:
    """Each target is across the circle from the last. The way to the first is not scored."""
    angles = 2 * np.pi * (_TARGETS // 2) * np.arange(_TARGETS + 1) / _TARGETS
    targets_px = distance_px / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    return [aimer.select(target_px, width_px) for target_px in targets_px][1:]


def _throughput_bits_per_s(trials: Sequence[Trial]) -> float:
    """By the effective distance and width. The time has the dwell in it."""
    width_px = 4.133 * np.std([trial.overshoot_px for trial in trials], ddof=1)
    bits = np.log2(np.mean([trial.distance_px for trial in trials]) / width_px + 1)
    return float(bits / np.mean([trial.seconds for trial in trials]))


def _row(computer: Desktop, seeds: Sequence[int], tremor_deg: float = 0, drift_dps: float = 0) -> list[str]:
    rounds = []
    for seed in seeds:
        aimer = Aimer(computer, seed, tremor_deg, drift_dps)
        _round_of(aimer, 500, 48)  # for practice
        rounds += [_round_of(aimer, *condition) for condition in _CONDITIONS_PX]
    trials = [trial for each in rounds for trial in each]
    return [
        f"{np.mean(list(map(_throughput_bits_per_s, rounds))):.2f}",
        f"{np.mean([not trial.is_hit for trial in trials]):.1%} of {len(trials)}",
        f"{np.mean([trial.seconds for trial in trials]):.2f}",
    ]


def tapping(seeds: Sequence[int] = range(30, 34)) -> str:
    with desktop() as computer:
        rows = [["No tremor", *_row(computer, seeds)]]
        rows += [[f"A tremor of ±{size}° at {_TREMOR_HZ} Hz", *_row(computer, seeds, size)] for size in (0.5, 1.5)]
        rows.append(["Offsets that drift to 2 °/s in two minutes", *_row(computer, seeds, drift_dps=2)])
        rows.append(["Those offsets, and a tremor of ±0.5°", *_row(computer, seeds, 0.5, drift_dps=2)])
    with desktop(commands={"nod": "click"}) as computer:
        rows.append(["A nod is bound to `click` too, and none is made", *_row(computer, seeds)])
    return table(["Simulated wearer", "Throughput, bit/s", "Errors", "Seconds a target"], rows)
