"""The last seconds of a board's samples and events, from which a mistake is marked."""

import math
import threading
from collections import deque
from collections.abc import Collection, Sequence

import numpy as np

from kinekit.apps.marks import KEPT_S
from kinekit.board.frames import Frame
from kinekit.board.link import Link
from kinekit.recordings.marks import Mark, Told
from kinekit.workflows.guide import physical
from kinekit_fw import protocol
from kinekit_fw.layout import FIRST_READING, INDEX

_KEPT_EVENTS = 12


class Recent:
    """Safe to use from several threads."""

    def __init__(self, link: Link) -> None:
        self.since_s = -math.inf  # when the last mark was made
        self._link = link
        self._samples: deque[list[int]] = deque(maxlen=KEPT_S * link.rate_hz)
        self._events: deque[Told] = deque(maxlen=_KEPT_EVENTS)
        self._lock = threading.Lock()

    def see(self, frame: Frame) -> None:
        with self._lock:
            match frame.kind, frame.values:
                case protocol.SAMPLE, [index, *_]:
                    if self._samples and index < self._samples[-1][INDEX]:  # the board has restarted
                        self._samples.clear()
                        self._events.clear()
                        self.since_s = -math.inf
                    self._samples.append(frame.values)
                case protocol.GESTURE, [start, end, number]:
                    self._events.append(Told(number, start / self._link.rate_hz, end / self._link.rate_hz))

    def gestures(self, labels: Collection[str]) -> dict[int, str]:
        """Those of the board's labels that are among these, by number. A name may begin with that of its model."""
        names = (name if name in labels else name.partition("/")[2] for name in self._link.settings["labels"])
        return {number: name for number, name in enumerate(names) if name in labels}

    def mark(self, label: str, gesture_labels: Collection[str], sequences: Sequence[Sequence[int]] = ()) -> Mark:
        """Of this moment."""
        with self._lock:
            samples, events = list(self._samples), list(self._events)
        times_s = np.array([sample[INDEX] for sample in samples]) / self._link.rate_hz
        motion = physical([sample[FIRST_READING:] for sample in samples]) if samples else np.zeros(0)
        gestures = self.gestures(gesture_labels)
        return Mark(label, self._link.sensor_names, times_s, motion, events, gestures, self.since_s, sequences)

    def note_marked(self, mark: Mark) -> None:
        self.since_s = float(mark.times_s[-1]) if len(mark.times_s) else self.since_s
