"""The stage that sleeps, wakes, and turns gestures into commands."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.control import activity, pointer, wake
from kinekit_fw.control.menu import Menu
from kinekit_fw.control.sequences import Sequences
from kinekit_fw.link import Link
from kinekit_fw.loop import Recogniser, Stage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from kinekit_fw.outputs.hid import Hid
    from kinekit_fw.outputs.uart_lines import UartLines
    from kinekit_fw.outputs.vibration import Vibration


class Controller(Stage):
    def __init__(
        self,
        settings: dict[str, Any],
        recogniser: Recogniser,
        motion: array[int],
        vibration: Vibration,
        hid: Hid | None,
        uart: UartLines | None,
        link: Link,
    ) -> None:
        control = settings["controller"]
        self._commands: list[list[Any]] = control["commands"]
        self._lines = [(command[0] + "\n").encode() for command in self._commands]
        self._menu_lines = [
            [(item + "=" + value + "\n").encode() for value in values] for item, values in control["menu"]
        ]
        self._menu = Menu([len(lines) for lines in self._menu_lines])
        self._dt_ms: int = 1000 // settings["sensor"]["rate_hz"]
        self._activity = activity.new_state()
        self._can_sleep = bool(control["wake"])
        self._pointer = pointer.new_state(control["pointer"])
        self._prepare(control)
        self._first_mode: int = control["first_mode"]
        self._sleep_after_ms: int = control["sleep_after_ms"]
        self._mode = protocol.ASLEEP if self._can_sleep else self._first_mode
        self._idle_ms = self._index = 0
        self._recogniser = recogniser
        self._motion = motion
        self._vibration = vibration
        self._hid = hid
        self._uart = uart
        self._link = link

    def step(self, sample: array[int]) -> bool:
        index = sample[0]
        # Gestures made for a recording are not commands, and none is pieced together across a gap.
        if self._link.topics & protocol.ANY_SAMPLES or (index - self._index) & protocol.INDEX_MASK > 1:
            self._enter(self._mode)
        self._index = index
        label = self._recogniser.label
        is_woken = self._watch(sample, label)
        if self._mode != protocol.ASLEEP:
            self._step_awake(label, is_woken)
        elif is_woken:
            self._run(protocol.WAKE_COMMAND)
        return True

    def report(self) -> None:
        self._link.send_numbers(protocol.CONTROL, self._mode, self._menu.item, self._menu.shown)

    def _prepare(self, control: dict[str, Any]) -> None:
        self._sequences = Sequences(control["bindings"], control["told"])
        self._pointer_sequences = Sequences(control["pointer_bindings"], control["told"])
        self._wake = wake.new_state(control["wake"])

    def _watch(self, sample: array[int], label: int) -> bool:
        """True when the wake gesture is complete."""
        activity.update(self._activity, self._motion, sample, self._dt_ms)
        return self._can_sleep and wake.update(self._wake, self._activity, label, self._dt_ms * 1000)

    def _forget_wake(self) -> None:
        wake.forget(self._wake)

    def _step_awake(self, label: int, is_woken: bool) -> None:
        is_pointing = self._mode != protocol.AWAKE
        command = (self._pointer_sequences if is_pointing else self._sequences).step(label, self._activity, self._dt_ms)
        if is_woken and is_pointing:  # the one gesture that pointing cannot make by accident leads out of it
            command = protocol.SLEEP_COMMAND
        elif command < 0 and self._mode == protocol.POINTING:
            command = self._point()
        self._idle_ms = min(self._idle_ms + self._dt_ms, self._sleep_after_ms)
        if command < 0 and self._can_sleep and 0 < self._sleep_after_ms <= self._idle_ms:
            command = protocol.SLEEP_COMMAND
        if command >= 0:
            self._run(command)

    def _point(self) -> int:
        state = self._pointer
        axis = self._activity[activity.AXIS]
        if not axis or axis == activity.BOUNCING:  # a tilt is a command, and must not end in a click
            pointer.halt(state)
        clicks = pointer.update(state, self._motion, self._dt_ms)
        across, down = state[pointer.PIXELS], state[pointer.PIXELS + 1]
        if across or down:
            state[pointer.PIXELS] = state[pointer.PIXELS + 1] = self._idle_ms = 0
            if self._hid:
                self._hid.move(across, down)
            else:
                self._link.send_numbers(protocol.POINTER, across, down)
        return protocol.DWELL_COMMAND if clicks else -1

    def _run(self, number: int) -> None:
        _, kind, first, second, pattern_ms = self._commands[number]
        self._idle_ms = 0
        self._link.send_numbers(protocol.COMMAND, self._index, number)
        if self._uart:
            self._uart.send(self._lines[number])
        if self._vibration.motors:
            self._vibration.play(0, 100, pattern_ms)
        if kind == protocol.WAKE:
            self._enter(self._first_mode)
        elif kind == protocol.SLEEP:
            self._enter(protocol.ASLEEP if self._can_sleep else protocol.AWAKE)
        elif kind == protocol.TOGGLE_POINTER:
            self._enter(protocol.POINTING if self._mode == protocol.AWAKE else protocol.AWAKE)
        elif kind == protocol.TOGGLE_PAUSE:
            self._enter(protocol.PAUSED if self._mode == protocol.POINTING else protocol.POINTING)
        elif kind == protocol.MENU:
            menu = self._menu
            if menu.move(first):
                self._link.send_numbers(protocol.SETTING, menu.item, menu.values[menu.item])
                if self._uart:
                    self._uart.send(self._menu_lines[menu.item][menu.values[menu.item]])
            self.report()
        else:
            pointer.halt(self._pointer)
            if self._hid:
                self._hid.tap(kind, first, second)

    def _enter(self, mode: int) -> None:
        self._forget_wake()
        self._sequences.reset()
        self._pointer_sequences.reset()
        pointer.halt(self._pointer)
        if mode != self._mode:
            self._mode = mode
            self.report()
