"""From a project's commands and a recogniser's labels to the tables that the firmware's controller runs on."""

import itertools
import logging
from collections.abc import Iterator
from typing import Any

from kinekit.apps.recogniser import Holding, Recogniser
from kinekit.apps.swing_rules import swing_labels, swung_labels
from kinekit.apps.wireless import is_bluetooth_keyboard
from kinekit.errors import DataError, suggestion
from kinekit.project import FILE_NAME, Project
from kinekit.project.actions import MENU_KEYS, parse_action
from kinekit.project.controller import PAPER_MENU, POINTER_PRESET, PRESETS
from kinekit.recordings.labels import NONE
from kinekit.toolchain.bundle import part
from kinekit_fw import protocol

_MAX_SEQUENCE = 4
_SHORT_MS, _LONG_MS, _GAP_MS = 90, 300, 130
_OWN_PATTERNS = {"wake": [700], "sleep": [700, _GAP_MS, 700]}
_DEFAULT_WAKE = ["shake", "nod"]
_POINTING = (protocol.TOGGLE_POINTER, protocol.TOGGLE_PAUSE)

_log = logging.getLogger(__name__)


class _Gestures:
    """The labels that commands can be bound to, by the numbers that the firmware's events have."""

    def __init__(self, recogniser: Recogniser | None, has_shapes: bool) -> None:
        self.own = recogniser.labels if recogniser else []
        self.holding = recogniser and recogniser.holding
        shapes = protocol.SHAPES if has_shapes else ()
        self.every = [*self.own, NONE, *shapes]
        self.numbers = {label: self.every.index(label) for label in (*self.own, *shapes[1:])}

    def split(self, sequence: str) -> list[str]:
        return [sequence] if sequence in self.numbers else [label.strip() for label in sequence.split(",")]

    def find(self, labels: list[str]) -> tuple[int, ...]:
        for label in labels:
            if label not in self.numbers:
                hint = suggestion(label, self.numbers) if self.numbers else ""
                hint += "" if self.own else " There is no model yet: make one with `kinekit train`."
                raise DataError(f"{FILE_NAME} uses the gesture {label!r}, which the model lacks. {hint.strip()}")
        return tuple(self.numbers[label] for label in labels)

    def how_told(self, number: int) -> int:
        if number > len(self.own) or (self.holding and self.every[number] in self.holding.poses):
            return protocol.BY_POSE
        return self.holding.axes.get(self.every[number], protocol.BY_LABEL) if self.holding else protocol.BY_LABEL


def event_labels(recogniser: Recogniser | None, has_shapes: bool) -> list[str]:
    return _Gestures(recogniser, has_shapes).every


def controller_settings(project: Project, recogniser: Recogniser | None, has_shapes: bool) -> dict[str, Any] | None:
    """None if the app has no commands to send. `has_shapes` says that a glove's are among its events."""
    settings, control, gestures = project.settings, project.settings.controller, _Gestures(recogniser, has_shapes)
    actions_of_script = [name for name in settings.script.actions if name != "none"] if settings.script else []
    has_own = bool(settings.commands or settings.pointer.commands or actions_of_script)
    if not (has_own or (recogniser and (control.preset != "none" or control.wake))):
        return None
    if control.wake == _DEFAULT_WAKE and not set(control.wake) <= set(gestures.numbers):
        problem = (
            "The model lacks shake or nod, so no commands are sent. Set `wake` under [controller] to others, or []."
        )
        if has_own:
            raise DataError(problem)
        _log.warning(problem)
        return None
    is_head = settings.app == "head" and "" in settings.sensor_places and gestures.holding is not None
    menu = settings.menu or (PAPER_MENU if control.preset == "menu" else {})
    tables = [
        _bindings(PRESETS[control.preset], settings.commands, gestures, is_head),
        _bindings(POINTER_PRESET, settings.pointer.commands, gestures, is_head),
    ]
    bound = [name for table in tables for name in table.values()]
    names = list(dict.fromkeys(["wake", "sleep", "click", *bound, *actions_of_script]))
    patterns = _patterns(names, control.vibrations)
    actions = [parse_action(name if menu else MENU_KEYS.get(name, name)) for name in names]
    bindings, pointer_bindings = ([[names.index(name), *labels] for labels, name in t.items()] for t in tables)
    reachable = [parse_action(name).kind for name in (*tables[0].values(), *actions_of_script)]
    can_point = control.preset == "pointer" or any(kind in _POINTING for kind in reachable)
    wake = _wake_steps(control.wake, gestures, is_head)
    used = {*(label for table in tables for labels in table for label in labels), *(label for label, _ in wake)}
    pointer = {
        "part": part("control.pointer.Pointer"),
        "gain": settings.pointer.pixels_per_degree,
        "dwell_ms": round(1000 * settings.pointer.dwell_s),
        "lag_ms": round(1000 * settings.pointer.smoothing_s),
    }
    # A head is a keyboard whatever it is bound to. Nothing else becomes one only to send lines of text.
    presses_keys = settings.app == "head" or can_point or any(kind != protocol.SEND for kind in reachable)
    is_wireless = is_bluetooth_keyboard(project)
    return {
        "commands": [[name, a.kind, *a.arguments, patterns[name]] for name, a in zip(names, actions, strict=True)],
        "bindings": bindings,
        "pointer_bindings": pointer_bindings,
        "wake": wake,
        **(_head(gestures, used) if is_head else {"intent": part("control.intent.Intent")}),
        "told": [gestures.how_told(n) if is_head or n in used else protocol.UNUSED for n in range(len(gestures.every))],
        "needs_activity": is_head or can_point,
        "first_mode": protocol.POINTING if control.preset == "pointer" else protocol.AWAKE,
        "sleep_after_ms": round(1000 * control.sleep_after_s),
        "menu": list(menu.items()),
        "pointer": pointer if can_point else None,
        "usb": control.usb and project.profile.usb_hid and presses_keys and not is_wireless,
        "bluetooth": is_wireless,
        "uart": control.uart and control.uart.model_dump(),
    }


