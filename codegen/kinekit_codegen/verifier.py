"""The templates that check a network's gestures: plain data, and the twin of the firmware's verifier.py."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinekit_codegen.gesture_signals import whole_numbers
from kinekit_codegen.program import Integers, table

# With these limits no cost overflows 16 bits.
MAX_CHANNELS, MAX_STEPS, LARGEST_MOVEMENT = 6, 24, 96
_FAR = 20000

_MAX_TEMPLATES = 1024
_STRICTNESS, _SLACK = 1024, 512
_ROW_WEIGHTS = 10
_NOISE = 2  # in a step. It is added to a template's size, so that a faint one is not too strict


def size_of(template: Integers) -> int:
    """About its distance from stillness."""
    return int(np.abs(template).sum()) + _NOISE * len(template)


def distances(template: Integers, movement: Integers) -> Integers:
    """For each step of the movement, that of the best stretch which ends there. Both are [step, channel]."""
    by_channel, padded = np.ascontiguousarray(movement.T, np.int16), np.full(len(movement) + 2, _FAR, np.int32)
    costs = padded[2:]
    earlier = together = np.zeros_like(costs)
    for row in template.astype(np.int16):
        gaps = np.abs(by_channel - row[:, None]).sum(axis=0, dtype=np.int16)
        costs[:], together = gaps + np.minimum(earlier, together), gaps + earlier
        earlier = np.minimum(padded[1:-1], padded[:-2])
    return costs.astype(np.int64)


@dataclass(frozen=True)
class Verifier:
    """`templates` is [template, step, channel]. `owners` has each one's gesture, in rising order."""

    templates: list[list[list[int]]]
    owners: list[int]

    def __post_init__(self) -> None:
        if not 1 <= len(self.templates) == len(self.owners) <= _MAX_TEMPLATES:
            raise ValueError(f"its verifier must have 1 to {_MAX_TEMPLATES} templates, each with its owner")
        if self.owners[0] or not set(np.diff(self.owners)) <= {0, 1}:
            raise ValueError("the owners of its verifier's templates must count up from 0")
        steps, channels = zip(*(each.shape for each in self._matrices), strict=True)
        if max(steps) > MAX_STEPS or not min(channels) == max(channels) <= MAX_CHANNELS:
            raise ValueError(f"its verifier's templates must have up to {MAX_STEPS} steps of the same few channels")

    @cached_property
    def _matrices(self) -> list[Integers]:
        return [whole_numbers(each, 2, -LARGEST_MOVEMENT, LARGEST_MOVEMENT, "templates") for each in self.templates]

    @property
    def channel_count(self) -> int:
        return len(self.templates[0][0])

    @property
    def gesture_count(self) -> int:
        return self.owners[-1] + 1

    @property
    def row_count(self) -> int:
        return sum(map(len, self.templates))

    @property
    def worth_in_weights(self) -> int:
        """Of the stage's allowance, in a step."""
        return _ROW_WEIGHTS * self.row_count

    @property
    def ram_bytes(self) -> int:
        return 750 + self.row_count * (MAX_CHANNELS + 4) + 8 * len(self.owners) + 4 * self.gesture_count

    def tables(self) -> str:
        lengths = np.array(list(map(len, self.templates)))
        ends, sizes = np.cumsum(lengths), list(map(size_of, self._matrices))
        entries = np.column_stack([ends - lengths, ends - 1, sizes, self.owners])
        rows = np.pad(np.vstack(self._matrices), [(0, 0), (0, MAX_CHANNELS - self.channel_count)]) + LARGEST_MOVEMENT
        return f"{table('_rows', rows, 'u1')}\n\n{table('_entries', entries, '<u2')}"

    def penalties(self, movement: Integers) -> Integers:
        """[step, gesture], in the units of the scores."""
        least = np.full((self.gesture_count, len(movement)), np.iinfo(np.int64).max)
        for template, owner in zip(self._matrices, self.owners, strict=True):
            np.minimum(least[owner], distances(template, movement) * _STRICTNESS // size_of(template), out=least[owner])
        return np.maximum(least.T - _SLACK, 0)
