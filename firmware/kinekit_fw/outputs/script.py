"""The user's own script. A fault in it stops the script and nothing else, for the wearer may depend on the rest."""

import io
import json
import sys
import time

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.events import SWING, Events
from kinekit_fw.loop import Output
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STATE_FILE = "kinekit/state.json"
_KINDS = ("held", "gesture", "repetition", "cycle", "switch", "swing", "set end")
_REPEAT_MS = const(1000)
_LONGEST_MESSAGE = const(300)


class Event:
    """What `on_event` is given. It is the same object each time."""

    label = kind = ""
    start_ms = end_ms = confidence = count = 0


class Kit:
    """What a script can do, as `kit`."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._motors = [motor["name"] for motor in rig.settings["motors"]]
        self._actions: dict[str, int] = rig.settings["script"]["actions"]
        self._has_controller = bool(rig.settings["controller"])

    @property
    def is_awake(self) -> bool:
        return not self._has_controller or self._rig.controller.is_awake

    def buzz(self, motor: str, pattern_ms: int | list[int] = 200, strength_percent: int = 100) -> None:
        if motor not in self._motors:
            raise ValueError("there is no motor " + repr(motor))
        steps_ms = pattern_ms if isinstance(pattern_ms, (list, tuple)) else [pattern_ms]
        self._rig.vibration.play(self._motors.index(motor), int(strength_percent), [int(step) for step in steps_ms])

    def send(self, action: str) -> None:
        if action not in self._actions:
            raise ValueError(repr(action) + " is not among the actions under [script]")
        if not self._rig.link.topics & self._rig.link.deafening_topics:
            self._rig.controller.run(self._actions[action])


class Script(Output):
    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._labels: list[str] = rig.settings["script"]["labels"]
        self._hears_all: bool = rig.settings["script"]["all_events"]
        control = rig.settings["controller"]
        self._commands = [command[0] for command in control["commands"]] if control else []
        self._event = Event()
        self._kit = Kit(rig)
        self._hooks: dict[str, Any] = {}
        self._has_begun = False
        self._failure = b""
        self._reported_ms = time.ticks_ms()
        rig.events.listeners.append(self._on_event)
        rig.on_command.append(self._on_command)

    def update(self) -> None:
        if self._failure:
            if self._rig.link.topics and not 0 <= time.ticks_diff(time.ticks_ms(), self._reported_ms) < _REPEAT_MS:
                self._report()
        elif self._has_begun:
            self._call("update")
        else:
            self._begin()

    def stop(self) -> None:
        hook = self._hooks.get("stop")
        self._hooks = {}
        try:
            if hook:
                hook(self._kit)
        except Exception:
            pass  # the outputs after this one must still be stopped

    def _begin(self) -> None:
        """Not until the loop runs, so that all that the script may use is there."""
        self._has_begun = True
        try:
            self._hooks = __import__("kinekit_script").__dict__
        except Exception as error:
            self._fail(error)
        self._call("setup")

    def _on_event(self, events: Events) -> None:
        if events.kind >= SWING and not self._hears_all:
            return  # a swing repeats a held label, and a set's end its repetitions: a script might count both
        event, dt_ms = self._event, 1000 // self._rig.rate_hz
        event.kind = _KINDS[events.kind]
        event.label = self._labels[events.label]
        event.start_ms = events.start * dt_ms
        event.end_ms = events.end * dt_ms
        event.confidence = events.confidence
        event.count = events.count
        self._call("on_event", event)

    def _on_command(self, number: int) -> None:
        self._call("on_command", self._commands[number])

    def _call(self, name: str, argument: object = None) -> None:
        hook = self._hooks.get(name)
        try:
            if hook and argument is None:
                hook(self._kit)
            elif hook:
                hook(self._kit, argument)
        except (Exception, SystemExit) as error:
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        text = io.StringIO()
        sys.print_exception(error, text)
        lines = text.getvalue().strip().split("\n")
        places = [line.split(", ")[1] for line in lines if "kinekit_script" in line and ", line " in line]
        cause = lines[-1] + (", at " + places[-1] + " of the script" if places else "")
        if _is_on_trial():
            raise RuntimeError(cause)
        for output in self._rig.outputs:
            output.stop()
        self._failure = ("\n" + protocol.SCRIPT_FAILED + cause[:_LONGEST_MESSAGE].replace("#", "") + "\n").encode()
        self._report()

    def _report(self) -> None:
        self._reported_ms = time.ticks_ms()
        self._rig.link.send_text(self._failure)


def _is_on_trial() -> bool:
    """Then a fault should fail the whole version, so that the last good one comes back."""
    try:
        with open(_STATE_FILE) as file:
            state = json.load(file)
    except OSError:
        return False
    return bool(state["current"] != state["good"])
