"""The paper's measures of practice, and its comparison of two groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from kinekit.errors import DataError
from kinekit.methods.coach.running import Decisions

SIGNIFICANT = 0.05


def scored_frames(decisions: Decisions) -> np.ndarray:
    progress = np.linspace(0, 1, len(decisions.times_s))
    return decisions.is_matched & (progress > 0.3) & (progress < 0.8)


def measures(decisions: Decisions, name: str) -> dict[str, float]:
    """RMS errors from 30% to 80% of the way through: of phase in seconds, of the path in metres, and two blends."""
    if not (scored := scored_frames(decisions)).any():
        raise DataError(f"The middle of {name} does not match the lesson's movement. Check the file and the model.")
    phase, path = np.abs(decisions.late_s[scored]), np.linalg.norm(decisions.errors_m[scored], axis=1)
    errors = {"F_ph": phase, "F_tr": path, "F_4": phase + 4 * path, "F_10": phase + 10 * path}
    return {key: float(np.sqrt(np.mean(values**2))) for key, values in errors.items()}


@dataclass(frozen=True)
class GroupTest:
    """`p` is one-sided, for the first group's error being lower. It and `t` are None if `declined` gives a reason."""

    shapiro: tuple[float, float]
    levene: float
    t: float | None
    p: float | None
    declined: str | None


def compare_groups(first: Sequence[float], second: Sequence[float]) -> GroupTest:
    if min(len(first), len(second)) < 3:
        raise DataError("Comparing groups needs three recordings in each. Add more.")
    if not (np.ptp(first) and np.ptp(second)):
        return GroupTest((0, 0), 0, None, None, "a group does not vary")
    normality = stats.shapiro(first), stats.shapiro(second)
    spread = stats.levene(first, second, center="mean")
    conditions = (float(normality[0].statistic), float(normality[1].statistic)), float(spread.statistic)
    if min(test.pvalue for test in normality) < SIGNIFICANT:
        return GroupTest(*conditions, None, None, "a group is not normal")
    if spread.pvalue < SIGNIFICANT:
        return GroupTest(*conditions, None, None, "the variances differ")
    test = stats.ttest_ind(second, first, alternative="greater")
    return GroupTest(*conditions, float(test.statistic), float(test.pvalue), None)


@dataclass(frozen=True)
class Practice:
    """`decisions` and `measures` are by file. `tests` is by measure, and is empty without a second group."""

    decisions: dict[str, Decisions]
    measures: dict[str, dict[str, float]]
    tests: dict[str, GroupTest]
