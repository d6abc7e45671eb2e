"""The computer's end of a simulated board's USB HID interface."""

from dataclasses import dataclass, field


@dataclass
class UsbHost:
    """`is_polling` can be switched off, as on a computer that has gone to sleep."""

    configuration: bytes = b""
    report_descriptor: bytes = b""
    reports: list[tuple[float, bytes]] = field(default_factory=list)  # with the time of each
    is_polling: bool = True
    failures_due: int = 0  # this many of the next reports get lost
    _latest: dict[int, bytes] = field(default_factory=dict)

    def detach(self) -> None:
        """A computer releases the keys of a device that leaves."""
        self.configuration = self.report_descriptor = b""
        self._latest.clear()

    def receive(self, time_s: float, report: bytes) -> None:
        self.reports.append((time_s, report))
        self._latest[report[0]] = report

    @property
    def is_holding(self) -> bool:
        """Whether any key or button is down."""
        return any(any(report[1:3]) if number < 3 else report[1] & 7 for number, report in self._latest.items())
