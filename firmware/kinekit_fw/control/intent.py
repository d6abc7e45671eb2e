"""What the controller asks about its wearer, beyond the events themselves."""

from kinekit_fw.control.sequences import Sequences
from kinekit_fw.rig import Rig


class Intent:
    """The answers for any wearer. A head has its own, in kinekit_fw.control.head."""

    patience_ms = 2000  # of rest between the gestures of a sequence
    heeds_swings = True

    def __init__(self, rig: Rig) -> None:
        self._busy = rig.events.busy
        self._dt_ms = 1000 // rig.rate_hz

    def reset(self) -> None:
        """Forget any gesture that is under way."""

    def watch(self, mode: int) -> bool:
        """Called once a sample, with the controller's mode. True for a wake gesture that is no sequence of events."""
        return False

    def follow(self, sequences: Sequences) -> int:
        """Called once a sample while awake. Returns a command's number, or -1."""
        return self.wait(sequences) if sequences.length else -1

    def wait(self, sequences: Sequences) -> int:
        """Let a sample's time pass for a sequence. Time in motion counts a quarter, for it may be the next gesture."""
        return sequences.wait(self._dt_ms >> 2 if True in self._busy else self._dt_ms)
