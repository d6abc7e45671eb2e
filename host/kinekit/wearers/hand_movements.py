"""Things for a simulated hand to do. Each starts flat, palm down and at rest."""

from typing import Literal

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.wearers import inventions
from kinekit.wearers.hand import Movement
from kinekit.wearers.head import RESTS, Script

# MCP and PIP of the thumb, the index finger and the other three.
SHAPES = {
    "open": [(0, 0)] * 5,
    "fist": [(45, 55)] + [(85, 95)] * 4,
    "point": [(45, 55), (0, 5)] + [(85, 95)] * 3,
    "pinch": [(35, 35), (45, 50)] + [(15, 15)] * 3,
}
_SIGN_HAND_DEG, _SIGN_JOINT_DEG = 30, 100


def ease(times_s: Floats, start_s: float, length_s: float) -> Floats:
    """From 0 to 1 with the least jerk, as a limb moves."""
    part = np.clip((times_s - start_s) / length_s, 0, 1)
    return part**3 * (10 - 15 * part + 6 * part**2)


def grasp(seconds: float, rest_s: float = 0.2) -> Movement:
    """The paper's test: the straight finger rises to -28° in a third of the time, then curls to 90° and 85°."""

    def movement(times_s: Floats) -> tuple[Floats, Floats]:
        rise, curl = ease(times_s, rest_s, seconds / 3), ease(times_s, rest_s + seconds / 3, 2 * seconds / 3)
        joints_deg = np.column_stack([-28 * rise + 118 * curl, 85 * curl])
        return np.zeros((len(times_s), 3)), np.repeat(joints_deg[:, None], 5, axis=1)

    return movement


def exercise(hand: Literal["still", "waving", "sideways"], rest_s: float = 3) -> Movement:
    """After a rest, each joint opens and closes at its own pace. Sideways, the flexion planes are horizontal."""

    def movement(times_s: Floats) -> tuple[Floats, Floats]:
        begun = ease(times_s, rest_s, 1.5)[:, None]
        moving_s = (times_s - rest_s)[:, None]
        hand_deg = np.zeros((len(times_s), 3))
        if hand == "waving":
            hand_deg = begun * [35, 30, 40] * np.sin(2 * np.pi * moving_s * [0.7, 0.31, 0.53])
        elif hand == "sideways":
            hand_deg = begun * np.array([0.0, 90, 0])
        joints_deg = begun * 42 * (1 - np.cos(2 * np.pi * moving_s * np.linspace(0.23, 0.61, 10)))
        return hand_deg, joints_deg.reshape(-1, 5, 2)

    return movement


def shapes(script: Script, seed: int = 0) -> Movement:
    """One of SHAPES after another, while the hand sways; a blank is an open hand. Any other name is a sign that is
    made up, from an open hand at rest."""
    starts_s = np.cumsum([0, *(seconds for _, seconds in script)])
    targets = [np.array(SHAPES.get(name, SHAPES["open"])) for name, _ in script]
    signs = [("" if name in (*SHAPES, *RESTS) else name, seconds) for name, seconds in script]
    sway_deg = np.array([15, 20, 20]) * (not any(name for name, _ in signs))

    def movement(times_s: Floats) -> tuple[Floats, Floats]:
        invented = inventions.performance(signs, times_s, 8, seed)
        joints_deg = np.repeat(
            _SIGN_JOINT_DEG * invented[:, 3:, None] ** 2 / (1 + invented[:, 3:, None] ** 2), 2, axis=2
        )
        for start_s, change in zip(starts_s, np.diff(targets, axis=0, prepend=0), strict=False):
            joints_deg += ease(times_s, start_s, 0.4)[:, None, None] * change
        swaying = ease(times_s, starts_s[1], 2) * (1 - ease(times_s, starts_s[-1] - 2, 2))
        hand_deg = swaying[:, None] * sway_deg * np.sin(2 * np.pi * np.outer(times_s, [0.2, 0.13, 0.09]))
        return hand_deg + _SIGN_HAND_DEG * invented[:, :3], joints_deg

    return movement


def calibration_dance(script: Script) -> Movement:
    """Still in the script's first task, turning in its second, and making fists in its third."""
    starts_s = np.cumsum([0, *(seconds for _, seconds in script)])
    _, turning_s, fists_s = (start_s for start_s, (task, _) in zip(starts_s, script, strict=False) if task)

    def movement(times_s: Floats) -> tuple[Floats, Floats]:
        waves = np.sin(2 * np.pi * np.outer(times_s, [0.6, 0.45, 0.33]))
        # Nobody's wrist is quite still while they make fists.
        hand_deg = (ease(times_s, turning_s - 0.5, 0.6) - 0.93 * ease(times_s, fists_s - 2.5, 1))[:, None] * waves * 35
        closing = (1 - np.cos(2 * np.pi * 0.25 * np.maximum(times_s - fists_s, 0))) / 2
        return hand_deg, closing[:, None, None] * np.array(SHAPES["fist"])

    return movement
