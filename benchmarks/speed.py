"""Time and memory on the emulated Pico."""

import os
from pathlib import Path

from benchmarks.common import table
from kinekit.bench.cases import measure


def pico() -> str:
    peers = [Path(os.environ[name]) if name in os.environ else None for name in ("KINEKIT_EMLEARN", "KINEKIT_FUSION")]
    rows = [
        [
            f"`{r.case}`",
            r.what,
            f"{r.us:,.0f}",
            f"{r.bus_us:,.0f}" if r.bus_us else "",
            f"{r.ram_bytes:,}",
            f"{r.garbage_bytes:,.0f}",
        ]
        for r in measure(None, *peers)
    ]
    return table(["Case", "Work", "Processor, µs", "I2C wires, µs", "RAM, bytes", "Garbage, bytes"], rows)
