"""One USB HID interface beside the serial port."""

import struct
import sys
import time

import machine
from micropython import const

from kinekit_fw.drivers.hid_reports import REPORT_BYTES, REPORT_DESCRIPTOR, fill
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_POLL_MS = const(1)
_ANSWER_MS = const(2)  # two polls
_FRESH_MS = const(60)  # a host that has taken a report so lately is awake
_IDLE_PORT_MS = const(100)  # a host that resumes so soon had only suspended the port
_WAKING_MS = const(600)  # longer than a command waits to be sent
_MEDIA = const(2)
_MOUSE = const(3)
_ABSOLUTE = const(4)
_ATTRIBUTES = const(7)  # in the configuration descriptor
_REMOTE_WAKEUP = const(0x20)
_SETUP = const(1)
_STANDARD_IN = const(0x81)
_CLASS_IN = const(0xA1)
_CLASS_OUT = const(0x21)
_GET_REPORT = const(0x01)
_GET_IDLE = const(0x02)
_GET_DESCRIPTOR = const(0x06)
_SET_IDLE = const(0x0A)
_HID = const(0x21)
_REPORT = const(0x22)


def _is_command(number: int, payload: int) -> bool:
    """Releases and the pointer's movement are not, or a head that is never quite still would let no computer sleep."""
    if number == _MOUSE:
        return bool(payload & 255 or payload >> 24)
    return bool(payload) or number == _ABSOLUTE


def _is_within(then_ms: Any, duration_ms: int) -> bool:
    return 0 <= time.ticks_diff(time.ticks_ms(), then_ms) < duration_ms


class UsbHid:
    """Starting it makes the board leave the bus and come back, serial port and all.

    TinyUSB keeps a report for as long as its host sleeps, and MicroPython can neither take it back nor tell that the
    bus is suspended. So a command goes only once the host has taken a report that says nothing.
    """

    def __init__(self, rig: Rig) -> None:
        self.is_open = False  # a host has configured it
        self.is_busy = False
        self.has_failed = False  # a report may not have arrived; the reader clears this
        self._reports = [bytearray([number] + [0] * size) for number, size in enumerate(REPORT_BYTES)]
        self._blanks = [bytes(report) for report in self._reports]
        self._is_waking = False
        self._asked_ms = self._submitted_ms = self._answered_ms = time.ticks_add(time.ticks_ms(), -_WAKING_MS)
        # A host looks for this before a soft reset, which some ports do not survive. A linked app has no such module.
        sys.modules.setdefault("kinekit_fw.drivers.usb_hid", sys)
        self._usb = usb = machine.USBDevice()
        self._remote_wakeup = getattr(usb, "remote_wakeup", bool)  # from MicroPython 1.24 on
        usb.active(False)
        # Without this the serial port, and with it the REPL, would be gone.
        usb.builtin_driver = builtin = usb.BUILTIN_DEFAULT  # type: ignore[attr-defined]
        self._endpoint = 0x80 | builtin.ep_max
        self._hid_descriptor = struct.pack("<BBHBBBH", 9, _HID, 0x111, 0, 1, _REPORT, len(REPORT_DESCRIPTOR))
        configuration = bytearray(builtin.desc_cfg)
        configuration += struct.pack("<9B", 9, 4, builtin.itf_max, 0, 1, 3, 0, 0, 0)
        configuration += self._hid_descriptor
        configuration += struct.pack("<BBBBHB", 7, 5, self._endpoint, 3, 8, _POLL_MS)
        struct.pack_into("<HB", configuration, 2, len(configuration), builtin.itf_max + 1)
        configuration[_ATTRIBUTES] |= _REMOTE_WAKEUP
        usb.config(
            builtin.desc_dev, configuration, None, self._on_open, self._on_reset, self._on_control, self._on_sent
        )
        usb.active(True)
        rig.keyboard = self

    def send(self, number: int, payload: int) -> bool:
        """Start sending a report whose bytes, lowest first, are `payload`. False if it cannot go now."""
        if not self.is_open or (_is_command(number, payload) and not self._is_host_awake()) or self.is_busy:
            return False
        fill(self._reports[number], 1, number, payload)
        return self._submit(self._reports[number])

    def _is_host_awake(self) -> bool:
        """A sleeping host is woken, and the command that woke it is held off until it has been dropped."""
        if self._is_waking and _is_within(self._asked_ms, _WAKING_MS):
            return False
        self._is_waking = False
        if not _is_within(self._answered_ms, _FRESH_MS):
            self._ask_host()
        return _is_within(self._answered_ms, _FRESH_MS) and not self._is_waking

    def _ask_host(self) -> None:
        self._asked_ms = time.ticks_ms()
        self._is_waking = self._remote_wakeup()
        if not self.is_busy and self._submit(self._blanks[_MEDIA]):
            for _ in range(_ANSWER_MS):  # to wait for the next pass would delay every command
                if self.is_busy:
                    time.sleep_ms(1)

    def _submit(self, report: bytes | bytearray) -> bool:
        self._submitted_ms = time.ticks_ms()
        self.is_busy = True  # before the call, within which the transfer may already end
        try:
            accepted = self._usb.submit_xfer(self._endpoint, report)
        except OSError:
            accepted = False
        if not accepted:
            self.is_busy = False
        return accepted

    def _on_open(self, descriptor: memoryview) -> None:
        self.is_open = True
        self.is_busy = False

    def _on_reset(self) -> None:
        self.is_open = self.is_busy = False

    def _on_sent(self, endpoint: int, result: int, length: int) -> None:
        self.is_busy = False
        self._answered_ms = time.ticks_ms()
        if _is_within(self._asked_ms, _IDLE_PORT_MS):
            self._is_waking = False
        # The meaning of `result` differs between versions. Nothing is to stay held through the host's sleep.
        if not (length and _is_within(self._submitted_ms, _WAKING_MS)):
            self.has_failed = True

    def _on_control(self, stage: int, request: memoryview) -> bool | bytes:
        if stage != _SETUP:
            return True
        direction, what, low, high = request[0], request[1], request[2], request[3]
        if direction == _STANDARD_IN and what == _GET_DESCRIPTOR:
            return REPORT_DESCRIPTOR if high == _REPORT else self._hid_descriptor if high == _HID else False
        if direction == _CLASS_IN and what == _GET_REPORT and 0 < low < len(self._blanks):
            return self._blanks[low]
        if direction == _CLASS_IN and what == _GET_IDLE:
            return b"\0"
        return direction == _CLASS_OUT and what == _SET_IDLE
