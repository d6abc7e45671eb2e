"""What a running board recognises, as it happens."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.errors import BoardError
from kinekit_fw import protocol


@dataclass(frozen=True)
class Gesture:
    """The board holds `label` from `time_s` on, counted from its first sample; or it gave that command then."""

    time_s: float
    label: str
    kind: Literal["gesture", "command", "menu", "repetition", "cycle", "cue"] = "gesture"


@dataclass(frozen=True)
class Repetition(Gesture):
    """One that ended at `time_s`. Both numbers start at 1."""

    count: int = 1
    set: int = 1


def gestures(port: Port, seconds: float | None = None, commands: bool = False) -> Iterator[Gesture]:
    """Each change of label, for so long or until the board goes. With `commands`, what the controller does too."""
    with Link(port) as link:
        labels = link.settings["labels"]
        held_labels = protocol.SHAPES if link.settings["app"] == "glove" else labels
        if not held_labels:
            raise BoardError("The board has firmware but no model. Run `kinekit train`, then `kinekit deploy`.")
        latest = None
        command_s = 0.0
        for frame in link.frames(seconds):
            if frame.kind == protocol.DECISION and frame.values != latest:
                latest = frame.values
                yield Gesture(latest[0] / link.rate_hz, held_labels[latest[1]])
            elif frame.kind == protocol.GESTURE and len(frame.values) > 3:
                _, end, label, count, set_number = frame.values
                yield Repetition(end / link.rate_hz, labels[label], "repetition", count, set_number)
            elif frame.kind == protocol.GESTURE:
                yield Gesture(frame.values[0] / link.rate_hz, labels[frame.values[2]])
            elif frame.kind == protocol.PRACTICE and frame.values[1]:
                yield Gesture(frame.values[0] / link.rate_hz, labels[frame.values[2]], "cycle")
            elif commands and frame.kind == protocol.CUE:
                index, cue, motor = frame.values
                yield Gesture(
                    index / link.rate_hz, f"{protocol.CUES[cue]}: {link.settings['motors'][motor]['name']}", "cue"
                )
            elif commands and frame.kind == protocol.COMMAND:
                command_s = frame.values[0] / link.rate_hz
                yield Gesture(command_s, link.command_names[frame.values[1]], "command")
            elif commands and frame.kind == protocol.SETTING:
                item, values = link.settings["controller"]["menu"][frame.values[0]]
                yield Gesture(command_s, f"{item}={values[frame.values[1]]}", "menu")
