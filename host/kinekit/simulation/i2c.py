"""An I2C bus with model chips on it. Both simulated boards reach their sensors through this."""

from typing import Protocol


class Chip(Protocol):
    def write(self, data: bytes, now_us: float) -> None: ...

    def read(self, count: int, now_us: float) -> bytes: ...


class Bus:
    def __init__(self, chips: dict[int, Chip] | None = None) -> None:
        self.chips = chips or {}
        self.failures_due = 0  # this many of the next transfers get no acknowledgement
        self.clock_cycles = 0  # all traffic so far, from which time on the wires follows

    def address(self, address: int) -> Chip | None:
        """Start a transfer. Returns the chip that acknowledges."""
        self.count_bytes(1)
        self.clock_cycles += 2  # the start and stop conditions
        if self.failures_due:
            self.failures_due -= 1
            return None
        return self.chips.get(address)

    def count_bytes(self, count: int) -> None:
        self.clock_cycles += 9 * count
