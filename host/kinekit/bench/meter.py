"""A board with a stopwatch on it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from kinekit.board.repl import Repl
from kinekit.simulation.emulated_pico import EmulatedPico
from kinekit.simulation.workbench import Workbench

STOPWATCH = Path(__file__).parent / "on_board" / "stopwatch.py"
_BUS_CYCLES_PER_US = 0.4


@dataclass(frozen=True)
class Timing:
    """For one call. `bus_us` is the time that its I2C traffic would take at 400 kHz."""

    us: float
    longest_us: float
    garbage_bytes: float
    bus_us: float


class Stopwatch(Repl, ABC):
    architecture: str

    @abstractmethod
    def reset(self) -> None:
        """Empty the board's memory, and import `stopwatch`."""

    @abstractmethod
    def load(self, sources: Mapping[str, str]) -> None:
        """Compile modules, and put them where they can be imported."""

    @abstractmethod
    def load_compiled(self, files: Mapping[str, bytes]) -> None: ...

    @abstractmethod
    def put(self, name: str, content: bytes) -> str:
        """Put a file beside them. Returns its path."""

    def ram_bytes(self, code: str) -> int:
        """How much more of the heap is in use once `code` has run."""
        return int(self.run(f"used = stopwatch.used_bytes()\n{code}\nprint(stopwatch.used_bytes() - used)"))

    def time(self, call: str) -> Timing:
        """Run a function of `stopwatch`."""
        self.run(f"timing = stopwatch.{call}")  # what it prints may be frames of the link
        mean_us, longest_us, garbage_bytes, _ = self.evaluate("timing")
        return Timing(mean_us, longest_us, garbage_bytes, 0)


class Meter(Workbench, Stopwatch):
    """On the emulated Pico."""

    board: EmulatedPico

    def reset(self) -> None:
        super().reset()
        self.load({STOPWATCH.name: STOPWATCH.read_text(encoding="utf-8")})
        self.run("import stopwatch")

    def put(self, name: str, content: bytes) -> str:
        self.write_file(name, content)
        return name

    def time(self, call: str) -> Timing:
        cycles = -sum(bus.clock_cycles for bus in self.board.buses)
        timing = super().time(call)
        cycles += sum(bus.clock_cycles for bus in self.board.buses)
        return replace(timing, bus_us=cycles / self.evaluate("timing[3]") / _BUS_CYCLES_PER_US)
