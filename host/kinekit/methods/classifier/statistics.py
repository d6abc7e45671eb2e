"""Do classifiers differ? The tests that Borowska-Terka and Strumillo use, on one score for each fold."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

SIGNIFICANT = 0.05


@dataclass(frozen=True)
class Differences:
    """The p-values of Friedman's test of all, None below three classifiers, and of Wilcoxon's test of each pair."""

    friedman: float | None
    wilcoxon: dict[tuple[str, str], float]
    fold_count: int

    @property
    def can_tell_pairs(self) -> bool:
        """With five folds or fewer, not even a clean sweep is significant."""
        return 2 ** (1 - self.fold_count) < SIGNIFICANT


def differences(scores: Mapping[str, Sequence[float]]) -> Differences:
    table = np.array(list(scores.values()))
    friedman = None
    if len(table) >= 3:
        friedman = float(stats.friedmanchisquare(*table).pvalue) if np.ptp(table, axis=0).any() else 1.0
    wilcoxon = {}
    for first, second in itertools.combinations(scores, 2):
        gaps = np.round(np.subtract(scores[first], scores[second]), 12)  # or float noise would break ties
        wilcoxon[first, second] = float(stats.wilcoxon(gaps[gaps != 0]).pvalue) if np.count_nonzero(gaps) > 1 else 1.0
    return Differences(friedman, wilcoxon, table.shape[1])
