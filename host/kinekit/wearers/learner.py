"""A simulated person at the coach paper's exercise: the hand draws half an ellipse, and the foot taps once a period.

It tests the control loop. How it learns is made up, and says nothing about people.
"""

import itertools
import zlib
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.recording import Recording
from kinekit.simulation.board import SimulatedBoard
from kinekit.wearers.head import Script, ideal_motion

RATE_HZ = 100
PERIOD_S = 2.4
LIMBS = ("hand", "foot")
# How rounded the straight stroke is, in metres, and how late the foot is. Any other style is made up.
STYLES = {"correct": (0.0, 0.0), "early": (0.14, -0.3), "late": (0.14, 0.3)}

_POINTS = round(PERIOD_S * RATE_HZ)
_PHASES = np.arange(_POINTS) / _POINTS
_TAP_PHASE = 0.6
_REACTION_S = 0.25
_REST_S = 3
_RING = {"up": [0, 0, 1], "right": [1, 0, 0], "down": [0, 0, -1], "left": [-1, 0, 0]}  # in the sensor's frame


def _smooth(values: Floats, seconds: float) -> Floats:
    smooth: Floats = gaussian_filter1d(values, seconds * RATE_HZ, axis=0, mode="wrap")
    return smooth - smooth.mean(axis=0)


_SINES = np.sin(2 * np.pi * _PHASES)
PATH_M = _smooth(np.column_stack([0.18 * np.cos(2 * np.pi * _PHASES), 0 * _SINES, 0.2 * np.maximum(_SINES, 0)]), 0.08)
_SAG = _smooth(np.outer(np.minimum(_SINES, 0), [0, 0, 1]), 0.08)


