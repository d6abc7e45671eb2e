"""The firmware's offset learning and orientation filter in floats, to show what fixed point costs."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit.project.sensor import Floats


def remove_offsets(steps_s: Floats, motion: Floats) -> tuple[Floats, Floats]:
    """Returns the corrected motion, and for each row 0 (offsets unknown), 1 (known) or 2 (just measured)."""
    corrected, statuses = motion.copy(), np.zeros(len(motion))
    offsets, rest_rates, last_rates, first_means = np.zeros(3), np.zeros(3), np.zeros(3), np.zeros(6)
    known, blocks, start, elapsed_s = False, 0, 0, 0.0
    for row, step_s in enumerate(steps_s):
        corrected[row, 3:] -= offsets
        statuses[row] = known
        if (elapsed_s := elapsed_s + step_s) < 0.25 - 1e-9:
            continue
        means = motion[start : row + 1].mean(axis=0)
        start, elapsed_s = row + 1, 0
        tolerances = np.repeat([0.008, 0.4] if known else [0.03, 2.5], 3)
        if (np.abs(means - first_means) > tolerances).any() or np.abs(means[3:]).max() > 30:
            blocks = 0
        if blocks:
            rest_rates += (last_rates - rest_rates) / min(blocks, 40)
        else:
            first_means = means
        last_rates = means[3:]
        if blocks >= 5 and (not known or blocks >= 80 or np.abs(rest_rates - offsets).max() <= 2):
            offsets, known, statuses[row] = rest_rates.copy(), True, 2
        blocks += 1
    return corrected, statuses


def turned(matrix: Floats, turn_deg: Floats) -> Floats:
    """A rotation matrix, turned about its body's axes."""
    x, y, z = turn = np.radians(turn_deg)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    angle = np.linalg.norm(turn) + 1e-12
    return matrix @ (np.eye(3) + np.sin(angle) / angle * cross + 2 * (np.sin(angle / 2) / angle) ** 2 * cross @ cross)


def orientations(steps_s: Floats, motion: Floats) -> Rotation:
    motion, statuses = remove_offsets(steps_s, motion)
    matrix = Rotation.align_vectors([[0, 0, 1]], motion[:1, :3])[0].as_matrix()
    lean, trim, correction, age_s = np.zeros(2), np.zeros(3), np.zeros(3), 1.0
    matrices = []
    for step_s, (accel, rates), status in zip(steps_s, motion.reshape(-1, 2, 3), statuses, strict=True):
        if status == 2:
            trim[:] = 0
        matrices.append(matrix := turned(matrix, (rates - trim + correction) * step_s))
        lag_s = age_s / 3
        lean += (matrix[:2] @ accel - lean) * 2 * step_s / lag_s
        correction = np.degrees(np.clip([lean[1], -lean[0]], -1, 1) @ matrix[:2]) / lag_s
        if age_s < 9:
            age_s += step_s
        elif np.linalg.norm(lean) < 800 / 16384 and np.abs(rates).max() <= 30:
            trim = np.clip(trim - correction * step_s / 32, -2, 2)
    return Rotation.from_matrix(matrices)
