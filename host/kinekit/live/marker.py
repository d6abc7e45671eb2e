"""Keeps the mistakes that are marked during `monitor`: by a key on this computer, or by a command of the board's."""

import logging
import math
import string
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from kinekit.apps.budget import fastest_whole_rate_hz
from kinekit.board.frames import Frame
from kinekit.board.link import Link
from kinekit.errors import DataError
from kinekit.live.recent import Recent
from kinekit.project import Project
from kinekit.recordings.labels import NONE
from kinekit.recordings.marks import Mark, NoExampleError
from kinekit.workflows.marks import keep_mark
from kinekit.workflows.monitor import Attendant
from kinekit_fw import protocol

_FALSE_KEY, _MISSED_KEY = "f", "m"
_CHOOSING_KEYS = "1234567890" + string.ascii_letters + "+-"
_POLL_S = 0.05
# The board is a keyboard too, and may be typing into this very terminal. A key waits to see whether it was.
_WAIT_S, _TYPING_S, _CHARACTER_S = 0.15, 0.6, 0.1

_log = logging.getLogger(__name__)


class Marker(Attendant):
    def __init__(
        self, project: Project, labels: list[str], person: str | None, read_keys: Callable[[], str] | None
    ) -> None:
        """`labels` are the project's gestures."""
        self._project, self._labels, self._person, self._read_keys = project, labels, person, read_keys
        self._recent: Recent | None = None
        self._keys: deque[tuple[float, str]] = deque()
        self._polled_s = self._typing_until_s = -math.inf
        self._missed: Mark | None = None  # while it is being asked which gesture

    def join(self, link: Link) -> int:
        self._link, recent, has_bound_marks = link, Recent(link), "marks" in link.settings
        is_own = recent.gestures(self._labels) and link.sensor_names == list(self._project.settings.sensor_places)
        if not (is_own and (self._read_keys or has_bound_marks)):
            return 0
        # Events must get through, so the line needs room to spare. Without it the board keeps its own marks.
        fastest_hz = fastest_whole_rate_hz(link.settings["uart_baud"], len(link.sensor_names) + 1)
        if not link.port.has_repl or link.rate_hz > fastest_hz:
            if self._read_keys:
                _log.info("No key marks a mistake here, because this line has no room for the samples.")
            return 0
        if self._read_keys:
            _log.info("Press %s after a false gesture, or %s after one that was missed.", _FALSE_KEY, _MISSED_KEY)
        self._recent = recent
        return protocol.WATCHED_SAMPLES | protocol.HOST_MARKS * has_bound_marks

    def see(self, frame: Frame) -> None:
        if not (recent := self._recent):
            return
        recent.see(frame)
        now_s = self._link.port.now_s()
        if frame.kind == protocol.COMMAND:
            self._see_command(frame.values[1], recent, now_s)
        if self._read_keys and now_s >= self._polled_s + _POLL_S:
            self._polled_s = now_s
            self._keys += [(now_s, key) for key in self._read_keys()]
        while self._keys and now_s >= self._keys[0][0] + _WAIT_S:
            typed_s, key = self._keys.popleft()
            if typed_s > self._typing_until_s:
                self._obey(key, recent)

    def leave(self, is_in_haste: bool) -> None:
        """Each mark was kept as it came."""

    def _see_command(self, number: int, recent: Recent, now_s: float) -> None:
        _, kind, argument, *_ = self._link.settings["controller"]["commands"][number]
        if kind in (protocol.KEY, protocol.TYPE):
            characters = len(argument) if kind == protocol.TYPE else 1
            self._typing_until_s = max(self._typing_until_s, now_s + _TYPING_S) + _CHARACTER_S * characters
        for bound in self._link.settings.get("marks", {}).get("commands", ()):
            if bound["command"] == number:
                self._keep(mark := recent.mark(bound["label"], self._labels, bound["sequences"]), recent)
                recent.note_marked(mark)  # even in vain, or its gesture would be the next mark's last movement

    def _obey(self, key: str, recent: Recent) -> None:
        choices = dict(zip(_CHOOSING_KEYS, self._labels, strict=False))
        if self._missed:
            mark, self._missed = self._missed, None
            if key in choices:
                self._keep(replace(mark, label=choices[key]), recent)
            else:
                _log.info("Nothing is marked.")
        elif key.lower() == _FALSE_KEY:
            self._keep(recent.mark(NONE, self._labels), recent)
        elif key.lower() == _MISSED_KEY:
            self._missed = recent.mark("", self._labels)  # now, however long the choice takes
            listed = ", ".join(f"{each} {label}" for each, label in choices.items())
            _log.info("Which was missed? %s; or Enter for none.", listed)

    def _keep(self, mark: Mark, recent: Recent) -> None:
        try:
            _log.info(keep_mark(mark, self._project, self._person))
            recent.note_marked(mark)
        except NoExampleError as error:
            _log.info("Nothing is marked, because %s.", error)
        except DataError as error:
            _log.info("Nothing is marked. %s", error)
