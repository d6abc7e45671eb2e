"""A conversation with running firmware."""

import json
import logging
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from kinekit.board import frames
from kinekit.board.frames import Frame
from kinekit.board.port import Port
from kinekit.errors import BoardError, DisconnectedError
from kinekit_fw import protocol

_RENEW_S = 1.0
_SILENCE_S = 4.0
_VALUE_COUNTS = {
    protocol.STATUS: 3,
    protocol.SENSOR: 3,
    protocol.CALIBRATION: 4,
    protocol.SAMPLE: 7,
    protocol.DECISION: 2,
}

_log = logging.getLogger(__name__)


class NoFirmwareError(BoardError):
    """The port is open, but no kinekit firmware answers on it."""


@dataclass
class Health:
    """The board's latest word on itself."""

    next_index: int = 0
    lost_samples: int = 0
    dropped_frames: int = 0
    sensor_state: int | None = None
    sensor_identity: int = -1
    calibrated: bool = True

    @property
    def trouble(self) -> str | None:
        """Why no samples come through, if none do."""
        if self.sensor_state == protocol.ABSENT:
            return "The sensor does not answer. Check its wires, or run `kinekit doctor`."
        if not self.calibrated:
            return "The gyroscope is not calibrated yet. Hold still for two seconds."
        return None


class Link:
    """Joins the firmware without restarting it. `settings` is the board's own settings.json."""

    def __init__(self, port: Port, topics: int = protocol.EVENTS) -> None:
        self.port = port
        self.health = Health()
        self._topics = topics
        self._decoder = frames.Decoder()
        self._backlog: deque[Frame] = deque()
        self._last_error = ""
        self._renewed_s = -_RENEW_S
        self._heard_s = port.now_s()
        self.settings = self._ask_for_settings()

    @property
    def rate_hz(self) -> int:
        return int(self.settings["sensor"]["rate_hz"])

    @property
    def missed_frames(self) -> int:
        """Frames that the board numbered but that never arrived whole."""
        return self._decoder.missed_frames

    def __iter__(self) -> Iterator[Frame]:
        """Frames, at least one a second, for as long as the board is there."""
        while True:
            while self._backlog:
                frame = self._backlog.popleft()
                self._note(frame)
                yield frame
            if self.port.now_s() - self._heard_s > _SILENCE_S:
                cause = f"stopped with {self._last_error}" if self._last_error else "fallen silent"
                raise DisconnectedError(f"The board on {self.port.name} has {cause}. Reset it.")
            self._backlog += self._exchange()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(BoardError):
            self.port.write(frames.encode(protocol.SUBSCRIBE, 0, [0]))

    def _ask_for_settings(self) -> dict[str, Any]:
        received: dict[int, int] = {}
        started_s = asked_s = self.port.now_s()
        self._subscribe(describe=True)
        while self.port.now_s() - max(started_s, asked_s if received else 0) < _SILENCE_S:
            if self.port.now_s() - asked_s > _RENEW_S and self.port.now_s() - started_s < 5 * _SILENCE_S:
                asked_s = self.port.now_s()
                self._subscribe(describe=True)
            arrived = self._exchange()
            self._backlog += [frame for frame in arrived if frame.kind != protocol.DESCRIPTION]
            for frame in arrived:
                if frame.kind == protocol.DESCRIPTION and len(frame.values) > 2:
                    offset, total, *content = frame.values
                    received.update(enumerate(content, offset))
                    asked_s = self.port.now_s()
                    if len(received) == total:
                        return self._checked(bytes(received[position] for position in range(total)))
        cause = f" It stopped with {self._last_error}." if self._last_error else ""
        raise NoFirmwareError(f"No kinekit firmware answers on {self.port.name}.{cause} Run `kinekit deploy`.")

    def _checked(self, description: bytes) -> dict[str, Any]:
        settings: dict[str, Any] = json.loads(description)
        if settings["link_version"] != protocol.VERSION:
            raise BoardError(
                f"The board speaks link version {settings['link_version']}, and this kinekit "
                f"{protocol.VERSION}. Run `kinekit deploy`."
            )
        return settings

    def _subscribe(self, describe: bool = False) -> None:
        self._renewed_s = self.port.now_s()
        request = frames.encode(protocol.DESCRIBE, 0) if describe else b""
        self.port.write(frames.encode(protocol.SUBSCRIBE, 0, [self._topics]) + request)

    def _exchange(self) -> list[Frame]:
        if self.port.now_s() - self._renewed_s >= _RENEW_S:
            self._subscribe()
        arrived = []
        for item in self._decoder.feed(self.port.read(0.1)):
            if isinstance(item, Frame):
                self._heard_s = self.port.now_s()
                if len(item.values) >= _VALUE_COUNTS.get(item.kind, 0):
                    arrived.append(item)
            elif item.isprintable():
                _log.debug("board: %s", item)
                if item.partition(":")[0].endswith("Error"):
                    self._last_error = item
        return arrived

    def _note(self, frame: Frame) -> None:
        health = self.health
        if frame.kind == protocol.STATUS:
            next_index, lost_samples, health.dropped_frames = frame.values[:3]
            if lost_samples > health.lost_samples:
                _log.warning("The board has lost %d samples since it started.", lost_samples)
            health.next_index, health.lost_samples = next_index, lost_samples
        elif frame.kind == protocol.CALIBRATION:
            health.calibrated = bool(frame.values[0])
        elif frame.kind == protocol.SENSOR:
            _, state, identity = frame.values[:3]
            if identity != health.sensor_identity and identity not in (-1, *protocol.SENSOR_NAMES):
                _log.warning("The sensor has the unknown ID %#04x. It is treated as an MPU-9250.", identity)
            health.sensor_state, health.sensor_identity = state, identity
