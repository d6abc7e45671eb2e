"""From the classifier's labels to deliberate gestures, and from sequences of those to commands."""

from array import array

from micropython import const

from kinekit_fw.control import activity
from kinekit_fw.control.wake import BY_LABEL, BY_POSE

_LEAST_PATH = const(16 * 16_384)  # 16°, as rates times milliseconds
_LONGEST_PATH = const(1 << 27)
_POSE_MS = const(600)
_BETWEEN_MS = const(1500)
_MAX_LENGTH = const(4)


class Sequences:
    """A movement counts once it has gone out and come part of the way back, so that a glance is no command."""

    def __init__(self, bindings: list[list[int]], told: list[int]) -> None:
        """A binding is a command's number, then its labels. `told` is each label's axis, or BY_LABEL or BY_POSE."""
        self._bindings = bindings
        self._told = told
        self._bound = [label for binding in bindings for label in binding[1:]]
        self._sequence = [0] * _MAX_LENGTH
        self._turned = [0, 0, 0]
        self.reset()

    def reset(self) -> None:
        """Take nothing until the wearer has come to rest."""
        self._needs_rest = True
        self._length = self._path = self._label_ms = self._waited_ms = 0
        self._label = self._axis = -1
        self._counted = False

    def step(self, label: int, now: array[int], dt_ms: int) -> int:
        """Returns a command's number, or -1."""
        axis = now[activity.AXIS]
        if axis == activity.BOUNCING:
            self.reset()
            return -1
        is_bound = label in self._bound
        told = self._told[label]
        if label != self._label:
            self._label = label
            self._label_ms = 0
            self._counted = False
        self._label_ms = min(self._label_ms + dt_ms, _POSE_MS)
        if not is_bound and axis == activity.STILL:
            self._needs_rest = False
            self._path = 0
        # The label comes late, so a new movement is timed from when its axis takes over.
        if 0 <= axis < activity.MIXED and axis != self._axis:
            self._axis = axis
            if told != BY_LABEL:
                self._path = 0
        came_back = self._travel(now, dt_ms)
        if is_bound:
            self._waited_ms = 0
            if told == BY_POSE:
                is_complete = self._label_ms >= _POSE_MS
            else:
                is_complete = came_back and (told == self._axis or told < 0)
            if is_complete and not (self._counted or self._needs_rest):
                self._counted = True
                self._path = 0
                self._sequence[self._length] = label
                self._length += 1
                return self._match(is_over=False)
        elif self._length:
            self._waited_ms += dt_ms
            if self._waited_ms >= _BETWEEN_MS:
                return self._match(is_over=True)
        return -1

    def _travel(self, now: array[int], dt_ms: int) -> bool:
        """True once the head has gone far enough, and has undone a good part of it."""
        if self._path > _LONGEST_PATH:
            self._path = 0
        path = net = 0
        for axis in range(3):
            step = (now[activity.RATES + axis] >> 4) * dt_ms
            self._turned[axis] = step + (self._turned[axis] if self._path else 0)
            path += abs(step)
            net += abs(self._turned[axis])
        self._path += path
        return self._path >= _LEAST_PATH and 2 * net <= self._path

    def _match(self, is_over: bool) -> int:
        command = -1
        may_go_on = False
        for binding in self._bindings:
            fits = len(binding) > self._length
            for position in range(self._length):
                fits = fits and binding[1 + position] == self._sequence[position]
            if fits and len(binding) == self._length + 1:
                command = binding[0]
            elif fits:
                may_go_on = True
        if may_go_on and not is_over:
            return -1
        self.reset()
        return command
