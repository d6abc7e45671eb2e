"""Errors of tracking, as both the benchmarks and the tests count them."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit import Recording
from kinekit.project.sensor import Floats


def rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def quaternions(recording: Recording, prefix: str = "") -> Floats:
    return recording.columns([f"{prefix}q{part}" for part in "wxyz"])


def inclination_rms_deg(estimated: Floats, true: Floats) -> float:
    """Over the rows that have a truth."""
    scored = ~np.isnan(true).any(axis=1)
    first, second = (Rotation.from_quat(q[scored], scalar_first=True).inv().apply([0, 0, 1]) for q in (estimated, true))
    return rms(np.degrees(np.arctan2(np.linalg.norm(np.cross(first, second), axis=1), (first * second).sum(axis=1))))


def hinge_rms_deg(tracked: Recording, recording: Recording, align: bool) -> float:
    """After the first 10 s. With `align`, the mean error of seconds 10 to 15 is taken off."""
    errors = (tracked.numbers["index.mcp"] - recording.numbers["true.index.mcp"])[recording.times_s >= 10]
    if align:
        errors -= errors[recording.times_s[recording.times_s >= 10] < 15].mean()
    return rms(errors)


def joint_rms_deg(tracked: Recording, recording: Recording) -> dict[str, float]:
    """For each measured joint of a simulated glove."""
    joints = [name for name in tracked.numbers if f"true.{name}" in recording.numbers]
    return {name: rms(tracked.numbers[name] - recording.numbers[f"true.{name}"]) for name in joints}
