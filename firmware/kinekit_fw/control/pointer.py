"""The first sensor as a mouse. It moves the pointer or scrolls, clicks by dwell, and keeps gestures out of both."""

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control import activity
from kinekit_fw.control.pointing import dwell, history, movement
from kinekit_fw.events import GESTURE, SWING, Events
from kinekit_fw.layout import INDEX
from kinekit_fw.motion import worn_offset
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from kinekit_fw.control.pointing.scrolling import Scroller

_SETTLING_MS = const(1000)  # the longest wait for rest, once a gesture is over
_SLOWEST_PER_CENT = const(10)
_FASTEST_PER_CENT = const(400)

# What a command changes, besides the first arguments of protocol.POINTER_MODE.
_NEW_MODE = const(254)
_NO_CHANGE = const(255)
_MODE_KINDS = (protocol.WAKE, protocol.SLEEP, protocol.TOGGLE_POINTER, protocol.TOGGLE_PAUSE)


class Pointer:
    """It hears each event before the controller does, so the pointer is back in place when the command goes out."""

    def __init__(self, rig: Rig, heeds_swings: bool) -> None:
        """Unless the controller `heeds_swings`, some gestures are no events."""
        control = rig.settings["controller"]
        settings = rig.settings["pointing"]
        if calibration := rig.signals.get("calibration"):
            calibration.state = worn_offset.new_state()
            calibration.remove = worn_offset.remove
        bound = [label for binding in control["tables"][protocol.POINTING][0] for label in binding[1:]]
        awaits_nods = "head" in control and control["swing_labels"][2 * activity.PITCH] in bound
        self.is_in_use = False  # in the last sample, which keeps the controller awake
        self._movement = movement.new_state(settings["lag_ms"], settings["boost"], awaits_nods, bool(calibration))
        self._dwell = dwell.new_state(settings["dwell_ms"], settings["radius"])
        self._history = history.new_state()
        self._gain: int = settings["gain"]
        self._across_sign: int = settings.get("across_sign", 1)
        self._scroller: Scroller | None = None
        if "scroll" in settings:
            self._scroller = rig.make(settings["scroll"][0], settings["scroll"][1], self._across_sign)
        self._changes = bytes(
            row[2] if row[1] == protocol.POINTER_MODE else _NEW_MODE if row[1] in _MODE_KINDS else _NO_CHANGE
            for row in control["commands"]
        )
        self._chosen = [row[3] for row in control["commands"]]
        self._dwells: bool = settings["dwells"]
        self._dwells_on_waking: bool = settings.get("restores_dwell", False)
        self._dwell_command = -1  # of the next dwell alone
        self._is_scrolling = False
        self._settling_ms = 0
        self._bound = bound
        self._heeds_swings = heeds_swings
        self._swings = rig.swings if "head" in control else None
        self._activity = rig.signals["activity"]
        self._level_rates = rig.signals["level_rates"]
        self._dt_ms = 1000 // rig.rate_hz
        self._sample = rig.source.sample
        self._mouse = rig.mouse
        self._link = rig.link
        self.set_speed(100)
        rig.events.listeners.append(self._hear)
        rig.on_command.append(self._obey)

    def set_speed(self, percent: int) -> None:
        """100 is the configured speed."""
        self._movement[movement.GAIN] = 16 * self._gain * min(max(percent, _SLOWEST_PER_CENT), _FASTEST_PER_CENT) // 100

    def reset(self) -> None:
        """Forget all movement so far, and that of a gesture which is still under way."""
        self._halt()
        self._settling_ms = _SETTLING_MS
        if self._scroller:
            self._scroller.restart()

    def step(self, command: int, mode: int) -> int:
        """Called once a sample while awake, with the command that is due, or -1. Returns that, or a dwell's."""
        if command >= 0 and not self._heeds_swings:
            self._take_back(history.swing_ms(self._history, self._level_rates, -1))
        if self._settling_ms > 0:
            self._settle()
        self.is_in_use = mode == protocol.PAUSED  # asleep, the gesture that ends a pause would do nothing
        if self._is_scrolling and self._scroller:
            self.is_in_use |= self._scroller.step(self._settling_ms > 0)
        elif mode == protocol.POINTING and self._settling_ms <= 0 and command < 0:
            return self._point()
        return command

    def _settle(self) -> None:
        if not self._swings or self._swings.axis < 0:
            is_still = self._activity[activity.AXIS] == activity.STILL
            self._settling_ms = 0 if is_still else self._settling_ms - self._dt_ms

    def _point(self) -> int:
        axis = self._activity[activity.AXIS]
        if axis == activity.ROLL or axis == activity.BOUNCING:  # a tilt is a command, and must not end in a click
            movement.halt(self._movement)
            dwell.halt(self._dwell)
        movement.update(self._movement, self._level_rates, self._activity, self._dt_ms)
        history.note(self._history, self._movement, self._activity, self._dt_ms)
        self._send(self._movement)
        if not dwell.update(self._dwell, self._movement, self._dt_ms):
            return -1
        command = self._dwell_command
        self._dwell_command = -1
        return protocol.DWELL_COMMAND if command < 0 and self._dwells else command

    def _send(self, pixels: "array[int]") -> None:
        if not (pixels[0] or pixels[1]):
            return
        self.is_in_use = True
        if self._mouse:
            self._mouse.move(pixels[0] * self._across_sign, pixels[1])
        else:
            self._link.send_numbers(protocol.POINTER, pixels[0] * self._across_sign, pixels[1])

    def _halt(self) -> None:
        movement.halt(self._movement)
        dwell.halt(self._dwell)
        self._history[history.COUNT] = 0

    def _take_back(self, span_ms: int) -> None:
        history.rewind(self._history, span_ms)
        self._send(self._history)
        self._halt()
        self._settling_ms = _SETTLING_MS

    def _hear(self, event: Events) -> None:
        if event.label not in self._bound:
            return
        if event.kind == SWING and self._swings:
            self._take_back(history.swing_ms(self._history, self._level_rates, self._swings.axis))
        elif event.kind == GESTURE:
            samples = (self._sample[INDEX] - event.start) & protocol.INDEX_MASK
            self._take_back(min(samples, 1000) * self._dt_ms)

    def _obey(self, number: int) -> None:
        self._halt()
        change = self._changes[number]
        if change == protocol.TOGGLE_SCROLLING:
            self._is_scrolling = not self._is_scrolling
            self.reset()
        elif change == protocol.NEXT_DWELL:
            self._dwell_command = self._chosen[number]
        elif change == _NEW_MODE:
            self._is_scrolling = False
            self._dwell_command = -1
            self._dwells = self._dwells or (self._dwells_on_waking and number == protocol.WAKE_COMMAND)
        elif change != _NO_CHANGE:
            self._dwells = not self._dwells if change == protocol.TOGGLE_DWELL else change == protocol.DWELL_ON
            self._dwell_command = -1
