"""A stand-in for machine.USBDevice, which the host enumerates and polls whenever the firmware sleeps."""

import wire

import host

_GET_REPORT_DESCRIPTOR = b"\x81\x06\x00\x22\x02\x00\xff\xff"


class _Builtin:
    """MicroPython's serial port, reduced to the head of its configuration."""

    itf_max = 2
    ep_max = 3
    desc_dev = b"\x12\x01\x00\x02\xef\x02\x01\x40\x8a\x2e\x05\x00\x00\x01\x01\x02\x03\x01"
    desc_cfg = b"\x09\x02\x09\x00\x02\x01\x00\x80\x7d"


class USBDevice:
    BUILTIN_DEFAULT = _Builtin
    current = None

    def __init__(self) -> None:
        self.builtin_driver = None
        self._is_active = False
        self._report = None
        self._endpoint = 0
        USBDevice.current = self

    def config(self, device: bytes, configuration: bytes, strings: object, *callbacks: object) -> None:
        self._configuration = configuration
        self._on_open, _, self._on_control, self._on_sent = callbacks

    def active(self, is_active: bool) -> None:
        if is_active:
            if not self.builtin_driver:
                raise SystemExit("without the built-in driver, the serial port would be gone for good")
            host.ask(wire.USB_ATTACH, 0, 0, len(self._configuration), self._descriptors())
            self._on_open(memoryview(self._configuration))
        elif self._is_active:
            host.ask(wire.USB_DETACH, 0, 0, 0)
        self._is_active = is_active

    def soft_reset(self) -> None:
        USBDevice.current = None
        if self._is_active:
            host.ask(wire.USB_DETACH, 0, 0, 1)

    def remote_wakeup(self) -> bool:
        return bool(host.ask(wire.USB_WAKEUP, 0, 0, 0))

    def submit_xfer(self, endpoint: int, report: bytearray) -> bool:
        """TinyUSB takes a transfer while the bus is suspended too, and it cannot be taken back."""
        if self._report is not None:
            raise OSError(16)
        self._endpoint = endpoint
        self._report = report
        return True

    def poll(self) -> None:
        if self._report is not None:
            length = host.put_all(0, self._report)
            answer = host.ask(wire.USB_REPORT, 0, 0, 0, length)
            if answer:  # else the host is not polling
                self._report = None
                self._on_sent(self._endpoint, int(answer < 0), 0 if answer < 0 else length)

    def _descriptors(self) -> int:
        return host.put_all(host.put_all(0, self._configuration), self._on_control(1, _GET_REPORT_DESCRIPTOR))
