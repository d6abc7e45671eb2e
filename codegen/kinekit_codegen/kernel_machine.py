"""What SVMs share: weighing kernels class by class, and the vote of every pair of classes, as libsvm counts it."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from kinekit_codegen.program import Integers, first_maximum, in_batches, indent, table

KERNEL_BITS = 15


def pair_vote(class_count: int, first_wins: str, scoring: str = "") -> str:
    """The end of a function. `first_wins` is a condition on `first`, `second` and `pair`, and on what the code
    `scoring` leaves for each pair. `votes` is zeroed here."""
    decision = indent(2, scoring, f"if {first_wins}:")
    return f"""\
for label in range({class_count}):
    votes[label] = 0
pair = 0
for first in range({class_count - 1}):
    for second in range(first + 1, {class_count}):
{decision}
            votes[first] += 1
        else:
            votes[second] += 1
        pair += 1
{first_maximum("votes", class_count)}"""


def count_pair_votes(row_count: int, class_count: int, first_wins: Callable[[int, int, int], np.ndarray]) -> Integers:
    votes = np.zeros((row_count, class_count), dtype=np.int64)
    for pair, (first, second) in enumerate(itertools.combinations(range(class_count), 2)):
        wins = first_wins(first, second, pair)
        votes[:, first] += wins
        votes[:, second] += ~wins
    return votes.argmax(axis=1)


class KernelMachine(ABC):
    """Kernels are within ±2^15. An intercept is weighed like a vector, by a kernel of its own called `unit`."""

    def __init__(self, class_sizes: list[int], weights: np.ndarray, intercepts: np.ndarray) -> None:
        self._class_sizes = class_sizes
        self._starts = np.cumsum([0, *class_sizes[:-1]])
        scale = 0xFFFF / max(weights.max(), np.abs(intercepts).max(), 1e-300)
        self._weights = np.rint(weights * scale).astype(np.int64)
        self._intercepts = np.rint(intercepts * scale).astype(np.int64)
        # One side of a comparison is a class's sum and the intercept, so each gets half of the range.
        largest = max(int(np.add.reduceat(self._weights, self._starts).max()), 0xFFFF)
        self._shift = (largest << KERNEL_BITS).bit_length() - 30

    @property
    def size(self) -> str:
        return f"{len(self._weights)} support vectors"

    def _constants(self) -> list[str]:
        classes = len(self._class_sizes)
        return [
            table("_ROW_COUNTS", self._class_sizes, "<i4"),
            table("_INTERCEPTS", self._intercepts, "<i4"),
            f"_SUMS = bytearray({4 * classes * classes})",
        ]

    def _body(self, kernel: str, pointer: str, weights: str, first: int, row_bytes: int, rest_bytes: int) -> str:
        """`kernel` is code that leaves the kernel of `row` in `dot`. The row's weights are then at `weights[first]`,
        and the next row is `rest_bytes` further on."""
        classes = len(self._class_sizes)
        rivals = range(classes - 1)
        own, other = f"sums[first * {classes - 1} + second - 1]", f"sums[second * {classes - 1} + first]"
        return f"""\
row_counts = ptr32(_ROW_COUNTS)
intercepts = ptr32(_INTERCEPTS)
votes = ptr32(_SUMS)
sums = ptr32(uint(votes) + {4 * classes})
row = {pointer}(_ROWS)
for label in range({classes}):
{indent(1, *(f"sum{r} = 0" for r in rivals))}
    end = uint(row) + row_counts[label] * {row_bytes}
    while uint(row) ^ end:  # viper would make a bool of a comparison first
{indent(2, kernel, *(f"sum{r} = ({weights}[{first + r}] * dot >> {self._shift}) + sum{r}" for r in rivals))}
        row = {pointer}(uint(row) + {rest_bytes})
{indent(1, *(f"sums[label * {classes - 1} + {r}] = sum{r}" for r in rivals))}
{pair_vote(classes, f"(intercepts[pair] * unit >> {self._shift}) + {own} > {other}")}"""

    def predict(self, features: Integers) -> Integers:
        return in_batches(self._predict_batch, features, len(self._weights))

    @abstractmethod
    def _kernels(self, features: Integers) -> tuple[Integers, Integers | int]:
        """For each row: the kernel of each vector, and `unit`."""

    def _predict_batch(self, features: Integers) -> Integers:
        kernels, unit = self._kernels(features)
        sums = [np.add.reduceat(kernels * weights >> self._shift, self._starts, axis=1) for weights in self._weights.T]

        def first_wins(first: int, second: int, pair: int) -> np.ndarray:
            return (self._intercepts[pair] * unit >> self._shift) + sums[second - 1][:, first] > sums[first][:, second]

        return count_pair_votes(len(features), len(self._class_sizes), first_wins)