def _head(gestures: _Gestures, used: set[int]) -> dict[str, Any]:
    assert gestures.holding
    swung = [gestures.numbers[label] for label in swung_labels(gestures.holding)]
    moving = {gestures.numbers[label] for label in gestures.own if label not in gestures.holding.poses}
    needs_model = not moving | used <= set(swung)
    return {
        "intent": part("control.head.labels.LabelIntent" if needs_model else "control.head.intent.HeadIntent"),
        "swung": swung,
        "swing_labels": [gestures.numbers[label] if label else -1 for label in swing_labels(gestures.holding)],
    }


def _bindings(
    preset: dict[str, str], own: dict[str, str], gestures: _Gestures, is_head: bool
) -> dict[tuple[int, ...], str]:
    """The preset's, as far as the model knows their gestures, with the user's own over them."""
    usable = {text: name for text, name in preset.items() if set(gestures.split(text)) <= set(gestures.numbers)}
    table = {gestures.find(gestures.split(text)): name for text, name in (*usable.items(), *own.items())}
    table = {labels: name for labels, name in table.items() if name != "none"}
    if any(len(labels) > _MAX_SEQUENCE for labels in table):
        raise DataError(f"{FILE_NAME}: a sequence has at most {_MAX_SEQUENCE} gestures. Shorten it.")
    needs_rest = gestures.holding and (is_head or not gestures.holding.can_answer_none)
    if needs_rest and {label for labels in table for label in labels} >= set(range(len(gestures.own))):
        raise DataError(
            f"{FILE_NAME}: every label of the model is part of a command, so the wearer could never rest. "
            "Train with a label such as `still`, and leave it out of the commands."
        )
    return table


def _wake_steps(wake: list[str], gestures: _Gestures, is_head: bool) -> list[list[int]]:
    """Each is a label, and how it is told."""
    if is_head:
        assert gestures.holding
        _check_head_wake(wake, gestures.holding)
    told = [gestures.how_told(number) for number in range(len(gestures.every))]
    # An axis times a gesture far better than the classifier can, if no other gesture shares it.
    axes = gestures.holding.axes if gestures.holding else {}
    own_axes = {label: axis for label, axis in axes.items() if list(axes.values()).count(axis) == 1}
    return [[n, own_axes.get(gestures.every[n], min(told[n], protocol.BY_LABEL))] for n in gestures.find(wake)]


def _check_head_wake(wake: list[str], holding: Holding) -> None:
    if any(first == second for first, second in itertools.pairwise(wake)):
        raise DataError(f"{FILE_NAME}: `wake` has the same gesture twice in a row, which runs together. Vary it.")
    if wake and len(holding.poses) == 1 and set(wake) <= set(holding.poses):
        raise DataError(f"{FILE_NAME}: `wake` would be sitting still. Use a movement.")


def _patterns(names: list[str], chosen: dict[str, list[int]]) -> dict[str, list[int]]:
    """Each command feels different, except texts: they can be read, and there may be dozens."""
    for name in chosen:
        if name not in names:
            raise DataError(f"{FILE_NAME} has a vibration for {name!r}, which is no command. {suggestion(name, names)}")
    patterns = _OWN_PATTERNS | chosen
    if len(set(map(tuple, patterns.values()))) < len(patterns):
        raise DataError(
            f"{FILE_NAME}: two commands have the same vibration, so they could not be told apart. Change one."
        )
    unused = (code for code in _codes() if code not in list(patterns.values()))
    return {name: patterns.get(name) or ([_SHORT_MS] if ":" in name else next(unused)) for name in names}


def _codes() -> Iterator[list[int]]:
    """Short and long pulses, the briefest codes first."""
    for count in itertools.count(1):
        for pulses in itertools.product((_SHORT_MS, _LONG_MS), repeat=count):
            yield [step for pulse in pulses for step in (pulse, _GAP_MS)][:-1]


def describe_pattern(pattern_ms: list[int]) -> str:
    return " ".join("short" if on_ms < 200 else "long" if on_ms < 600 else "very long" for on_ms in pattern_ms[::2])
