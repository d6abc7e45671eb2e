"""An I2C bus with model chips on it. Both simulated boards reach their chips through this."""

from typing import Protocol


class Chip(Protocol):
    def write(self, data: bytes, now_us: float) -> None: ...

    def read(self, count: int, now_us: float) -> bytes: ...


class Multiplexer:
    """A TCA9548A. A `shorted` channel holds the whole bus low for as long as it is connected."""

    def __init__(self) -> None:
        self.channels: list[dict[int, Chip]] = [{} for _ in range(8)]
        self.selection = 0
        self.shorted: int | None = None

    def write(self, data: bytes, now_us: float) -> None:
        self.selection = data[-1] if data else self.selection

    def read(self, count: int, now_us: float) -> bytes:
        return bytes([self.selection]) * count

    def connected(self, address: int) -> list[Chip]:
        return [chips[address] for n, chips in enumerate(self.channels) if self.selection >> n & 1 and address in chips]


class Bus:
    def __init__(self, chips: dict[int, Chip] | None = None) -> None:
        self.chips = chips or {}
        self.multiplexer: Multiplexer | None = None  # it is among the chips too
        self.failures_due = 0  # this many of the next transfers get no acknowledgement
        self.stuck_clocks = 0  # a chip holds SDA low until it has had this many clocks
        self.clock_cycles = 0  # all traffic so far, from which time on the wires follows

    @property
    def is_stuck(self) -> bool:
        mux = self.multiplexer
        return self.stuck_clocks > 0 or bool(mux and mux.shorted is not None and mux.selection >> mux.shorted & 1)

    def address(self, address: int) -> Chip | None:
        """Start a transfer. Returns the chip that acknowledges."""
        self.count_bytes(1)
        self.clock_cycles += 2  # the start and stop conditions
        if self.failures_due or self.is_stuck:
            self.failures_due = max(self.failures_due - 1, 0)
            return None
        found = self.multiplexer.connected(address) if self.multiplexer else []
        found += [self.chips[address]] if address in self.chips else []
        return found[0] if len(found) == 1 else None  # two at once would garble each other

    def count_bytes(self, count: int) -> None:
        self.clock_cycles += 9 * count
