"""The modules through which firmware touches the world: `machine`, `time`, `select`, `sys` and `os`."""

import builtins
import io
import json
import struct
import sys as real_sys

import flash
import radios
import wire
from usb_device import USBDevice

import host

_LED_PIN = 25  # as on a Pico
_TICKS_MASK = 0x3FFFFFFF
_TICKS_HALF = 0x20000000
_BUS_ERRORS = {-number: OSError(number) for number in (5, 19, 110, 116)}  # made now, since raising must not allocate
_WATCHDOG_CLEAR = (0x4005B000, 0x400DB000)  # on an RP2040 and an RP2350
_length = host.ask(wire.IDENTIFY, 0, 0, 0)
_PLATFORM, _VERSION, _MACHINE, _WIFI_STATUSES = json.loads(bytes(host.data[:_length]))


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP, PULL_DOWN = 0, 1, 2, 1, 2

    def __init__(self, number: int | str, mode: int = -1, pull: int = -1, *, value: int | None = None) -> None:
        self.number = _LED_PIN if number == "LED" and _PLATFORM == "rp2" else number
        if self.number not in range(256):
            raise ValueError("invalid pin")
        self.init(mode, pull, value=value)

    def init(self, mode: int = -1, pull: int = -1, *, value: int | None = None) -> None:
        host.require(wire.PIN_OPEN, self.number, int(mode in (Pin.OUT, Pin.OPEN_DRAIN)))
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
        host.require(wire.PIN_OPEN, pin.number, 1)
        self.duty_u16(duty_u16)

    def duty_u16(self, duty: int) -> None:
        host.ask(wire.PWM_DUTY, self._pin.number, 0, duty)


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin: Pin, *, atten: int = 0) -> None:
        self._pin = pin
        self._largest_uv = 3_300_000 if _PLATFORM == "rp2" else 3_100_000 if atten == ADC.ATTN_11DB else 950_000
        if _PLATFORM == "esp32":
            self.read_uv = self._read_uv
        elif atten:
            raise TypeError("function doesn't take keyword arguments")

    def read_u16(self) -> int:
        return self._read_uv() // 100 * 4095 // (self._largest_uv // 100) << 4

    def _read_uv(self) -> int:
        host.ask(wire.ADC_READ, self._pin.number, 0, 0)
        return min(host.data[0] | host.data[1] << 8 | host.data[2] << 16, self._largest_uv)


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
        if (result := host.ask(wire.I2C_TRANSFER, self._unit, address, read_bytes, write_bytes)) < 0:
            _BUS_ERRORS[result].__traceback__ = None
            raise _BUS_ERRORS[result]


class UART:
    def __init__(self, unit: int, baud: int, *, tx: Pin, rx: Pin, txbuf: int = -1) -> None:
        self._unit = unit
        host.require(wire.UART_OPEN, unit, txbuf)

    def write(self, data: bytes) -> None:
        host.ask(wire.UART_WRITE, self._unit, 0, 0, host.put_all(0, data))


class WDT:
    """Feeding costs nothing: the next sleep carries it to the host."""

    is_fed = False

    def __init__(self, *, timeout: int) -> None:
        host.ask(wire.WATCHDOG, 0, 0, timeout)

    def feed(self) -> None:
        WDT.is_fed = True


class Registers:
    """Of all that machine.mem32 reaches, only the bit that switches a Pico's watchdog off."""

    def __setitem__(self, address: int, value: int) -> None:
        if _PLATFORM == "rp2" and address == _WATCHDOG_CLEAR["RP2350" in _MACHINE] and value == 1 << 30:
            host.ask(wire.WATCHDOG, 0, 0, 0)


class Machine:
    mem32 = Registers()
    ADC = ADC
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

    def sleep_us(self, duration_us: int, may_idle: bool = False) -> None:
        if USBDevice.current:
            USBDevice.current.poll()
        is_fed, WDT.is_fed = WDT.is_fed, False
        radios.deliver(host.ask(wire.SLEEP, int(is_fed), int(may_idle), duration_us))

    def sleep(self, duration_s: float) -> None:
        self.sleep_ms(int(duration_s * 1000))

    def sleep_ms(self, duration_ms: int) -> None:
        self.sleep_us(duration_ms * 1000, True)


class Console:
    def __init__(self) -> None:
        self.buffer = self

    def readinto(self, buffer: bytearray) -> int:
        length = host.ask(wire.READ, 0, 0, len(buffer))
        host.take(buffer, length)
        return length

    def write(self, data: bytes, start: int = 0, length: int = -1) -> int:
        length = len(data) if length < 0 else length
        host.put_part(data, start, length)
        host.ask(wire.WRITE, 0, 0, 0, length)
        return length


class Poller:
    def __init__(self) -> None:
        self._ready_bytes = int

    def register(self, stream: Console, events: int) -> None:
        self._ready = ((stream, events),)
        self._ready_bytes = host.readable_bytes if events == Select.POLLIN else host.writable_bytes
        if isinstance(stream, radios.Datagrams):
            self._ready_bytes = stream.waiting_bytes

    def unregister(self, stream: Console) -> None:
        self._ready_bytes = int

    def ipoll(self, timeout_ms: int) -> tuple:
        return self._ready if self._ready_bytes() else ()


class Select:
    POLLIN = 1
    POLLOUT = 4
    poll = Poller


class Implementation:
    version = tuple(_VERSION)
    _machine = _MACHINE

    def __getattr__(self, name: str) -> object:
        return getattr(real_sys.implementation, name)


class Sys:
    stdin = stdout = Console()
    platform = _PLATFORM
    implementation = Implementation()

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
    if _WIFI_STATUSES:
        network = radios.Network(_WIFI_STATUSES)
        real_sys.modules.update({"bluetooth": radios.Bluetooth(), "network": network, "socket": radios.Socket()})
    builtins.open = flash.open_file
    builtins.print = _print
