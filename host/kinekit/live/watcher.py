"""What a board has lately said, kept for other threads to show."""

import itertools
import math
import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from kinekit.apps.budget import fastest_whole_rate_hz
from kinekit.board.events import EventReader
from kinekit.board.frames import Frame
from kinekit.board.link import Link
from kinekit.board.pose import pose_columns, pose_values
from kinekit.live.attitude import Attitude
from kinekit.live.recent import Recent
from kinekit.recordings.labels import NONE
from kinekit.recordings.signals import is_joint, six_of
from kinekit.simulation.board import SimulatedBoard
from kinekit.workflows.guide import physical
from kinekit.workflows.monitor import Gesture, gesture_of
from kinekit_fw import protocol

_KEPT_ROWS = 25 * 200  # more than a plot shows, at the highest rate
_KEPT_EVENTS = 12
_PATIENCE_S = 5
_MOST_LAG_S = 0.2  # of a simulated board, which does not then hurry to catch up
_MODES = {protocol.ASLEEP: "asleep", protocol.AWAKE: "awake", protocol.POINTING: "pointing", protocol.PAUSED: "paused"}


class Track:
    """Rows of a time and named values. A row's serial number lets a reader take each row once."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self._rows: deque[list[float]] = deque(maxlen=_KEPT_ROWS)
        self._count = 0
        self._lock = threading.Lock()

    def add(self, row: list[float]) -> None:
        with self._lock:
            self._rows.append(row)
            self._count += 1

    def since(self, serial: int, names: Sequence[str]) -> tuple[int, list[list[float | None]]]:
        """The serial number to ask with next, and the rows' times and these values."""
        with self._lock:
            count, newest = self._count, list(itertools.islice(reversed(self._rows), self._count - serial))
        places = [0, *(1 + self.names.index(name) for name in names)]
        return count, [[None if math.isnan(row[at]) else round(row[at], 3) for at in places] for row in newest[::-1]]


