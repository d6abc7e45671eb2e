"""HID reports, as drivers/hid_reports.py lays them out, in words and numbers."""

import struct
from dataclasses import InitVar, dataclass, field

from kinekit.project.actions import BUTTONS, MEDIA
from kinekit.project.keyboards import DEFAULT_LAYOUT, MODIFIERS, key_name
from kinekit_fw import protocol

_SCREEN_STEPS = 0x8000


@dataclass(frozen=True)
class Report:
    """`time_s` is in the file's own seconds."""

    file: str
    time_s: float
    kind: str = field(init=False)

    def __str__(self) -> str:
        return f"{self.file}  {self.time_s:8.2f} s  {self.kind:5}  {', '.join(self._words()) or 'all up'}"

    def _words(self) -> list[str]:
        raise NotImplementedError


@dataclass(frozen=True)
class KeysReport(Report):
    """`modifiers` has a bit for each, from the left ctrl on. `keys` are usages of the keyboard's page."""

    kind: str = field(init=False, default="keys")
    modifiers: int
    keys: list[int]
    layout: InitVar[str] = DEFAULT_LAYOUT  # names the keys, and is no part of the report

    def __post_init__(self, layout: str) -> None:
        vars(self)["_names"] = [key_name(usage, layout) for usage in self.keys]

    def _words(self) -> list[str]:
        return _set_in(self.modifiers, MODIFIERS) + vars(self)["_names"]


@dataclass(frozen=True)
class MediaReport(Report):
    """`keys` are usages of the consumer page."""

    kind: str = field(init=False, default="media")
    keys: list[int]

    def _words(self) -> list[str]:
        return [name for name, usage in MEDIA.items() if usage in self.keys]


@dataclass(frozen=True)
class MouseReport(Report):
    """Right, down, wheel up and pan right are positive. One that places the pointer has `x` and `y`, from 0 to 1."""

    kind: str = field(init=False, default="mouse")
    dx: int
    dy: int
    wheel: int
    pan: int
    buttons: int
    x: float | None = None
    y: float | None = None

    def _words(self) -> list[str]:
        words = [f"{name} button" for name in _set_in(self.buttons, BUTTONS)]
        words += [f"move {self.dx:+} {self.dy:+}"] * bool(self.dx or self.dy)
        words += [f"{name} {steps:+}" for name, steps in (("wheel", self.wheel), ("pan", self.pan)) if steps]
        return words if self.x is None else [*words, f"to {self.x:.0%} {self.y:.0%} of the screen"]


class ReportReader:
    def __init__(self, file: str, layout: str = DEFAULT_LAYOUT) -> None:
        self._file, self._layout = file, layout
        self._buttons = 0  # they stay down through a report that places the pointer

    def read(self, time_s: float, number: int, content: bytes) -> Report:
        if number == protocol.KEY:
            return KeysReport(self._file, time_s, content[0], list(filter(None, content[1:])), self._layout)
        if number == protocol.MEDIA:
            return MediaReport(self._file, time_s, list(filter(None, struct.unpack("<H", content))))
        if number == protocol.RECENTRE:
            x, y = (round(steps / _SCREEN_STEPS, 3) for steps in struct.unpack("<xHH", content))
            return MouseReport(self._file, time_s, 0, 0, 0, 0, self._buttons, x, y)
        first, dx, dy, wheel = struct.unpack("4b", content)
        self._buttons = first & 7
        return MouseReport(self._file, time_s, dx, dy, wheel, first >> 3, self._buttons)


def _set_in(bits: int, names: dict[str, int]) -> list[str]:
    return [name for name, bit in names.items() if bits & bit]
