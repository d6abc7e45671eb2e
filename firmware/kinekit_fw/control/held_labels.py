"""The stage that tells which held labels are meant as gestures."""

from array import array

from micropython import const

from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig

_POSE_MS = const(300)  # on its way to one pose, a hand passes through others in less
_AT_ONCE_MS = const(1)


class HeldLabels(Stage):
    """Each change of label is meant, except a pose that was only passed through, and whatever was held at power-up."""

    def __init__(self, rig: Rig) -> None:
        control = rig.settings["controller"]
        self._holders: list[int] = control["holders"]
        self._poses: list[int] = control["poses"]
        self._held = rig.events.held
        self._seen = list(self._held)
        self._due_ms = [0] * len(self._held)  # until a holder's label counts, while that is still to come
        self._dt_ms = 1000 // rig.rate_hz
        self._take = rig.controller.take
        rig.controller.on_reset = self._forget
        rig.on_command.append(lambda _: self._forget())  # the pose that a gesture ends in is no second command

    def step(self, sample: array[int]) -> bool:
        for holder in self._holders:
            if self._held[holder] != self._seen[holder] or self._due_ms[holder] > 0:
                self._follow(holder, self._held[holder])
        return True

    def _follow(self, holder: int, label: int) -> None:
        if label != self._seen[holder]:
            is_first = self._seen[holder] < 0
            self._seen[holder] = label
            if is_first:
                return
            self._due_ms[holder] = _POSE_MS if label in self._poses else _AT_ONCE_MS
        self._due_ms[holder] -= self._dt_ms
        if self._due_ms[holder] <= 0:
            self._take(label)

    def _forget(self) -> None:
        for holder in self._holders:
            self._due_ms[holder] = 0
