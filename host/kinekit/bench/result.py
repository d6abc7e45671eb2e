"""One line of `kinekit bench`."""

from dataclasses import dataclass

from kinekit.bench.meter import Timing


@dataclass(frozen=True)
class Result:
    """`us` is the processor's time. `bus_us` is the time on the I2C wires, by calculation, on top of it."""

    case: str
    what: str
    us: float
    ram_bytes: int
    garbage_bytes: float
    bus_us: float

    @classmethod
    def of(cls, case: str, what: str, timing: Timing, ram_bytes: int) -> "Result":
        return cls(case, what, round(timing.us, 1), ram_bytes, timing.garbage_bytes, round(timing.bus_us, 1))
