"""The controller for drawn gestures, which arrive whole and one at a time."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control import activity
from kinekit_fw.control.controller import Controller
from kinekit_fw.control.sequences import Sequences
from kinekit_fw.recognition import features

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BETWEEN_MS = const(2000)  # of rest; time in motion counts a quarter, for it may be the next gesture


class DrawnSequences(Sequences):
    def step(self, label: int, now: array[int], dt_ms: int) -> int:
        if label < 0:
            self._needs_rest = False
            if self._length:
                self._waited_ms += dt_ms if now[activity.AXIS] == activity.STILL else dt_ms >> 2
                if self._waited_ms >= _BETWEEN_MS:
                    return self._match(is_over=True)
            return -1
        if self._needs_rest:
            return -1
        self._waited_ms = 0
        self._sequence[self._length] = label
        self._length += 1
        return self._match(is_over=False)


class DrawnController(Controller):
    def _prepare(self, control: dict[str, Any]) -> None:
        self._sequences = DrawnSequences(control["bindings"], [])
        self._pointer_sequences = DrawnSequences(control["pointer_bindings"], [])
        self._wake_sequence = DrawnSequences([[protocol.WAKE_COMMAND] + [step[0] for step in control["wake"]]], [])
        self._features = array("i", [0] * 8)

    def _watch(self, sample: array[int], label: int) -> bool:
        features.motion(self._motion, sample, self._features)
        activity.update(self._activity, self._motion, sample, self._dt_ms)
        return self._can_sleep and self._wake_sequence.step(label, self._activity, self._dt_ms) >= 0

    def _forget_wake(self) -> None:
        self._wake_sequence.reset()
