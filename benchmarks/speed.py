"""Time and memory on the emulated Pico."""

from benchmarks.common import table
from kinekit.bench.cases import measure


def pico() -> str:
    rows = [
        [
            f"`{r.case}`",
            r.what,
            f"{r.us:,.0f}",
            f"{r.bus_us:,.0f}" if r.bus_us else "",
            f"{r.ram_bytes:,}",
            f"{r.garbage_bytes:,.0f}",
        ]
        for r in measure()
    ]
    return table(["Case", "Work", "Processor, µs", "I2C wires, µs", "RAM, bytes", "Garbage, bytes"], rows)
