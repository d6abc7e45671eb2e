"""How the work of reading and tracking grows with a recording's length."""

import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openpyxl
from scipy.io import savemat

import kinekit
from benchmarks.common import table, time_command
from kinekit.project.sensor import AXES, Floats
from kinekit.wearers.hand import SimulatedHand
from kinekit.wearers.hand_movements import exercise
from kinekit.workflows.converting import read_log

_NAMES = ["time_ms", "accX", "accY", "accZ", "gyroX", "gyroY", "gyroZ"]
_ROWS = 12_000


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


def _lines(header: str, pattern: str) -> Callable[[Path, Floats], object]:
    return lambda path, rows: path.write_text(header + "".join(pattern.format(*row) for row in rows.tolist()), "utf-8")


def _write_zip(path: Path, rows: Floats) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, first in (("Accelerometer", 1), ("Gyroscope", 4)):
            lines = (",".join(map(str, row)) for row in rows[:, [0, *range(first, first + 3)]].tolist())
            archive.writestr(f"{name}.csv", "\n".join(["time_ms,x,y,z", *lines]))


def _write_workbook(path: Path, rows: Floats) -> None:
    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet()
    for row in (_NAMES, *rows.tolist()):
        page.append(row)
    book.save(path)


_WRITERS: dict[str, Callable[[Path, Floats], object]] = {
    "a recording": _lines(f"t,{','.join(AXES)}\n", "{}e-3,{},{},{},{},{},{}\n"),
    "another tool's CSV": _lines(";".join(_NAMES) + "\n", "{};{};{};{};{};{};{}\n"),
    "a kind of row for each sensor": _lines("sensor,time,x,y,z\n", "acc,{0},{1},{2},{3}\ngyro,{0},{4},{5},{6}\n"),
    "labelled values": _lines("", "time={} Accel: X={} Y={} Z={}\nGyro: X={} Y={} Z={}\n"),
    "JSON": lambda path, rows: path.write_text(json.dumps([dict(zip(_NAMES, x, strict=True)) for x in rows.tolist()])),
    "an app's zip": _write_zip,
    "a workbook": _write_workbook,
    "MATLAB": lambda path, rows: savemat(path, dict(zip(_NAMES, rows.T, strict=True)), do_compression=True),
}


def _cost_of_reading(path: Path) -> tuple[float, float]:
    """The least of three times, in seconds of processor; and the most memory that it takes, in MB."""
    times_s = []
    for _ in range(3):
        started_s = time.process_time()
        read_log([path], kinekit.Hints())
        times_s.append(time.process_time() - started_s)
    tracemalloc.start()
    read_log([path], kinekit.Hints())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times_s), peak / 1e6


def growth() -> str:
    motion, rows = kinekit.Wearer(0).perform([("nod", 30), ("tilt", 30)]).motion(), []
    with tempfile.TemporaryDirectory() as scratch:
        for name, write in _WRITERS.items():
            costs = []
            for count in (_ROWS, 10 * _ROWS):
                noisy = np.resize(motion, (count, 6)) + np.random.default_rng(0).normal(0, 0.002, (count, 6))
                write(path := Path(scratch, "log.mat"), np.column_stack([10 * np.arange(count), noisy.round(4)]))
                costs.append(_cost_of_reading(path))
            (short_s, short_mb), (long_s, long_mb) = costs
            ratios = f"{long_s / short_s:.1f}", f"{long_mb / short_mb:.1f}"
            rows.append([name, f"{short_s:.2f} s, {short_mb:.0f} MB", f"{long_s:.2f} s, {long_mb:.0f} MB", *ratios])
    return table(["Layout", f"{_ROWS:,} rows", f"{10 * _ROWS:,} rows", "Times the time", "Times the memory"], rows)


def bombs() -> str:
    """Gzip's members may follow each other, so a few MB repeated expand to 3.3 GB."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, line in (("rows", b"0.01,0,0,1,0,0,0\n"), ("blank lines", b"\n")):
            member = gzip.compress(line * (33_000_000 // len(line)))
            (path := Path(scratch, "log.csv.gz")).write_bytes(gzip.compress(b"t,ax,ay,az,gx,gy,gz\n") + member * 100)
            command = [sys.executable, "-m", "kinekit", "convert", path.name, "-o", "out.csv"]
            process = subprocess.Popen(command, cwd=scratch, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            assert status != 0
            cost = f"{usage.ru_utime + usage.ru_stime:.1f} s", f"{usage.ru_maxrss / 1024:.0f} MB"
            rows.append([name, f"{path.stat().st_size / 1e6:.0f} MB", *cost])
    return table(["3.3 GB of", "The file", "Refused after", "Memory"], rows)
