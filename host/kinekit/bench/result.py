"""One line of `kinekit bench`."""

from dataclasses import dataclass

from kinekit.bench.meter import Timing
from kinekit_codegen import Cost


@dataclass(frozen=True)
class Share:
    """A function's part in one call of a case. `whole_us` includes the Python functions that it calls."""

    function: str
    calls: float
    own_us: float
    whole_us: float


@dataclass(frozen=True)
class Result:
    """`us` is the processor's time. `bus_us` is the time on the I2C wires, by calculation, on top of it."""

    case: str
    what: str
    us: float
    ram_bytes: int
    garbage_bytes: float
    bus_us: float
    predicted_us: int | None
    predicted_ram_bytes: int | None
    profile: tuple[Share, ...] = ()

    @classmethod
    def of(cls, case: str, what: str, timing: Timing, ram_bytes: int, predicted: Cost | None = None) -> "Result":
        expected = (predicted.time_us, predicted.ram_bytes) if predicted else (None, None)
        return cls(case, what, round(timing.us, 1), ram_bytes, timing.garbage_bytes, round(timing.bus_us, 1), *expected)
