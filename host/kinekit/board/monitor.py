"""What a running board recognises, as it happens."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.errors import BoardError
from kinekit_fw import protocol

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Gesture:
    """The board holds `label` from `time_s` on, counted from its first sample."""

    time_s: float
    label: str


def gestures(port: Port, seconds: float | None = None) -> Iterator[Gesture]:
    """Each change of label, for so long or until the board goes. Troubles are logged as warnings."""
    with Link(port) as link:
        if not link.settings["model"]:
            raise BoardError("The board has firmware but no model. Run `kinekit train`, then `kinekit deploy`.")
        labels = link.settings["model"]["labels"]
        started_s = port.now_s()
        latest = trouble = None
        for frame in link:
            if frame.kind == protocol.DECISION and frame.values != latest:
                latest = frame.values
                yield Gesture(latest[0] / link.rate_hz, labels[latest[1]])
            elif frame.kind == protocol.STATUS and link.health.trouble != trouble:
                trouble = link.health.trouble
                _log.info(trouble or "Ready.")
            if seconds is not None and port.now_s() - started_s >= seconds:
                return
