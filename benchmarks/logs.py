"""How the work of reading and tracking grows with a recording's length."""

import tempfile
from pathlib import Path

import kinekit
from benchmarks.common import table, time_command
from kinekit.wearers.hand import SimulatedHand
from kinekit.wearers.hand_movements import exercise


def write_long_glove(path: Path, minutes: int) -> None:
    """One simulated minute over and over, with a take every four seconds."""
    minute = SimulatedHand(0).perform(exercise("waving"), 60, 100)
    numbers = {name: column for name, column in minute.numbers.items() if not name.startswith("true.")}
    kinekit.write_recording(path, kinekit.Recording("", minute.times_s, numbers))
    header, *lines = path.read_text(encoding="utf-8").splitlines()
    with path.open("w", encoding="utf-8") as log:
        print(header, "label", sep=",", file=log)
        for row in range(minutes * len(lines)):
            label = "wave" * (row % 400 > 150)
            print(row / 100, lines[row % len(lines)].partition(",")[2], label, sep=",", file=log)


def long_glove() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for minutes in (6, 60):
            write_long_glove(folder / "log.csv", minutes)
            costs = (", ".join(time_command(folder, name, "log.csv", "-o", "out.csv")) for name in ("convert", "track"))
            rows.append([f"{minutes} min", *costs])
    return table(["Length", "`convert`", "`track`"], rows)
