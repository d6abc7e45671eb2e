"""The stage that sleeps, wakes, and turns gestures into commands."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.control.menu import Menu
from kinekit_fw.control.sequences import Sequences
from kinekit_fw.layout import INDEX
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig


class Controller(Stage):
    def __init__(self, rig: Rig) -> None:
        control = rig.settings["controller"]
        self._kinds = bytes(command[1] for command in control["commands"])
        self._arguments = [command[2] for command in control["commands"]]
        self._intent = rig.make(control["intent"])
        self._watch = self._intent.watch
        self._sequences = Sequences(control["bindings"], self._intent.patience_ms)
        self._pointer_sequences = Sequences(control["pointer_bindings"], self._intent.patience_ms)
        self._pointer = control["pointer"] and rig.make(control["pointer"]["part"])
        self._menu = Menu([len(values) for _, values in control["menu"]]) if control["menu"] else None
        self._dt_ms = 1000 // rig.rate_hz
        self._longest_step = protocol.LONGEST_STEP_MS // self._dt_ms
        self._can_sleep = bool(control["wake"])
        self._first_mode: int = control["first_mode"]
        self._sleep_after_ms: int = control["sleep_after_ms"]
        self._mode = protocol.ASLEEP if self._can_sleep else self._first_mode
        self.is_awake = not self._can_sleep
        self._idle_ms = self._index = 0
        self._on_command = rig.on_command
        self._on_setting = rig.on_setting
        self._link = rig.link
        rig.controller = self

    def step(self, sample: array[int]) -> bool:
        # No gesture is pieced together across a gap.
        is_after_gap = (sample[INDEX] - self._index) & protocol.INDEX_MASK > self._longest_step
        if is_after_gap or ((topics := self._link.topics) and topics & self._link.deafening_topics):
            self._enter(self._mode)
        self._index = sample[INDEX]
        is_woken = self._watch(self._mode)
        if self.is_awake:
            self._step_awake(is_woken)
        elif is_woken:
            self.run(protocol.WAKE_COMMAND)
        return True

    def report(self) -> None:
        menu = self._menu
        self._link.send_numbers(protocol.CONTROL, self._mode, menu.item if menu else 0, menu.shown if menu else -1)

    def run(self, number: int) -> None:
        kind = self._kinds[number]
        self._idle_ms = 0
        self._link.send_numbers(protocol.COMMAND, self._index, number)
        for listener in self._on_command:
            listener(number)
        if kind == protocol.WAKE:
            self._enter(self._first_mode)
        elif kind == protocol.SLEEP:
            self._enter(protocol.ASLEEP if self._can_sleep else protocol.AWAKE)
        elif kind == protocol.TOGGLE_POINTER:
            self._enter(protocol.POINTING if self._mode == protocol.AWAKE else protocol.AWAKE)
        elif kind == protocol.TOGGLE_PAUSE:
            self._enter(protocol.PAUSED if self._mode == protocol.POINTING else protocol.POINTING)
        elif kind == protocol.MENU:
            self._move_in_menu(self._arguments[number])
        elif self._pointer:
            self._pointer.halt()

    def _step_awake(self, is_woken: bool) -> None:
        is_pointing = self._mode != protocol.AWAKE
        command = self._intent.follow(self._pointer_sequences if is_pointing else self._sequences)
        if is_woken and is_pointing:  # the one gesture that pointing cannot make by accident leads out of it
            command = protocol.SLEEP_COMMAND
        elif command < 0 and self._mode == protocol.POINTING:
            if self._pointer.step(self._dt_ms):
                command = protocol.DWELL_COMMAND
            if self._pointer.has_moved:
                self._idle_ms = 0
        self._idle_ms = min(self._idle_ms + self._dt_ms, self._sleep_after_ms)
        if command < 0 and self._can_sleep and 0 < self._sleep_after_ms <= self._idle_ms:
            command = protocol.SLEEP_COMMAND
        if command >= 0:
            self.run(command)

    def _move_in_menu(self, move: int) -> None:
        menu = self._menu
        if menu and menu.move(move):
            self._link.send_numbers(protocol.SETTING, menu.item, menu.values[menu.item])
            for listener in self._on_setting:
                listener(menu.item, menu.values[menu.item])
        self.report()

    def _enter(self, mode: int) -> None:
        self._intent.reset()
        self._sequences.reset()
        self._pointer_sequences.reset()
        if self._pointer:
            self._pointer.halt()
        if mode != self._mode:
            self._mode = mode
            self.is_awake = mode != protocol.ASLEEP
            self.report()
