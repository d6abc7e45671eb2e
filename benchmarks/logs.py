"""How the work of reading and tracking grows with a recording's length."""

import tempfile
from pathlib import Path

import kinekit
from benchmarks.common import table, time_command
from kinekit.wearers.hand import SimulatedHand
from kinekit.wearers.hand_movements import exercise


def long_glove() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        kinekit.write_recording(folder / "minute.csv", SimulatedHand(0).perform(exercise("waving"), 60, 100))
        header, *lines = (folder / "minute.csv").read_text(encoding="utf-8").splitlines()
        for minutes in (6, 60):
            with (folder / "log.csv").open("w", encoding="utf-8") as log:
                print(header, file=log)
                for row in range(minutes * len(lines)):
                    print(row / 100, lines[row % len(lines)].partition(",")[2], sep=",", file=log)
            costs = (", ".join(time_command(folder, name, "log.csv", "-o", "out.csv")) for name in ("convert", "track"))
            rows.append([f"{minutes} min", *costs])
    return table(["Length", "`convert`", "`track`"], rows)
