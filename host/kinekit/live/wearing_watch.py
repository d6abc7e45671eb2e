"""Checks how the band is worn beside a running monitor, in a thread of its own."""

import logging
import queue
import threading
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kinekit.board.frames import Frame
from kinekit.board.link import Link
from kinekit.errors import KinekitError
from kinekit.methods.stored_model import StoredModel
from kinekit.project import FILE_NAME, Project
from kinekit.project.sensor import Integers
from kinekit.project.wearing import Way
from kinekit.workflows.monitor import Attendant
from kinekit.workflows.project_models import gesture_labels
from kinekit.workflows.wearing_check import OVERLAP_S, STEP_S, wearing_check
from kinekit_fw import protocol
from kinekit_fw.layout import FIRST_READING, LONE_SAMPLE_WORDS

_MOST_WAITING_STRETCHES = 30  # a computer that falls further behind passes over some

_log = logging.getLogger(__name__)


class _Stretch(NamedTuple):
    counts: Integers
    first_sample: int
    is_last: bool


class WearingWatch(Attendant):
    """It warns once, and then has done."""

    def __init__(self, project: Project, models: Mapping[str, StoredModel]) -> None:
        self._project, self._models = project, models
        self._rows: list[list[int]] = []
        self._first_sample = self._rate_hz = 0
        self._stretches: queue.SimpleQueue[_Stretch | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._is_called_off = False

    def join(self, link: Link) -> int:
        labels = set(gesture_labels(self._models))
        # By radio, samples would cost the battery dear and could crowd out events.
        if link.sensor_names != [""] or not link.port.has_repl or not labels & set(link.settings["labels"]):
            return 0
        self._rate_hz = link.rate_hz
        self._thread = threading.Thread(target=self._run, args=[link.worn], name="wearing", daemon=True)
        self._thread.start()
        return protocol.WATCHED_SAMPLES

    def see(self, frame: Frame) -> None:
        if frame.kind == protocol.SAMPLE and self._thread:
            self._rows.append(frame.values[FIRST_READING:LONE_SAMPLE_WORDS])
            if len(self._rows) == (OVERLAP_S + STEP_S) * self._rate_hz:
                self._hand_over(is_last=False)

    def leave(self, is_in_haste: bool) -> None:
        if self._thread:
            self._is_called_off = is_in_haste
            if self._rows:
                self._hand_over(is_last=True)
            self._stretches.put(None)
            self._thread.join()

    def _hand_over(self, is_last: bool) -> None:
        if self._stretches.qsize() < _MOST_WAITING_STRETCHES:
            self._stretches.put(_Stretch(np.array(self._rows), self._first_sample, is_last))
        del self._rows[: STEP_S * self._rate_hz]
        self._first_sample += STEP_S * self._rate_hz

    def _run(self, present: Way) -> None:
        sensor = self._project.settings.sensor.model_copy(update={"rate_hz": self._rate_hz})
        if not (stretch := self._next_stretch()):
            return
        try:
            with wearing_check(self._models, self._project.with_settings(sensor=sensor), present) as check:
                while stretch and not (way := check.add(*stretch)):
                    stretch = self._next_stretch()
        except KinekitError as error:
            _log.warning("How the band is worn cannot be checked: %s", error)
            return
        if way:
            _log.warning(self._advice(way))

    def _next_stretch(self) -> _Stretch | None:
        stretch = self._stretches.get()
        return None if self._is_called_off else stretch

    def _advice(self, way: Way) -> str:
        line = f'`worn = "{way}"`'
        if way == self._project.settings.sensor.worn:
            return f"Your gestures fit far better with {line}, which {FILE_NAME} has but the board has not. Deploy."
        return f"Your gestures fit far better with {line}. Put that under [sensor] in {FILE_NAME}, and deploy."
