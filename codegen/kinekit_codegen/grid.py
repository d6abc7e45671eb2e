"""Puts a model's inputs and points on one grid of small integers, and takes dot products on it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kinekit_codegen.program import INPUT_LIMIT, LARGEST_WORD, Integers, indent, table

_MOST_UNROLLED = 64  # features; beyond this, dot products are loops


@dataclass(frozen=True)
class Grid:
    """An input is clamped, and then becomes (input - low) * factor >> shift."""

    lows: Integers
    highs: Integers
    factors: Integers
    shifts: Integers

    @classmethod
    def covering(cls, lows: np.ndarray, highs: np.ndarray, steps_per_count: np.ndarray) -> Self:
        lows, highs = _bounds(lows, highs)
        shifts = np.minimum(np.floor(np.log2((1 << 29) / ((highs - lows) * steps_per_count))), 29).astype(np.int64)
        return cls(lows, highs, np.rint(steps_per_count * 2.0**shifts).astype(np.int64), shifts)

    def place(self, points: np.ndarray) -> Integers:
        return np.rint((points - self.lows) * self.factors / 2.0**self.shifts).astype(np.int64)

    def apply(self, features: Integers) -> Integers:
        """What `reading` leaves in the inputs."""
        clamped = np.clip(features, self.lows, self.highs) - self.lows
        return (clamped * self.factors + (1 << self.shifts >> 1)) >> self.shifts

    def constants(self, input_count: int) -> list[str]:
        rows = np.column_stack([self.lows, self.highs, self.factors, 1 << self.shifts >> 1, self.shifts])
        return [table("_GRID", rows, "<i4"), f"_INPUTS = bytearray({4 * input_count})"]

    def reading(self, centres: str = "") -> str:
        """Code that fills `inputs` from `features`, and `norm` with the sum of their squares."""
        return f"""\
inputs = ptr32(_INPUTS)
grid = ptr32(_GRID)
norm = 0
for at in range({len(self.lows)}):
    value = features[at]
    value = grid[0] if value < grid[0] else grid[1] if value > grid[1] else value
    value = ((value - grid[0]) * grid[2] + grid[3] >> grid[4]){centres}
    inputs[at] = value
    norm += value * value
    grid = ptr32(uint(grid) + 20)"""


def finest_scale(lows: np.ndarray, highs: np.ndarray, gains: np.ndarray) -> float:
    """The most steps to a unit of gain at which no sum of squares on the grid can overflow."""
    lows, highs = _bounds(lows, highs)
    # Rounding adds up to a step to each coordinate, and a factor may be a hundredth high.
    return (np.sqrt(LARGEST_WORD) - 2 * np.sqrt(len(gains))) / (1.01 * np.linalg.norm((highs - lows) * gains))


def require_within_limit(points: np.ndarray) -> None:
    if np.abs(points).max() > INPUT_LIMIT:
        raise ValueError(f"a point lies beyond ±{INPUT_LIMIT}")


def loading(count: int) -> str:
    """Code that goes before a loop of `dot_product`s: a local is quicker to read than a pointer's word."""
    return "\n".join(f"x{i} = inputs[{i}]" for i in range(count) if count <= _MOST_UNROLLED)


def dot_product(count: int) -> str:
    """Code that sets `dot` from the inputs and the start of `row`.

    Each load through a pointer spills whatever an expression has worked out so far, so a statement has one, and first.
    """
    if count <= _MOST_UNROLLED:
        return "\n".join(f"dot = row[{i}] * x{i}" + " + dot" * bool(i) for i in range(count))
    return f"dot = 0\nfor at in range({count}):\n{indent(1, 'dot = row[at] * inputs[at] + dot')}"


def dot_product_us(count: int) -> float:
    return count * (0.087 if count <= _MOST_UNROLLED else 0.383)


def dot_product_bytes(count: int) -> int:
    return 20 * count + (30 * count if count <= _MOST_UNROLLED else 6 * count)


def dot_products(inputs: Integers, points: Integers) -> Integers:
    # Doubles hold these sums exactly, and multiply matrices far faster than integers do.
    return (inputs.astype(float) @ points.T.astype(float)).astype(np.int64)


def squared_distance(count: int) -> str:
    """Code that leaves in `dot` the squared distance to a row from `with_norms`. In this order no step overflows."""
    return f"{dot_product(count)}\ndot = (row[{count + 1}] << 16) - dot - dot + norm\ndot = row[{count}] + dot"


def squared_distances(inputs: Integers, points: Integers) -> Integers:
    return (inputs**2).sum(axis=1, keepdims=True) - 2 * dot_products(inputs, points) + (points**2).sum(axis=1)


def with_norms(points: Integers) -> Integers:
    high, low = np.divmod((points**2).sum(axis=1), 0x10000)
    return np.column_stack([points, low, high])


def _bounds(lows: np.ndarray, highs: np.ndarray) -> tuple[Integers, Integers]:
    lows = np.floor(np.clip(lows, -INPUT_LIMIT, INPUT_LIMIT - 1)).astype(np.int64)
    return lows, np.ceil(np.clip(highs, lows + 1, INPUT_LIMIT)).astype(np.int64)
