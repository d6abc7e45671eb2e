"""The modules through which firmware touches the world: `machine`, `time`, `select`, `sys` and `os`."""

import builtins
import io
import struct
import sys as real_sys

import flash
import wire
from usb_device import USBDevice

import host

_LED_PIN = 25  # as on a Pico
_TICKS_MASK = 0x3FFFFFFF
_TICKS_HALF = 0x20000000
_NO_ACKNOWLEDGEMENT = OSError(5)


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP, PULL_DOWN = 0, 1, 2, 1, 2

    def __init__(self, number: int | str, mode: int = -1, pull: int = -1, *, value: int | None = None) -> None:
        self.number = _LED_PIN if number == "LED" else number
        self.init(mode, pull, value=value)

    def init(self, mode: int = -1, pull: int = -1, *, value: int | None = None) -> None:
        if value is not None:
            self.value(value)

    def value(self, level: int | None = None) -> int | None:
        if level is not None:
            host.ask(wire.PIN_WRITE, self.number, 0, 1 if level else 0)
            return None
        host.ask(wire.PIN_READ, self.number, 0, 0)
        return host.data[0]

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self.value())


class PWM:
    def __init__(self, pin: Pin, *, freq: int, duty_u16: int) -> None:
        self._pin = pin
        self.duty_u16(duty_u16)

    def duty_u16(self, duty: int) -> None:
        host.ask(wire.PWM_DUTY, self._pin.number, 0, duty)


class I2C:
    def __init__(self, unit: int, *, sda: Pin, scl: Pin, freq: int = 400_000, timeout: int = 50_000) -> None:
        self._unit = unit
        setup = struct.pack(wire.BUS_SETUP, sda.number, scl.number, timeout)
        host.ask(wire.I2C_OPEN, unit, 0, freq, host.put_all(0, setup))

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        self._transfer(address, 0, len(buffer))
        host.take(buffer, len(buffer))

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        host.put(0, register)
        self._transfer(address, 1, len(buffer))
        host.take(buffer, len(buffer))

    def writeto(self, address: int, buffer: bytes) -> None:
        self._transfer(address, host.put_all(0, buffer), 0)

    def _transfer(self, address: int, write_bytes: int, read_bytes: int) -> None:
        if host.ask(wire.I2C_TRANSFER, self._unit, address, read_bytes, write_bytes) < 0:
            _NO_ACKNOWLEDGEMENT.__traceback__ = None
            raise _NO_ACKNOWLEDGEMENT


class UART:
    def __init__(self, unit: int, baud: int, *, tx: Pin, rx: Pin, txbuf: int) -> None:
        self._unit = unit

    def write(self, data: bytes) -> None:
        host.ask(wire.UART_WRITE, self._unit, 0, 0, host.put_all(0, data))


class WDT:
    """Feeding costs nothing: the next sleep carries it to the host."""

    is_fed = False

    def __init__(self, *, timeout: int) -> None:
        host.ask(wire.WATCHDOG, 0, 0, timeout)

    def feed(self) -> None:
        WDT.is_fed = True


class Machine:
    UART = UART
    USBDevice = USBDevice
    WDT = WDT
    I2C = I2C
    Pin = Pin
    PWM = PWM

    def reset(self) -> None:
        host.ask(wire.RESET, 0, 0, 0)


class Time:
    def ticks_ms(self) -> int:
        return host.ticks_ms()

    def ticks_us(self) -> int:
        return host.ticks_us()

    def ticks_add(self, ticks: int, delta: int) -> int:
        return (ticks + delta) & _TICKS_MASK

    def ticks_diff(self, end: int, start: int) -> int:
        return ((end - start + _TICKS_HALF) & _TICKS_MASK) - _TICKS_HALF

    def sleep_us(self, duration_us: int) -> None:
        if USBDevice.current:
            USBDevice.current.poll()
        is_fed, WDT.is_fed = WDT.is_fed, False
        host.ask(wire.SLEEP, int(is_fed), 0, duration_us)

    def sleep(self, duration_s: float) -> None:
        self.sleep_us(int(duration_s * 1_000_000))

    def sleep_ms(self, duration_ms: int) -> None:
        self.sleep_us(duration_ms * 1000)


class Console:
    def __init__(self) -> None:
        self.buffer = self

    def readinto(self, buffer: bytearray) -> int:
        length = host.ask(wire.READ, 0, 0, len(buffer))
        host.take(buffer, length)
        return length

    def write(self, data: bytes) -> int:
        host.ask(wire.WRITE, 0, 0, 0, host.put_all(0, data))
        return len(data)


class Poller:
    def register(self, stream: Console, events: int) -> None:
        self._ready = ((stream, events),)
        self._ready_bytes = host.readable_bytes if events == Select.POLLIN else host.writable_bytes

    def ipoll(self, timeout_ms: int) -> tuple:
        return self._ready if self._ready_bytes() else ()


class Select:
    POLLIN = 1
    POLLOUT = 4
    poll = Poller


class Sys:
    stdin = stdout = Console()
    platform = "sim"

    def print_exception(self, error: BaseException, file: object = None) -> None:
        text = file or io.StringIO()
        real_sys.print_exception(error, text)
        if not file:
            _print(text.getvalue(), end="")

    def __getattr__(self, name: str) -> object:
        return getattr(real_sys, name)


def _print(*values: object, end: str = "\n") -> None:
    host.write((" ".join([str(value) for value in values]) + end).replace("\n", "\r\n").encode())


def install() -> None:
    real_sys.modules.update({"machine": Machine(), "time": Time(), "select": Select(), "sys": Sys(), "os": flash.Os()})
    builtins.open = flash.open_file
    builtins.print = _print
