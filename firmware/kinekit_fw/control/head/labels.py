"""The controller's view of a head whose model has movements or poses of the wearer's own."""

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control import activity
from kinekit_fw.control.head.intent import HeadIntent
from kinekit_fw.control.sequences import Sequences
from kinekit_fw.rig import Rig

_LEAST_PATH = const(16 * 16_384)  # 16°, as rates times milliseconds
_WIDE = const(30 * 16_384)  # a swing so wide jolts the sensor by itself, so bouncing says nothing of the body
_LONGEST_PATH = const(1 << 27)
_POSE_MS = const(600)


class LabelIntent(HeadIntent):
    """Only the model can tell its labels apart, but a head moves all day, so a label is not enough.

    A nod, shake or tilt has to be found by `Swings` too. Another movement has to go out and come part of the way back.
    """

    heeds_swings = False

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        control = rig.settings["controller"]
        self._told: list[int] = control["told"]
        self._swung: list[int] = control["swung"]
        self._held = rig.events.held
        self._holder: int = control["head"]
        self._turned = [0, 0, 0]
        self._paths = [0, 0, 0]
        self._counted = False
        self._wait_for_rest()

    def reset(self) -> None:
        super().reset()
        self._wait_for_rest()

    def follow(self, sequences: Sequences) -> int:
        if sequences.length:
            self._swings.expect()
        if self._activity[activity.AXIS] == activity.BOUNCING and self._swings.axis < 0 and not self._is_wide:
            sequences.reset()
            self._wait_for_rest()
            return -1
        label = self._held[self._holder]
        is_bound = label in sequences.bound
        is_complete = self._is_complete(label, is_bound)
        if is_bound:
            sequences.waited_ms = 0
            if not is_complete or self._counted or self._needs_rest:
                return -1
            self._counted = True
            self._path = 0
            command = sequences.add(label)
        elif sequences.length:
            command = sequences.wait(self._dt_ms)
        else:
            return -1
        if not sequences.length:
            self._wait_for_rest()
        return command

    def _wait_for_rest(self) -> None:
        self._needs_rest = True
        self._is_wide = False
        self._path = self._label_ms = 0
        self._label = self._axis = -1
        self._counted = False

    def _is_complete(self, label: int, is_bound: bool) -> bool:
        axis, told = self._activity[activity.AXIS], self._told[label]
        if label != self._label:
            self._label = label
            self._label_ms = 0
            self._counted = False
        self._label_ms = min(self._label_ms + self._dt_ms, _POSE_MS)
        if not is_bound and axis == activity.STILL and self._swings.axis < 0:
            self._needs_rest = False
            self._path = 0
        # The label comes late, so a new movement is timed from when its axis takes over.
        if 0 <= axis < activity.MIXED and axis != self._axis:
            self._axis = axis
            if told == protocol.BY_POSE or label in self._swung:
                self._path = 0
        came_back = self._travel()
        if told == protocol.BY_POSE:
            return self._label_ms >= _POSE_MS
        if told >= 0 and told == self._swings.axis:
            return True
        # A model gives a movement the axis that has most of it, and it may never keep to that one alone.
        return came_back and label not in self._swung and (told < 0 or 5 * self._paths[told] > 2 * self._path)

    def _travel(self) -> bool:
        """True once the head has gone far enough, and has undone a good part of it."""
        if self._path > _LONGEST_PATH:
            self._path = 0
        path = net = 0
        for axis in range(3):
            step = (self._activity[activity.RATES + axis] >> 4) * self._dt_ms
            self._turned[axis] = step + (self._turned[axis] if self._path else 0)
            self._paths[axis] = abs(step) + (self._paths[axis] if self._path else 0)
            path += abs(step)
            net += abs(self._turned[axis])
        self._is_wide = not self._needs_rest and (net >= _WIDE or (self._is_wide and self._path > 0))
        self._path += path
        return self._path >= _LEAST_PATH and 2 * net <= self._path
