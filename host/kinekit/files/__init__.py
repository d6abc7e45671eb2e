"""Files on this computer. Whatever is written for a user goes through `outputs`, which has the rule for replacing."""

import os
from pathlib import Path
from typing import TypeAlias

from kinekit.files.atomic import write_atomically

__all__ = ["PathLike", "shipped", "write_atomically"]

PathLike: TypeAlias = str | os.PathLike[str]

_PACKAGE = Path(__file__).parents[1]


def shipped(name: str) -> Path:
    """A file or folder that a wheel carries inside the package, and a checkout at its top."""
    in_wheel = _PACKAGE / "shipped" / name
    return in_wheel if in_wheel.exists() else _PACKAGE.parents[1] / name
