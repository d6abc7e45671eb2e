"""The ways in which a band can be worn, and what each does to its sensor's six values."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Way: TypeAlias = Literal["usual", "upside down", "other wrist", "other wrist, upside down"]

USUAL: Way = "usual"
# Of ax ay az gx gy gz. Upside down is half a turn about z. The other wrist is a mirror that reverses x; a rate is a
# pseudovector, so there it is the other two that change. Each is its own inverse.
SIGNS: dict[Way, tuple[int, ...]] = {
    "usual": (1, 1, 1, 1, 1, 1),
    "upside down": (-1, -1, 1, -1, -1, 1),
    "other wrist": (-1, 1, 1, 1, -1, -1),
    "other wrist, upside down": (1, -1, 1, -1, 1, -1),
}


def is_mirrored(way: Way) -> bool:
    return way.startswith("other wrist")


def signs_between(first: Way, second: Way) -> NDArray[np.int64]:
    """They turn the values that were put right for one way into those that would be for the other."""
    return np.multiply(SIGNS[first], SIGNS[second])
