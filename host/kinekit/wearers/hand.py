"""A simulated hand in a glove: Lemak et al.'s three-link fingers, and sensors with an MPU-9250's errors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit.project.glove import FINGERS, SENSORS
from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.logs.unit_names import STANDARD_GRAVITY
from kinekit.recordings.recording import Recording

# Times in; the hand's rotation vector in degrees, and for each of FINGERS its MCP and PIP angles, out.
Movement: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]

_WRIST_TO_SENSOR_M = np.array([0, 0.05, 0.012])
_SENSOR_DELAY_S = 0.0059  # of the default low-pass
_DIFFERENCE_S = 2e-4


@dataclass(frozen=True)
class SensorErrors:
    """Offsets and scale errors have this size on every axis, each with a random sign. Noise is RMS."""

    gyro_offset_dps: float = 0.5
    accel_offset_g: float = 0.02
    scale: float = 0.01
    gyro_noise_dps: float = 0.1
    accel_noise_g: float = 0.008
    crooked_deg: float = 0
    delay_s: float = _SENSOR_DELAY_S


@dataclass(frozen=True)
class SimulatedHand:
    """The same seed is always the same hand and glove. `thumb_turn_deg` turns the thumb's plane out of the palm's."""

    seed: int = 0
    errors: SensorErrors = SensorErrors()
    sensors: Sequence[str] = SENSORS
    thumb_turn_deg: float = 0
    planes: Mapping[str, Rotation] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        planes = dict.fromkeys(FINGERS, Rotation.identity())
        planes["thumb"] = Rotation.from_rotvec(np.array([0, -0.85, 0.53]) * self.thumb_turn_deg, degrees=True)
        object.__setattr__(self, "planes", planes)

    def perform(self, movement: Movement, seconds: float, rate_hz: float = 100) -> Recording:
        """The sensors' readings, with the truth in columns such as `true.index.mcp`."""
        times_s = np.arange(round(seconds * rate_hz)) / rate_hz
        instants = [movement(times_s - self.errors.delay_s + step * _DIFFERENCE_S) for step in (-1, 0, 1)]
        hands = [(Rotation.from_rotvec(hand_deg, degrees=True).as_matrix(), joints) for hand_deg, joints in instants]
        columns: dict[str, Floats] = {}
        for name in self.sensors:
            before, now, after = (self._place(name, *hand) for hand in hands)
            acceleration_g = (before[1] - 2 * now[1] + after[1]) / _DIFFERENCE_S**2 / STANDARD_GRAVITY
            force_g = np.einsum("nji,nj->ni", now[0], acceleration_g + np.array([0, 0, 1]))
            rates_dps = _small_turns_deg(before[0].transpose(0, 2, 1) @ after[0]) / (2 * _DIFFERENCE_S)
            readings = self._spoil(name, force_g, rates_dps)
            columns |= {f"{name}.{axis}": column for axis, column in zip(AXES, readings.T, strict=True)}
        joints_deg = movement(times_s)[1]
        for number, finger in enumerate(FINGERS):
            columns |= {f"true.{finger}.mcp": joints_deg[:, number, 0], f"true.{finger}.pip": joints_deg[:, number, 1]}
        return Recording(f"simulated hand {self.seed}", times_s, columns)

    def _place(self, name: str, rotation: Floats, joints_deg: Floats) -> tuple[Floats, Floats]:
        """From the hand's matrices to the sensor's, and its positions. SciPy's rotations compose far more slowly."""
        position_m = rotation @ _WRIST_TO_SENSOR_M
        if name == "hand":
            return rotation, position_m
        number = FINGERS.index(name[:-1])
        size = np.random.default_rng([self.seed, number]).uniform(0.8, 1.2)
        position_m += rotation @ [(number - 2) * 0.018, 0.035 * size, 0]
        rotation = rotation @ self.planes[name[:-1]].as_matrix()
        lengths_m = [0.022] if name.endswith("1") else [0.045, 0.012]
        for joint, length_m in enumerate(lengths_m):
            rotation = _flexed(rotation, np.radians(joints_deg[:, number, joint]))
            position_m += rotation[:, :, 1] * length_m * size
        return rotation, position_m

    def _spoil(self, name: str, force_g: Floats, rates_dps: Floats) -> Floats:
        errors = self.errors
        random = np.random.default_rng([self.seed, 100 + SENSORS.index(name)])
        mounting = Rotation.from_rotvec(random.uniform(-1, 1, 3) * errors.crooked_deg, degrees=True)
        readings = np.hstack([mounting.apply(force_g, inverse=True), mounting.apply(rates_dps, inverse=True)])
        readings *= 1 + errors.scale * random.choice([-1, 1], 6)
        readings += random.choice([-1, 1], 6) * np.repeat([errors.accel_offset_g, errors.gyro_offset_dps], 3)
        readings += random.normal(size=readings.shape) * np.repeat([errors.accel_noise_g, errors.gyro_noise_dps], 3)
        limits = np.repeat([16, 2000], 3)
        return np.clip(readings, -limits, limits)


def _flexed(rotation: Floats, angles_rad: Floats) -> Floats:
    """Turned about its own -x."""
    x, y, z = rotation.transpose(2, 0, 1)
    cosines, sines = np.cos(angles_rad)[:, None], np.sin(angles_rad)[:, None]
    return np.stack([x, cosines * y - sines * z, sines * y + cosines * z], axis=2)


def _small_turns_deg(turns: Floats) -> Floats:
    """The rotation vectors of matrices that turn by less than 90°."""
    halves = (turns - turns.transpose(0, 2, 1))[:, [2, 0, 1], [1, 2, 0]] / 2
    angles_rad = np.arcsin(np.linalg.norm(halves, axis=1, keepdims=True))
    return np.degrees(halves / np.sinc(angles_rad / np.pi))
