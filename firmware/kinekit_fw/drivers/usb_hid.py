"""One USB HID interface beside the serial port."""

import struct
import sys

import machine
from micropython import const

from kinekit_fw.drivers.hid_reports import REPORT_BYTES, REPORT_DESCRIPTOR, fill
from kinekit_fw.rig import Rig

_POLL_MS = const(4)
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


class UsbHid:
    """Starting it makes the board leave the bus and come back, serial port and all."""

    def __init__(self, rig: Rig) -> None:
        self.is_open = False  # a host has configured it
        self.is_busy = False
        self.has_failed = False  # a report may not have arrived; the reader clears this
        self._reports = [bytearray([number] + [0] * size) for number, size in enumerate(REPORT_BYTES)]
        self._blanks = [bytes(report) for report in self._reports]
        # A host looks for this before a soft reset, which some ports do not survive. A linked app has no such module.
        sys.modules.setdefault("kinekit_fw.drivers.usb_hid", sys)
        self._usb = usb = machine.USBDevice()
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
        usb.config(
            builtin.desc_dev, configuration, None, self._on_open, self._on_reset, self._on_control, self._on_sent
        )
        usb.active(True)
        rig.keyboard = self

    def send(self, number: int, payload: int) -> bool:
        """Start sending a report whose bytes, lowest first, are `payload`. False if it cannot go now."""
        if self.is_busy or not self.is_open:
            return False
        report = self._reports[number]
        fill(report, 1, number, payload)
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
        self.has_failed = self.has_failed or not length  # the meaning of `result` differs between versions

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