@dataclass
class Learner:
    """`roll_deg` is how the forearm is turned about its own axis."""

    seed: int
    style: str = "correct"
    roll_deg: float = 0
    fault_m: Floats = field(init=False)
    late_s: float = field(init=False)

    def __post_init__(self) -> None:
        invented = np.random.default_rng(zlib.crc32(self.style.encode())).uniform([0.05, -0.4], [0.2, 0.4])
        sag_m, self.late_s = STYLES.get(self.style, invented.tolist())
        self._random = np.random.default_rng(self.seed)
        self.fault_m = sag_m * _SAG
        self.path_m = PATH_M + self.fault_m  # of the last cycle
        self._settled_m = self.path_m
        self._pose = Rotation.from_euler("y", self.roll_deg, degrees=True)
        # A bare MPU-9250's errors, but for the gyroscope's offsets, which a rest at power-up brings down to this.
        self._gains = 1 + self._random.uniform(-0.03, 0.03, 12)
        self._offsets = self._random.uniform(-1, 1, 12) * np.tile(np.repeat([0.06, 0.1], 3), 2)

    @property
    def errors(self) -> tuple[float, float]:
        """The true RMS error of the path in metres, and of the foot in seconds. The hand's own beat is the clock."""
        delays = range(-_POINTS // 2, _POINTS // 2)
        gaps_m = [np.sqrt(((PATH_M + self.fault_m - np.roll(PATH_M, n, 0)) ** 2).sum(axis=1).mean()) for n in delays]
        return float(min(gaps_m)), abs(self.late_s - delays[int(np.argmin(gaps_m))] / RATE_HZ)

    def rest(self, seconds: float) -> Floats:
        still = np.tile([*self._pose.inv().apply([0, 0, 1]), 0, 0, 0, 0, 0, 1, 0, 0, 0], (round(seconds * RATE_HZ), 1))
        return self._sensed(still)

    def cycle(self) -> Floats:
        """One period of the hand's and the foot's sensors. What was learned in the last one blends in."""
        aim_m = PATH_M + self.fault_m + _smooth(self._random.normal(0, 0.02, (_POINTS, 3)), 0.25)
        blend = (0.5 - 0.5 * np.cos(np.pi * _PHASES))[:, None]
        self.path_m = self._settled_m * (1 - blend) + aim_m * blend
        padded = np.vstack([self._settled_m[-2:], self.path_m, aim_m[:2]])
        self._settled_m = aim_m
        phases = np.arange(-2, _POINTS + 2) / _POINTS
        wrist = Rotation.from_rotvec(np.outer(np.sin(2 * np.pi * phases), [5, 4, 6]), degrees=True) * self._pose
        tap_s = (phases - _TAP_PHASE) * PERIOD_S - self.late_s - self._random.normal(0, 0.02)
        ankle = Rotation.from_rotvec(np.outer(np.exp(-0.5 * (tap_s / 0.1) ** 2), [20, 0, 0]), degrees=True)
        limbs = ideal_motion(wrist, padded, RATE_HZ), ideal_motion(ankle, ankle.apply([0, 0.1, 0]), RATE_HZ)
        return self._sensed(np.hstack(limbs)[2:-2])

    def feel(self, motor: str, phase: float) -> None:
        if motor == "foot":
            gap = (phase + _REACTION_S / PERIOD_S - _TAP_PHASE - self.late_s / PERIOD_S + 0.5) % 1 - 0.5
            self.late_s = float(np.clip(self.late_s + self._random.normal(0.3, 0.1) * gap * PERIOD_S, -0.5, 0.5))
        else:  # it is remembered for the part of the path where it was felt
            nearness = np.exp(-0.5 * (((_PHASES - phase + 0.5) % 1 - 0.5) / 0.12) ** 2)
            step_m = self._pose.apply(_RING[motor]) * self._random.normal(0.015, 0.005)
            self.fault_m = self.fault_m + np.outer(nearness - nearness.mean(), step_m)

    def practise(self, board: SimulatedBoard, cycles: int, cues: str = "on") -> list[tuple[float, str]]:
        """Wear a running board. `cues` is "on", "off", or "scrambled": felt at random places and moments.

        Returns when each motor began a cue.
        """
        onsets: list[tuple[float, str]] = []
        last_on_s = dict.fromkeys(board.motor_levels, -1.0)
        board.perform(self.rest(_REST_S), RATE_HZ)
        board.run_unread(_REST_S)
        started_s, ticks = board.now_s(), itertools.count(1)
        for _ in range(cycles):
            board.feel_more(self.cycle())
            for _ in range(_POINTS):
                board.run_unread(max(next(ticks) / RATE_HZ + started_s - board.now_s(), 0))
                phase = (board.sensor.samples_taken / RATE_HZ - _REST_S) / PERIOD_S % 1
                for motor in (name for name, level in board.motor_levels.items() if level):
                    if board.now_s() - last_on_s[motor] > 0.2:
                        onsets.append((board.now_s(), motor))
                        self._take(motor, phase, cues)
                    last_on_s[motor] = board.now_s()
        return onsets

    def _take(self, motor: str, phase: float, cues: str) -> None:
        if cues == "on":
            self.feel(motor, phase)
        elif cues == "scrambled":
            self.feel(motor if motor == "foot" else str(self._random.choice(list(_RING))), self._random.random())

    def _sensed(self, motion: Floats) -> Floats:
        noise = self._random.normal(size=motion.shape) * np.tile(np.repeat([0.008, 0.1], 3), 2)
        return motion * self._gains + self._offsets + noise


def perform(script: Script, seed: int) -> Recording:
    """Each part is a style, or "" for a rest."""
    parts, labels = [], []
    for style, seconds in script:
        learner = Learner(seed, style or "correct")
        motion = (
            np.vstack([learner.cycle() for _ in range(int(seconds / PERIOD_S) + 1)]) if style else learner.rest(seconds)
        )
        parts.append(motion[: round(seconds * RATE_HZ)])
        labels += [style] * len(parts[-1])
    columns = dict(zip([f"{limb}.{axis}" for limb in LIMBS for axis in AXES], np.vstack(parts).T, strict=True))
    return Recording(
        "simulated learner", np.arange(len(labels)) / RATE_HZ, columns, {"label": np.array(labels, object)}
    )