class Watcher:
    """A port's onlooker. It also holds a simulated board to real time, unless `is_hurried`."""

    def __init__(self) -> None:
        self.link: Link | None = None
        self.recent: Recent | None = None
        self.is_hurried = False
        self.samples = self.joints = Track([])
        self.pose: dict[str, Any] = {}
        self.recognised: dict[str | None, Gesture] = {}  # the latest, by model where there are several
        self.mode = ""
        self.events: deque[Gesture] = deque(maxlen=_KEPT_EVENTS)
        self.bands: deque[tuple[float, float, str]] = deque(maxlen=_KEPT_EVENTS * 4)  # start, end and label
        self.time_s = self._joined_s = 0.0
        self._attitude: Attitude | None = None
        self._has_samples = True
        self._epoch = 0  # a pose's heading starts anew with each
        self._lead_s = -math.inf

    @property
    def fingers(self) -> list[str]:
        return self.link.settings["glove"]["fingers"] if self.link and "glove" in self.link.settings else []

    @property
    def models(self) -> list[str | None]:
        """The keys of `recognised` that are worth showing."""
        settings = self.link.settings if self.link else {}
        several = [name for _, name in settings.get("first_labels", ())]
        has_shapes = "glove" in settings and not (several and settings.get("hides_shapes"))
        return several + ([None] if has_shapes or (settings.get("labels") and not several) else [])

    @property
    def switches(self) -> list[str]:
        others = self.link.settings.get("other_labels", ()) if self.link else ()
        return list(dict.fromkeys(name.partition(" ")[0] for _, name, kind in others if kind == "switch"))

    @property
    def signals(self) -> list[str]:
        return self.joints.names + self.samples.names * self._has_samples

    @property
    def is_blind(self) -> bool:
        """Older firmware sends samples only at the price of its commands, so it is not asked for them."""
        return bool(self.link) and not self.time_s and time.monotonic() > self._joined_s + _PATIENCE_S

    def join(self, link: Link) -> int:
        self._reader, self._lead_s = EventReader(link.settings), -math.inf
        self.link, self.recognised, self.mode = link, {}, ""
        self.recent = Recent(link)
        # Events must get through, so a narrow line carries a glove's poses and not its samples.
        sensor_count = len(link.sensor_names)
        is_narrow = not link.port.has_repl or (
            link.rate_hz > fastest_whole_rate_hz(link.settings["uart_baud"], sensor_count + 2)
        )
        is_glove = "glove" in link.settings
        self._has_samples = not (is_glove and is_narrow)
        self._joined_s = time.monotonic()
        self._restart()
        return protocol.POSES * is_glove | protocol.WATCHED_SAMPLES * self._has_samples

    def leave(self) -> None:
        self.link, self.recognised, self.mode = None, {}, ""

    def see(self, frame: Frame) -> None:
        assert self.link and self.recent
        self.recent.see(frame)
        if frame.kind == protocol.SAMPLE:
            self._see_sample(frame.values, self.link.rate_hz)
        elif frame.kind == protocol.POSE and self.fingers:
            self._see_pose(frame.values, self.link)
        elif frame.kind == protocol.CONTROL:
            self.mode = _MODES.get(frame.values[0], "")
        if (event := self._reader.read(frame)) and (gesture := gesture_of(event, self.link)):
            if gesture.kind in ("gesture", "repetition", "cycle"):
                self.recognised = self.recognised | {gesture.model: gesture}
            if event.kind not in ("held", "shape", "cycle") and gesture.label != NONE:
                self.events.appendleft(gesture)
            if event.end > event.start and event.kind != "set end":
                self.bands.append((event.start / self.link.rate_hz, event.end / self.link.rate_hz, event.label))
        if isinstance(self.link.port, SimulatedBoard) and not self.is_hurried:
            self._keep_real_time(self.link.port.now_s())

    def mark(self, label: str, elapsed_s: float) -> None:
        """The wearer has been asked for this label, for so long."""
        if self.bands and self.bands[-1][2] == label and self.time_s - self.bands[-1][1] < 1:
            self.bands[-1] = (self.bands[-1][0], self.time_s, label)
        else:
            self.bands.append((self.time_s - elapsed_s, self.time_s, label))

    def _restart(self) -> None:
        assert self.link
        self.samples = Track([name for sensor in self.link.sensor_names for name in six_of(sensor)])
        self.joints = Track(pose_columns(self.fingers)[4:])
        self.bands.clear()
        self.events.clear()
        self.time_s, self._attitude, self._epoch = 0.0, None, self._epoch + 1

    def _advance(self, index: int, rate_hz: int) -> float:
        if index / rate_hz < self.time_s - 1:  # the board has restarted
            self._restart()
        self.time_s = index / rate_hz
        return self.time_s

    def _see_sample(self, values: list[int], rate_hz: int) -> None:
        time_s, motion = self._advance(values[0], rate_hz), physical([values[1:]]).ravel().tolist()
        self.samples.add([time_s, *motion])
        if not (self.fingers or math.isnan(motion[0])):
            if self.link and not self.link.health.knows_offsets:  # it would only drift
                self._attitude, self._epoch = None, self._epoch + 1
            self._attitude = self._attitude or Attitude(motion[:3])
            self._attitude.step(motion[:3], motion[3:6], 1 / rate_hz)
            self.pose = {"epoch": self._epoch, "orientation": self._attitude.quaternion}

    def _see_pose(self, words: list[int], link: Link) -> None:
        time_s, values = self._advance(words[0], link.rate_hz), pose_values(np.array([words]))[0].tolist()
        self.joints.add([time_s, *values[4:]])
        fingers = {name: values[4 * n : 4 * n + 4] for n, name in enumerate(self.fingers, 1)}
        side = link.settings["glove"]["side"]
        self.pose = {"epoch": self._epoch, "orientation": values[:4], "side": side, "fingers": fingers}

    def track_of(self, names: Sequence[str]) -> Track | None:
        track = self.joints if is_joint(names[0]) else self.samples
        return track if set(names) <= set(track.names) else None

    def _keep_real_time(self, board_s: float) -> None:
        self._lead_s = max(self._lead_s, time.monotonic() - board_s - _MOST_LAG_S)
        time.sleep(max(board_s + self._lead_s - time.monotonic(), 0))
