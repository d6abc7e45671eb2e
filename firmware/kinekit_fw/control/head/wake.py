"""Spots the wake gesture, made briskly or slowly."""

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control.activity import AXIS, MIXED
from kinekit_fw.control.head import sweeps
from kinekit_fw.events import SWING, Events
from kinekit_fw.rig import Rig

_PATIENCE_MS = const(1200)  # from the end of one gesture until the next counts
_LEAST_TURN_ROUNDS = const(3)  # of each gesture
_ENOUGH_TURN_ROUNDS = const(6)  # of all together


class Wake:
    """Brisk gestures are counted by their turn-rounds. Slow ones have too few, and are left to `sweeps`."""

    def __init__(self, rig: Rig) -> None:
        control = rig.settings["controller"]
        steps = control["head_wake"]
        self._labels = [step[0] for step in steps]
        judged = control.get("swung", control["swing_labels"])
        self._is_beyond_judge = any(label not in judged for label in self._labels)
        self._sweeps = sweeps.new_state(steps)
        self._swings = rig.swings
        self._activity = rig.signals["activity"]
        self._held = rig.events.held
        self._holder: int = control["head"]
        self._dt_ms = 1000 // rig.rate_hz
        self._done = self._turn_rounds = self._earlier_turn_rounds = self._waited_ms = 0
        self._were_long = True
        self._axis = -1  # of the latest gesture, until it has been given up
        rig.events.listeners.append(self._hear)

    def reset(self) -> None:
        sweeps.forget(self._sweeps)
        self._done = 0
        self._axis = -1

    def watch(self, is_asleep: bool) -> bool:
        """Called once a sample. True when the gesture is complete, and the caller then resets."""
        swings = self._swings
        if swings.axis >= 0 or self._is_beyond_judge:
            self._sweeps[sweeps.IS_VOUCHED] = 1
        if sweeps.update(self._sweeps, self._activity, self._held[self._holder], self._dt_ms * 1000):
            if 0 <= self._activity[AXIS] < MIXED:
                swings.ignore(self._activity[AXIS])
            return True
        if self._axis < 0:
            return False
        if is_asleep and 0 < self._done < len(self._labels) and self._turn_rounds >= _LEAST_TURN_ROUNDS:
            swings.expect(self._labels[self._done])
        if swings.axis == self._axis:
            self._waited_ms = 0
            self._turn_rounds = swings.turn_rounds()
            needed = max(_ENOUGH_TURN_ROUNDS - self._earlier_turn_rounds, _LEAST_TURN_ROUNDS)
            return self._done == len(self._labels) and self._were_long and self._turn_rounds >= needed
        self._waited_ms += self._dt_ms
        if self._waited_ms > _PATIENCE_MS:
            if is_asleep:
                swings.tell_miss(self._axis, self._shortfall())
            self._done = 0
            self._axis = -1
        return False

    def _hear(self, event: Events) -> None:
        if event.kind != SWING:
            return
        label = event.label
        if 0 < self._done < len(self._labels) and label == self._labels[self._done]:
            self._done += 1
            self._earlier_turn_rounds += self._turn_rounds
            self._were_long = self._were_long and self._turn_rounds >= _LEAST_TURN_ROUNDS
        else:
            self._done = int(label == self._labels[0])
            self._earlier_turn_rounds = 0
            self._were_long = True
        self._axis = self._swings.axis

    def _shortfall(self) -> int:
        if self._done == len(self._labels):
            return protocol.WAKE_TOO_SHORT
        return protocol.WAKE_UNFINISHED if self._done else protocol.WHILE_ASLEEP
