"""The stage that finds a head's nods, shakes and tilts by how they go back and forth."""

from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control.head import rules, strokes
from kinekit_fw.control.head.rules import ECHO_AXIS, MISS, NOTHING, TURN_ROUNDS, echo, judge
from kinekit_fw.control.head.strokes import follow, measure
from kinekit_fw.events import CERTAIN, SWING
from kinekit_fw.layout import INDEX
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig

_NO_NEWS = const(-2)


@micropython.viper
def _search(judged: object, cut: object, rates: object, sample: object, dt_ms: int) -> int:
    """What `judge` finds, or _NO_NEWS if there is no gesture, no echo of one and no near miss."""
    found = int(NOTHING)
    if follow(cut, rates, sample, dt_ms):
        measure(cut)
        found = int(judge(judged, cut))
    state = ptr32(judged)  # type: ignore[arg-type]
    is_quiet = state[int(ECHO_AXIS)] == int(NOTHING) and state[int(MISS)] == int(NOTHING)
    return _NO_NEWS if is_quiet else found


class Swings(Stage):
    """A gesture is an event, under the model's label for it, as soon as it counts.

    `axis` is that of the gesture which the head is still making, or -1.
    """

    def __init__(self, rig: Rig) -> None:
        control, signals = rig.settings["controller"], rig.signals
        self.axis = NOTHING
        self._labels: list[int] = control["swing_labels"]
        self._rules = rules.new_state(rig.settings["swing_rules"])
        self._strokes = strokes.new_state(signals.get("patience", 100))
        self.sensitivity: int = rig.settings["swing_rules"][-1]
        self._built_for = self.sensitivity
        self._rates = signals.get("fitted_rates", signals["level_rates"])
        self._dt_ms = 1000 // rig.rate_hz
        self._sample = rig.source.sample
        self._events = rig.events
        self._link = rig.link
        rig.swings = self

    def step(self, sample: array[int]) -> bool:
        found = _search(self._rules, self._strokes, self._rates, sample, self._dt_ms)
        if found != _NO_NEWS or self.axis != NOTHING:
            self._heed(found)
        return True

    def set_sensitivity(self, percent: int) -> None:
        self.sensitivity = min(max(percent, 0), 100)
        self._strokes[strokes.GAIN] = 50 * (50 + self.sensitivity) // (50 + self._built_for)

    def turn_rounds(self) -> int:
        """The brisk ones of the latest gesture, so far."""
        return self._rules[TURN_ROUNDS]

    def tell_miss(self, axis: int, reason: int) -> None:
        if self._labels[2 * axis] >= 0 or self._labels[2 * axis + 1] >= 0:
            self._link.send_numbers(protocol.NEAR_MISS, self._sample[INDEX], axis, reason)

    def expect(self) -> None:
        """The next gesture needs no rest before it."""
        self._strokes[strokes.UNREST] = 0

    def ignore(self, axis: int) -> None:
        """What the head is doing about this axis has been acted on, and is not to count again."""
        if axis != self.axis:
            rules.begin_echo(self._rules, self._strokes, axis)

    def forget(self) -> None:
        for axis in range(3):
            strokes.forget(self._strokes, axis)

    def _heed(self, found: int) -> None:
        state = self._rules
        self.axis = state[ECHO_AXIS]
        if self.axis != NOTHING:
            if echo(state, self._strokes, self._dt_ms):
                strokes.forget(self._strokes, self.axis)
        elif state[MISS] != NOTHING:
            self.tell_miss(state[MISS] & 3, state[MISS] >> 2)
            state[MISS] = NOTHING
        if found >= 0 and self._labels[found] >= 0:
            self._tell(self._labels[found], self._sample[INDEX])

    def _tell(self, label: int, index: int) -> None:
        self._events.notify(SWING, label, index, index, CERTAIN)
