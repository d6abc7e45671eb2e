"""The computer's end of a simulated board's USB HID interface."""

import math
import struct
from dataclasses import dataclass, field

_MEDIA, _ABSOLUTE = 2, 4
_ATTRIBUTES, _REMOTE_WAKEUP = 7, 0x20  # in the configuration descriptor


@dataclass
class UsbHost:
    """While `is_polling` is off it takes no report, and the one that the board has submitted waits."""

    configuration: bytes = b""
    report_descriptor: bytes = b""
    reports: list[tuple[float, bytes]] = field(default_factory=list)  # with the time of each
    is_polling: bool = True
    failures_due: int = 0  # this many of the next reports get lost
    jumps: list[tuple[int | None, int | None]] = field(default_factory=list)  # to x and y, by the absolute pointer
    wakeups: int = 0  # that the board has signalled
    _latest: dict[int, bytes] = field(default_factory=dict)
    _waking_s: float | None = None  # how long it takes, if the board may wake it
    _resumes_at_s: float = math.inf

    def detach(self) -> None:
        """A computer releases the keys of a device that leaves."""
        self.configuration = self.report_descriptor = b""
        self._latest.clear()

    def suspend(self, waking_s: float | None = 2) -> None:
        """Go to sleep. With None, or if its configuration does not offer to, the board may not wake it."""
        self.is_polling = False
        self._waking_s = waking_s if self.configuration[_ATTRIBUTES] & _REMOTE_WAKEUP else None

    def resume(self) -> None:
        self.is_polling, self._waking_s, self._resumes_at_s = True, None, math.inf

    def remote_wakeup(self, time_s: float) -> bool:
        """As TinyUSB's: true only if the bus is suspended and the host has enabled the feature."""
        if self.polls_at(time_s) or self._waking_s is None:
            return False
        self.wakeups += 1
        self._resumes_at_s = min(self._resumes_at_s, time_s + self._waking_s)
        return True

    def polls_at(self, time_s: float) -> bool:
        if time_s >= self._resumes_at_s:
            self.resume()
        return self.is_polling

    def receive(self, time_s: float, report: bytes) -> None:
        number = report[0]
        last, self._latest[number] = self._latest.get(number, bytes(len(report))), report
        if number == _MEDIA and not any(last[1:] + report[1:]):
            return  # it says nothing: this is how the board finds out whether the host is awake
        self.reports.append((time_s, report))
        if number == _ABSOLUTE:  # Linux drops each value that equals the last, in input_handle_abs_event
            (x, y), (last_x, last_y) = (struct.unpack_from("<HH", each, 2) for each in (report, last))
            self.jumps.append((None if x == last_x else x, None if y == last_y else y))

    @property
    def is_holding(self) -> bool:
        """Whether any key or button is down."""
        return any(any(report[1:3]) if number < 3 else report[1] & 7 for number, report in self._latest.items())
