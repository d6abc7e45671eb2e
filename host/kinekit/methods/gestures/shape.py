"""What the HMMs observe: NumPy twins of the firmware's shape features and symbols, equal bit for bit.

`frames` has a row for each of the trail's frames: w x y z (Q14), the distance from the last, then yaw, pitch and roll.
"""

import numpy as np

from kinekit.project.sensor import Integers

STEPS = 24
FEATURES_WITHOUT_GRAVITY, FEATURES_WITH_GRAVITY = 8, 12
_HALF_TURN = 180 << 8


def _root(squares: Integers) -> Integers:
    return np.sqrt(np.maximum(squares, 0)).astype(np.int64)


def evenly_spaced(points: Integers, distances: Integers) -> Integers:
    """Points at equal distances along a path. `distances` are from each point to the next."""
    reached = np.cumsum(distances)
    due = reached[-1] * np.arange(STEPS + 1) // STEPS
    before = np.searchsorted(reached, due)
    shares = (due - reached[before] + distances[before] << 8) // (distances[before] + 1)
    spaced: Integers = points[before] + ((points[before + 1] - points[before]) * shares[:, None] >> 8)
    return spaced


def upward(frames: Integers) -> Integers:
    """In the sensor's frame at the start, Q14."""
    w, x, y, z = frames[0, :4]
    return np.array([x * z - w * y >> 13, y * z + w * x >> 13, 16384 - (x * x + y * y >> 13)])


def rotation_path(frames: Integers) -> Integers:
    """The vector part of the rotation from the first pose, Q13."""
    poses = evenly_spaced(frames[:, :4], frames[1:, 4])
    w, vector = frames[0, 0], frames[0, 1:4]
    path: Integers = w * poses[:, 1:] - vector * poses[:, :1] - np.cross(vector, poses[:, 1:]) >> 15
    return path


def describe_rotation(path: Integers, up: Integers) -> Integers:
    about = path @ up >> 14
    return describe(np.column_stack([path, _root((path**2).sum(axis=1) - about**2), about]), 3)


def describe(points: Integers, sized: int) -> Integers:
    """Progress, straightness, then each signal's place and direction. The first `sized` signals set the scale."""
    points = points - points.sum(axis=0) // len(points)
    steps = np.diff(points, axis=0)
    size = _root((points[1:, :sized] ** 2).sum(axis=1)).max() + 1
    stride = _root((steps[:, :sized] ** 2).sum(axis=1)).sum() // STEPS + 1
    pairs = np.stack([(points[1:] << 10) // size, (steps << 10) // stride], axis=2).reshape(STEPS, -1)
    straightness = np.full(STEPS, (size << 11) // (stride * STEPS))
    return np.clip(np.column_stack([(np.arange(STEPS) << 10) // STEPS, straightness, pairs]), -2048, 2048)


def symbols(frames: Integers, levels: int, roll_levels: int) -> Integers:
    yaws, pitches, rolls = frames[:, 5:].T
    yaws = (yaws - yaws[0] + _HALF_TURN) % (2 * _HALF_TURN) * levels // _HALF_TURN
    pitches = (pitches + _HALF_TURN // 2) * levels // _HALF_TURN
    rolls = (rolls + _HALF_TURN) % (2 * _HALF_TURN) * roll_levels // (2 * _HALF_TURN)
    rings = np.select([pitches <= 0, pitches >= levels - 1], [0, 1], 2 + (pitches - 1) * roll_levels + rolls)
    numbers: Integers = 1 + 2 * levels * rings + yaws
    return numbers
