"""What the experiments share."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from kinekit.errors import DataError

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("KINEKIT_DATA", ROOT.parent / "shared" / "data"))


def data_set(name: str) -> Path:
    if not (DATA / name).exists():
        raise DataError(f"the data set {name} is not in {DATA}; set KINEKIT_DATA")
    return DATA / name


def time_command(folder: Path, *arguments: str) -> list[str]:
    """How long a kinekit command takes, and the peak memory of its largest process."""
    started_s = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "kinekit", *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return [f"{time.perf_counter() - started_s:.0f} s", f"{usage.ru_maxrss / 1024:.0f} MB"]


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))
