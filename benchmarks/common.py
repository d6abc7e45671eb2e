"""What the experiments share."""

import os
from collections.abc import Sequence
from pathlib import Path

from kinekit.errors import DataError

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("KINEKIT_DATA", ROOT.parent / "shared" / "data"))


def data_set(name: str) -> Path:
    if not (DATA / name).exists():
        raise DataError(f"the data set {name} is not in {DATA}; set KINEKIT_DATA")
    return DATA / name


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))
