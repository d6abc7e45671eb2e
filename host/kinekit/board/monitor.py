"""What a running board recognises, as it happens."""

from collections.abc import Iterator
from dataclasses import dataclass

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.errors import BoardError
from kinekit_fw import protocol


@dataclass(frozen=True)
class Gesture:
    """The board holds `label` from `time_s` on, counted from its first sample."""

    time_s: float
    label: str


def gestures(port: Port, seconds: float | None = None) -> Iterator[Gesture]:
    """Each change of label, for so long or until the board goes."""
    with Link(port) as link:
        if not (labels := link.settings["labels"]):
            raise BoardError("The board has firmware but no model. Run `kinekit train`, then `kinekit deploy`.")
        latest = None
        for frame in link.frames(seconds):
            if frame.kind == protocol.DECISION and frame.values != latest:
                latest = frame.values
                yield Gesture(latest[0] / link.rate_hz, labels[latest[1]])
