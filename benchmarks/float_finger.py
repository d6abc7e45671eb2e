"""The firmware's finger filters in floats, without joint limits, to show what fixed point costs."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from benchmarks.float_orientation import remove_offsets, turned
from kinekit.project.sensor import Floats
from kinekit.recordings.logs.unit_names import STANDARD_GRAVITY

_LEAD_S = 0.0059


@dataclass
class Seen:
    """A vector in the flexion plane is the complex number y + iz, which flexion turns anticlockwise."""

    step_s: float
    offset_status: float
    swing_g: float
    swing_per_64mm: complex
    accel: Floats
    knuckle: Floats
    rates: Floats
    hand_rates: Floats

    @property
    def flexing_dps(self) -> float:
        return self.hand_rates[0] - self.rates[0]


class Filter(Protocol):
    def step(self, seen: Seen) -> float: ...


def _plane(vector: Floats) -> complex:
    return complex(vector[1], vector[2])


def _turn(angle_deg: float) -> complex:
    return complex(np.exp(1j * math.radians(angle_deg)))


def _angle_deg(measured: complex, expected: complex) -> float:
    return float(np.angle(measured * expected.conjugate(), deg=True))


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


class Switching:
    angle = 0.0
    error = 90.0

    def step(self, seen: Seen) -> float:
        self.angle += seen.flexing_dps * seen.step_s
        self.error = min(self.error + (0.5 + abs(seen.flexing_dps) / 64) * seen.step_s, 90)
        gravity = abs(_plane(seen.knuckle))
        if gravity > 0.4 and (error := math.degrees((seen.swing_g + 0.01) / gravity)) < self.error:
            self.angle, self.error = _angle_deg(_plane(seen.accel), _plane(seen.knuckle)), error
        return self.angle


class Madgwick:
    def __init__(self) -> None:
        self.matrix = np.eye(3)
        self.correction = np.zeros(3)

    def step(self, seen: Seen) -> float:
        trust = min(max((abs(_plane(seen.knuckle)) - 0.4) / 0.6, 0), 1)
        if trust and not seen.step_s:
            self.matrix = turned(self.matrix, np.array([-_angle_deg(_plane(seen.accel), _plane(seen.knuckle)), 0, 0]))
        self.matrix = turned(self.matrix, (seen.rates - seen.hand_rates @ self.matrix + self.correction) * seen.step_s)
        expected = seen.knuckle @ self.matrix
        gradient = np.cross(seen.accel, expected) / (expected @ expected + 0.25) * [trust, 1, 1]
        gradient += np.cross([1, 0, 0], self.matrix[0])
        self.correction = 3 / (1 + (seen.swing_g / 0.1) ** 2) * gradient / max(float(np.linalg.norm(gradient)), 1 / 256)
        return -2 * math.degrees(math.atan2(self.matrix[2, 1] - self.matrix[1, 2], 1 + np.trace(self.matrix)))


class Adaptive:
    angle = evidence = swing = trim = reach = 0.0
    steps = 0
    offset = hand_offset = 0j

    def step(self, seen: Seen) -> float:
        step_s, speed = seen.step_s, abs(seen.flexing_dps) * 1.024
        self.angle += (seen.flexing_dps + self.trim) * step_s
        wear = min(1 + speed**2 // 1024, 120) + (0 if seen.offset_status else 2)
        self.evidence -= self.evidence**2 * step_s * wear / 4
        if seen.offset_status:
            self._follow_turning(seen, speed)
        self.swing += (seen.swing_g - self.swing) * 8 * step_s
        self.steps += 1
        knuckle = _plane(seen.knuckle) - self.hand_offset
        gravity = abs(knuckle) ** 2
        if weight := min(max((gravity - 0.16) / 0.84, 0), 1) ** 2 / (1 + (self.swing / 0.6) ** 2) * step_s:
            self._follow_gravity(seen, knuckle, weight)
        if gravity <= 0.32 and seen.offset_status:
            self.trim -= self.trim * 2 * step_s
        return self.angle

    def _follow_turning(self, seen: Seen, speed: float) -> None:
        hand, own = _plane(seen.hand_rates) * 4.096, _plane(seen.rates) * 4.096
        turning = abs(hand) ** 2
        if turning > 1600 and abs(abs(own) ** 2 - turning) < turning / 4:
            weight = turning / 256 / (turning / 1024 + speed**2 / 2048 + 16) * seen.step_s
            self.evidence += weight
            expected = hand * _turn(self.angle - seen.flexing_dps * seen.step_s / 2)
            self.angle += math.degrees((own * expected.conjugate()).imag / turning) * weight / self.evidence

    def _follow_gravity(self, seen: Seen, knuckle: complex, weight: float) -> None:
        self.evidence += weight
        gravity, swing = abs(knuckle) ** 2, seen.swing_per_64mm
        measured, expected = _plane(seen.accel) - self.offset - self.reach * swing, knuckle * _turn(self.angle)
        if self.evidence < 0.125:
            self.angle += _angle_deg(measured, expected) * weight / self.evidence
            return
        correction = math.degrees(_within((measured * expected.conjugate()).imag / gravity, 1)) * weight / self.evidence
        self.angle += correction
        if self.evidence > 0.5:
            self.trim = _within(self.trim + correction / 8, 3)
        if self.steps % 4 == 1:
            left_over = measured - knuckle * _turn(self.angle)
            self.reach += _within((left_over * swing.conjugate()).real / (abs(swing) ** 2 + 0.25), 1) * seen.step_s * 2
            self.reach = min(max(self.reach, -0.5), 3)
        elif self.steps % 4 == 3:
            excess = _within(((measured - expected) * expected.conjugate()).real / (gravity + 0.25), 1) * weight * 4
            self.offset += excess * expected
            self.hand_offset -= excess * knuckle


FILTERS: dict[str, type[Filter]] = {"adaptive": Adaptive, "switching": Switching, "madgwick": Madgwick}


def joints_deg(name: str, steps_s: Floats, hand: Floats, first: Floats, second: Floats) -> Floats:
    """Rows of MCP and PIP."""
    motions, statuses = zip(*(remove_offsets(steps_s, motion) for motion in (hand, first, second)), strict=True)
    rates = [np.vstack([np.zeros(3), motion[:, 3:]]) for motion in motions]
    means = [(each[1:] + each[:-1]) / 2 for each in rates]
    per_metre = []
    for each in map(np.radians, rates):
        across = np.diff(each[:, 0]) / np.where(steps_s, steps_s, np.inf)
        per_metre.append((-(each[1:, 0] ** 2) - each[1:, 2] ** 2 + 1j * across) / STANDARD_GRAVITY)

    def moved(accel: Floats, change: complex) -> Floats:
        return np.clip(accel + np.array([0, change.real, change.imag]), -4, 4)

    filters = [FILTERS[name](), FILTERS[name]()]
    angles = np.zeros((len(steps_s), 3))
    for row, step_s in enumerate(steps_s):
        carried, swung_g = 0.035 * per_metre[0][row], 0.0
        for link, reach_m in ((1, 0.022), (2, 0.012)):
            swing = per_metre[link][row]
            size = abs(swing.real) + abs(swing.imag)
            accel, knuckle = moved(motions[link][row, :3], -reach_m * swing), moved(motions[0][row, :3], carried)
            seen = Seen(
                step_s,
                statuses[link][row],
                swung_g + reach_m * size,
                0.064 * swing,
                accel,
                knuckle,
                means[link][row],
                means[0][row],
            )
            angles[row, link] = filters[link - 1].step(seen)
            carried, swung_g = carried + 0.045 * swing * _turn(-angles[row, link]), 0.045 * size
    return np.diff(angles - _LEAD_S * np.column_stack([motion[:, 3] for motion in motions]))
