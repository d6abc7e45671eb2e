"""What a running board recognises, as it happens."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from kinekit.board.events import Event, EventReader
from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.errors import BoardError

_OF_CONTROLLER = ("command", "menu", "cue")


@dataclass(frozen=True)
class Gesture:
    """The board holds `label` from `time_s` on, counted from its first sample; or it gave that command then.

    `confidence` is from 0 to 1. A command has none.
    """

    time_s: float
    label: str
    kind: Literal["gesture", "command", "menu", "repetition", "cycle", "cue", "near miss"] = "gesture"
    confidence: float | None = field(default=None, kw_only=True, compare=False)

    def __str__(self) -> str:
        mark = "" if self.kind in ("gesture", "cycle") else "-> "
        sureness = "" if self.confidence is None else f" ({self.confidence:.0%})"
        return f"{self.time_s:8.2f} s  {mark}{self.label}{sureness}"


@dataclass(frozen=True)
class Repetition(Gesture):
    """One that ended at `time_s`. Both numbers start at 1."""

    count: int = 1
    set: int = 1

    def __str__(self) -> str:
        return f"{self.time_s:8.2f} s  {self.label}: {self.count}, set {self.set}"


@dataclass(frozen=True)
class NearMiss(Gesture):
    """A movement of the head that was almost the gesture `label`."""

    reason: str = ""

    def __str__(self) -> str:
        return f"{self.time_s:8.2f} s  ({self.label} not taken: {self.reason})"


def gestures(
    port: Port, seconds: float | None = None, commands: bool = False, near_misses: bool = False
) -> Iterator[Gesture]:
    """Each event, for so long or until the board goes. With `commands`, what the controller does too."""
    with Link(port) as link:
        if not (link.settings["labels"] or port.onlooker or {"glove", "slimevr", "opentrack"} & set(link.settings)):
            raise BoardError("The board has firmware but no model. Run `kinekit train`, then `kinekit deploy`.")
        for event in filter(None, map(EventReader(link.settings).read, link.frames(seconds))):
            gesture = gesture_of(event, link)
            is_wanted = near_misses if event.kind == "near miss" else commands or event.kind not in _OF_CONTROLLER
            if gesture and is_wanted:
                yield gesture


def gesture_of(event: Event, link: Link) -> Gesture | None:
    label, time_s = event.label, event.start / link.rate_hz
    match event.kind:
        case "repetition":
            end_s = event.end / link.rate_hz
            return Repetition(end_s, label, "repetition", event.count, event.set, confidence=event.confidence)
        case "near miss":
            return NearMiss(time_s, label, "near miss", event.reason)
        case "shape" if link.settings.get("hides_shapes"):
            return None
        case "held" | "shape" | "gesture":
            return Gesture(time_s, label, confidence=event.confidence)
        case kind:
            return Gesture(time_s, label, kind, confidence=event.confidence)
