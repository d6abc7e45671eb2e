"""Time and memory on the emulated Pico."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from benchmarks.common import table
from kinekit.bench.cases import measure
from kinekit.bench.classifiers import svm_shape
from kinekit.bench.result import Result
from kinekit_codegen.program import PICO_MHZ

_PEERS = (
    ("forest-compact", "forest-emlearn"),
    ("forest-compact-viper", "forest-emlearn"),
    ("forest-compact", "forest-m2cgen"),
    ("svm", "svm-m2cgen"),
    ("svm-viper", "svm-m2cgen"),
    ("orientation", "orientation-fusion"),
)
# On a Cortex-M0+ a load takes two cycles, and the rest one.
_COORDINATE_CYCLES = 5  # load, subtract, square, add
_EXPONENTIAL_CYCLES = 6  # three steps to split the distance, a load from the table, a shift
_WEIGHT_CYCLES = 5  # load, multiply, shift, add


def pico() -> str:
    peers = [Path(os.environ[name]) if name in os.environ else None for name in ("KINEKIT_EMLEARN", "KINEKIT_FUSION")]
    results = {result.case: result for result in measure(None, *peers)}
    rows = [
        [
            f"`{r.case}`",
            r.what,
            f"{r.us:,.0f}",
            f"{r.bus_us:,.0f}" if r.bus_us else "",
            f"{r.ram_bytes:,}",
            f"{r.garbage_bytes:,.0f}",
        ]
        for r in results.values()
    ]
    cases = table(["Case", "Work", "Processor, µs", "I2C wires, µs", "RAM, bytes", "Garbage, bytes"], rows)
    ratios = table(["Case", "Against", "Times the speed", "Share of the RAM"], list(_ratios(results)))
    bare_us = _bare_svm_us()
    limit = f"`svm` takes {results['svm'].us / bare_us:.2f} times the {bare_us:.0f} µs of its bare arithmetic."
    return f"{cases}\n\n{ratios}\n\n{limit}"


def _ratios(results: Mapping[str, Result]) -> Iterator[list[str]]:
    for own, peer in ((results[own], results[peer]) for own, peer in _PEERS if peer in results):
        yield [f"`{own.case}`", f"`{peer.case}`", f"{peer.us / own.us:.1f}", f"{own.ram_bytes / peer.ram_bytes:.0%}"]


def _bare_svm_us() -> float:
    """With the inputs and the sums in registers, and with no loop, call, scaling or vote."""
    vectors, features, classes = svm_shape()
    return vectors * (features * _COORDINATE_CYCLES + _EXPONENTIAL_CYCLES + (classes - 1) * _WEIGHT_CYCLES) / PICO_MHZ
