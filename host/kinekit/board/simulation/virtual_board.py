"""The virtual board: MicroPython in a process of its own, with this class as the world around it."""

import importlib.util
import math
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from kinekit.board.simulation.board import SimulatedBoard
from kinekit.board.simulation.guest import wire
from kinekit.errors import DisconnectedError

_POWER_ON = Path(__file__).parent / "guest" / "power_on.py"
_REQUEST = struct.Struct(wire.REQUEST)
_REPLY = struct.Struct(wire.REPLY)
_TICKS_MASK = 0x3FFFFFFF
_CTRL_C = 3
# As on a Pico: with the host not reading, a write that overfills the USB buffer waits, then gives up.
_USB_BUFFER_BYTES = 256
_USB_TIMEOUT_US = 500_000
_PASS_US = 50  # charged to every sleep, so that a loop that never waits still moves the clock


class _BusSetup(NamedTuple):
    frequency_hz: int
    sda: int
    scl: int
    timeout_us: int


def has_micropython() -> bool:
    """False where the MicroPython wheel does not exist, or if KINEKIT_SIM=cpython asks for the fallback."""
    return os.environ.get("KINEKIT_SIM") != "cpython" and bool(importlib.util.find_spec("micropython_unix"))


class VirtualBoard(SimulatedBoard):
    def __init__(self, flash: Path | None = None, start_s: float = 0) -> None:
        """`flash` is the folder that holds the board's files; without one they last until `close`."""
        super().__init__("sim")
        self._scratch = None if flash else tempfile.TemporaryDirectory(prefix="kinekit-")
        self.flash = Path(self._scratch.name if self._scratch else str(flash))
        self.flash.mkdir(parents=True, exist_ok=True)
        self.architecture = "sim-micropython" if has_micropython() else "sim-cpython"
        self.blocked_writes = 0
        self.resets = 0
        self.grounded_pins: set[int] = set()
        self.pins: dict[int, int] = {}  # the level of each that has been written
        self.uart = bytearray()
        self.on_flash_change: Callable[[], None] = lambda: None
        self._now_us = start_s * 1e6
        self._power_on()

    def now_s(self) -> float:
        return self._now_us / 1e6

    def stall(self, seconds: float) -> None:
        """Let the world go on while the firmware does not, as during a write to flash."""
        self._now_us += seconds * 1e6

    def power_cycle(self) -> None:
        self.resets += 1
        self._power_off()
        if self.usb.configuration:
            self._leave_bus()
        self.duties.clear()
        self.pins.clear()
        self._power_on()

    def close(self) -> None:
        self._power_off()
        if self._scratch:
            self._scratch.cleanup()

    def _power_on(self) -> None:
        self._bus_setups: dict[int, _BusSetup] = {}
        self._interruptible = False
        self._waiting: tuple[int, float] | None = None  # a sleep and its end, or a read and its size
        self._watchdog_us = self._starved_us = math.inf
        interpreter = ["-P", "-m", "micropython_unix", "-X", "heapsize=4M"] if has_micropython() else ["-B"]
        self._process = subprocess.Popen(
            [sys.executable, *interpreter, str(_POWER_ON)],
            cwd=self.flash,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # the terminal's Ctrl-C is for the host
        )
        assert self._process.stdin and self._process.stdout
        self._to_board, self._from_board = self._process.stdin, self._process.stdout

    def _power_off(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._to_board, self._from_board):
            with suppress(OSError):
                pipe.close()

    def _run(self, until_s: float, host_reads: bool) -> None:
        self._host_reads = host_reads
        until_us = until_s * 1e6
        while True:
            if self._now_us >= self._starved_us:
                self.power_cycle()
            if self._waiting is None:
                self._serve()
                continue
            operation, argument = self._waiting
            if operation == wire.READ and self._input:
                data = bytes(self._input[: int(argument)])
                del self._input[: len(data)]
                self._reply(data)
            elif self._interruptible and _CTRL_C in self._input:
                self._reply()
            elif host_reads and (self._output or self._has_left_bus):
                return
            elif self._starved_us <= min(until_us, argument if operation == wire.SLEEP else math.inf):
                self._now_us = self._starved_us
            elif operation == wire.SLEEP and argument <= max(until_us, self._now_us):
                self._now_us = max(argument, self._now_us)
                self._reply()
            else:
                self._now_us = max(until_us, self._now_us)
                return

    def _serve(self) -> None:
        header = self._from_board.read(_REQUEST.size)
        if len(header) < _REQUEST.size:
            raise DisconnectedError("The virtual board has stopped. Deploy to it again.")
        operation, unit, address, argument, length = _REQUEST.unpack(header)
        payload = self._from_board.read(length)
        if operation == wire.SLEEP:
            if unit:
                self._starved_us = self._now_us + self._watchdog_us
            self._waiting = (operation, self._now_us + max(argument, _PASS_US))
        elif operation == wire.READ:
            self._waiting = (operation, argument)
        elif operation == wire.I2C_TRANSFER:
            self._reply(self._transfer(unit, address, payload, argument))
        elif operation == wire.RESET:
            self.power_cycle()
        else:
            self._reply(self._act(operation, unit, argument, payload))

    def _act(self, operation: int, unit: int, argument: int, payload: bytes) -> bytes | None:
        match operation:
            case wire.WRITE:
                self._emit(payload)
            case wire.ALLOW_INTERRUPT:
                self._interruptible = bool(argument)
                self._input[:0] = payload
            case wire.I2C_OPEN:
                self._bus_setups[unit % len(self.buses)] = _BusSetup(argument, *struct.unpack(wire.BUS_SETUP, payload))
            case wire.PIN_READ:
                held_low = any(setup.sda == unit and self.buses[n].is_stuck for n, setup in self._bus_setups.items())
                return bytes([not held_low and unit not in self.grounded_pins and self.pins.get(unit, 1)])
            case wire.PIN_WRITE:
                self._drive_pin(unit, argument)
            case wire.PWM_DUTY:
                self.duties[unit] = argument / 0xFFFF
            case wire.WATCHDOG:
                self._watchdog_us = argument * 1000
                self._starved_us = self._now_us + self._watchdog_us
            case wire.FLASH_CHANGED:
                self.on_flash_change()
            case wire.UART_WRITE:
                self.uart += payload
            case wire.USB_ATTACH | wire.USB_DETACH:
                self._leave_bus()
                self.usb.configuration, self.usb.report_descriptor = payload[:argument], payload[argument:]
            case wire.USB_REPORT if self.usb.is_polling:
                if self.usb.failures_due:
                    self.usb.failures_due -= 1
                    return None
                self.usb.receive(self.now_s(), payload)
                return b"\1"
        return b""

    def _transfer(self, unit: int, address: int, outgoing: bytes, read_count: int) -> bytes | None:
        bus, setup = self.buses[unit % len(self.buses)], self._bus_setups[unit % len(self.buses)]
        if bus.is_stuck:
            self._now_us += setup.timeout_us
        cycles_before = bus.clock_cycles
        chip = bus.address(address)
        incoming = None
        if chip:
            chip.write(outgoing, self._now_us)
            incoming = chip.read(read_count, self._now_us) if read_count else b""
            bus.count_bytes(len(outgoing) + read_count + bool(outgoing and read_count))
        self._now_us += (bus.clock_cycles - cycles_before) * 1e6 / setup.frequency_hz
        return incoming

    def _drive_pin(self, pin: int, level: int) -> None:
        self.pins[pin] = level
        if pin in self.duties:  # a plain output takes the pin from its PWM
            self.duties[pin] = level
        for number, setup in self._bus_setups.items():
            bus = self.buses[number]
            if not level and pin == setup.scl:
                bus.stuck_clocks = max(bus.stuck_clocks - 1, 0)
            if not level and pin == self._mux_reset_pin and bus.multiplexer:
                bus.multiplexer.selection = 0

    def _room(self) -> int:
        return _USB_BUFFER_BYTES if self._host_reads else max(_USB_BUFFER_BYTES - len(self._output), 0)

    def _emit(self, data: bytes) -> None:
        if not self._host_reads and len(data) > self._room():
            data = data[: self._room()]
            self._now_us += _USB_TIMEOUT_US
            self.blocked_writes += 1
        self._output += data

    def _reply(self, data: bytes | None = b"") -> None:
        self._waiting = None
        interrupted = self._interruptible and _CTRL_C in self._input
        if interrupted:
            del self._input[: self._input.index(_CTRL_C) + 1]
            self._interruptible = False
        now_us = int(self._now_us)
        ticks = (now_us & _TICKS_MASK, now_us // 1000 & _TICKS_MASK)
        readable = min(len(self._input), 0xFFFF)
        header = _REPLY.pack(data is None, interrupted, *ticks, readable, self._room(), len(data or b""))
        self._to_board.write(header + (data or b""))
        self._to_board.flush()
