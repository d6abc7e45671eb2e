"""What every integer back end offers, and the pieces of source they share."""

from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers: TypeAlias = NDArray[np.int64]

# Inputs are told apart within ±2^19, twice a sensor's full scale. Larger ones overflow nothing.
INPUT_LIMIT = 1 << 19
_LITERAL_BYTES_PER_LINE = 24


@dataclass(frozen=True)
class Cost:
    """Predicted for a Pico at 125 MHz: the slowest call, and the heap that the loaded module holds."""

    time_us: int
    ram_bytes: int


class Program(Protocol):
    @property
    def cost(self) -> Cost: ...

    @property
    def size(self) -> str:
        """The model's size in words, such as "120 support vectors"."""

    def source(self) -> str:
        """A MicroPython module whose `predict(features)` takes an array("i") and returns a class number."""

    def predict(self, features: Integers) -> Integers:
        """What the module returns for each row, bit for bit."""


def table(name: str, values: ArrayLike, dtype: str) -> str:
    """A constant table as a bytes literal, which loads from an .mpy file with no copy and no garbage."""
    data = np.asarray(values).astype(dtype).tobytes()
    lines = (data[at : at + _LITERAL_BYTES_PER_LINE] for at in range(0, len(data), _LITERAL_BYTES_PER_LINE))
    return f"{name} = (\n" + "".join(f"    {line!r}\n" for line in lines) + ")"


def first_maximum(scores: str, count: int) -> str:
    """The last lines of a viper function: return the position of the largest score, as argmax does."""
    return f"""\
    best = 0
    for label in range(1, {count}):
        if {scores}[label] > {scores}[best]:
            best = label
    return best
"""
