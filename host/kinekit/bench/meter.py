"""A workbench with a stopwatch on it."""

from dataclasses import dataclass
from pathlib import Path

from kinekit.board.simulation.emulated_pico import EmulatedPico
from kinekit.board.simulation.workbench import Workbench

_STOPWATCH = Path(__file__).parent / "on_board" / "stopwatch.py"
_BUS_CYCLES_PER_US = 0.4


@dataclass(frozen=True)
class Timing:
    """For one call. `bus_us` is the time that its I2C traffic would take at 400 kHz."""

    us: float
    longest_us: float
    garbage_bytes: float
    bus_us: float


class Meter(Workbench):
    board: EmulatedPico

    def reset(self) -> None:
        super().reset()
        self.load({_STOPWATCH.name: _STOPWATCH.read_text(encoding="utf-8")})
        self.run("import stopwatch")

    def ram_bytes(self, code: str) -> int:
        """How much more of the heap is in use once `code` has run."""
        return int(self.run(f"used = stopwatch.used_bytes()\n{code}\nprint(stopwatch.used_bytes() - used)"))

    def time(self, call: str) -> Timing:
        """Run a function of `stopwatch`, with the emulator behaving as rp2040py does by itself."""
        cycles = -sum(bus.clock_cycles for bus in self.board.buses)
        self.board.busy_usb = True
        try:
            self.run(f"timing = stopwatch.{call}")  # what it prints may be frames of the link
        finally:
            self.board.busy_usb = False
        mean_us, longest_us, garbage_bytes, calls = self.evaluate("timing")
        cycles += sum(bus.clock_cycles for bus in self.board.buses)
        return Timing(mean_us, longest_us, garbage_bytes, cycles / calls / _BUS_CYCLES_PER_US)
