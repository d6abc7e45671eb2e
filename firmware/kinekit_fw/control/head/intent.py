"""The controller's view of a head whose model knows only nods, shakes and tilts."""

from kinekit_fw import protocol
from kinekit_fw.control import activity
from kinekit_fw.control.head.wake import Wake
from kinekit_fw.control.sequences import Sequences
from kinekit_fw.rig import Rig


class HeadIntent:
    """A gesture is meant when `Swings` tells of it, which is sooner and surer than a classifier's label.

    It has the members of `Intent`.
    """

    patience_ms = 1500
    heeds_swings = True

    def __init__(self, rig: Rig) -> None:
        self._wake = Wake(rig) if rig.settings["controller"]["head_wake"] else None
        self._watch_wake = self._wake.watch if self._wake else lambda _: False
        self._swings = rig.swings
        self._activity = rig.signals["activity"]
        self._dt_ms = 1000 // rig.rate_hz

    def reset(self) -> None:
        self._swings.forget()
        if self._wake:
            self._wake.reset()

    def watch(self, mode: int) -> bool:
        return mode != protocol.AWAKE and self._watch_wake(mode == protocol.ASLEEP)

    def follow(self, sequences: Sequences) -> int:
        return self.wait(sequences) if sequences.length else -1

    def wait(self, sequences: Sequences) -> int:
        self._swings.expect()
        if self._swings.axis >= 0:
            return -1
        # Time in motion counts half, for it may be the next gesture.
        return sequences.wait(self._dt_ms if self._activity[activity.AXIS] == activity.STILL else self._dt_ms >> 1)
