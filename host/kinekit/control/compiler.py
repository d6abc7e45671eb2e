"""From a project's commands and a model's labels to the tables that the firmware's controller runs on."""

import itertools
import logging
from collections.abc import Iterator
from typing import Any

from kinekit.control.actions import MENU_KEYS, parse_action
from kinekit.control.settings import PAPER_MENU, POINTER_PRESET, PRESETS
from kinekit.errors import DataError, suggestion
from kinekit.learning.model import AnyModel, Model
from kinekit.project import FILE_NAME, Project
from kinekit_fw import protocol

_MAX_SEQUENCE = 4
_BY_LABEL, _BY_POSE = -2, -3  # as in kinekit_fw.control.wake
_SHORT_MS, _LONG_MS, _GAP_MS = 90, 300, 130
_OWN_PATTERNS = {"wake": [700], "sleep": [700, _GAP_MS, 700]}
_DEFAULT_WAKE = ["shake", "nod"]

_log = logging.getLogger(__name__)


def controller_settings(project: Project, model: AnyModel) -> dict[str, Any] | None:
    """None if the model cannot wake the controller, which then must not send anything."""
    settings = project.settings
    control = settings.controller
    if control.wake == _DEFAULT_WAKE and not set(control.wake) <= set(model.labels):
        _log.warning("The model lacks shake or nod, so no commands are sent. Set `wake` under [controller] to others.")
        return None
    menu = settings.menu or (PAPER_MENU if control.preset == "menu" else {})
    tables = [
        _bindings(PRESETS[control.preset], settings.commands, model),
        _bindings(POINTER_PRESET, settings.pointer.commands, model),
    ]
    names = list(dict.fromkeys(["wake", "sleep", "click", *(name for table in tables for name in table.values())]))
    patterns = _patterns(names, control.vibrations)
    actions = [parse_action(name if menu else MENU_KEYS.get(name, name)) for name in names]
    bindings, pointer_bindings = ([[names.index(name), *labels] for labels, name in t.items()] for t in tables)
    return {
        "commands": [[name, a.kind, a.first, a.second, patterns[name]] for name, a in zip(names, actions, strict=True)],
        "bindings": bindings,
        "pointer_bindings": pointer_bindings,
        "wake": _wake_steps(control.wake, model),
        "told": [_how_told(label, model) for label in model.labels],
        "first_mode": protocol.POINTING if control.preset == "pointer" else protocol.AWAKE,
        "sleep_after_ms": round(1000 * control.sleep_after_s),
        "menu": list(menu.items()),
        "pointer": {
            "gain": settings.pointer.pixels_per_degree,
            "dwell_ms": round(1000 * settings.pointer.dwell_s),
            "lag_ms": round(1000 * settings.pointer.smoothing_s),
        },
        "usb": control.usb and project.profile.usb_hid,
        "uart": control.uart and control.uart.model_dump(),
    }


def _numbers(labels: list[str], model: AnyModel) -> tuple[int, ...]:
    for label in labels:
        if label not in model.labels:
            raise DataError(
                f"{FILE_NAME} uses the gesture {label!r}, which the model lacks. {suggestion(label, model.labels)}"
            )
    return tuple(map(model.labels.index, labels))


def _split(sequence: str, model: AnyModel) -> list[str]:
    return [sequence] if sequence in model.labels else [label.strip() for label in sequence.split(",")]


def _bindings(preset: dict[str, str], own: dict[str, str], model: AnyModel) -> dict[tuple[int, ...], str]:
    """The preset's, as far as the model knows their gestures, with the user's own over them."""
    usable = {sequence: name for sequence, name in preset.items() if set(_split(sequence, model)) <= set(model.labels)}
    table = {_numbers(_split(sequence, model), model): name for sequence, name in (*usable.items(), *own.items())}
    table = {labels: name for labels, name in table.items() if name != "none"}
    if any(len(labels) > _MAX_SEQUENCE for labels in table):
        raise DataError(f"{FILE_NAME}: a sequence has at most {_MAX_SEQUENCE} gestures. Shorten it.")
    if isinstance(model, Model) and len({label for labels in table for label in labels}) == len(model.labels):
        raise DataError(
            f"{FILE_NAME}: every label of the model is part of a command, so the wearer could never rest. "
            "Train with a label such as `still`, and leave it out of the commands."
        )
    return table


def _how_told(label: str, model: AnyModel) -> int:
    if not isinstance(model, Model):
        return _BY_LABEL
    return _BY_POSE if label in model.held else model.axes.get(label, _BY_LABEL)


def _wake_steps(wake: list[str], model: AnyModel) -> list[list[int]]:
    if not isinstance(model, Model):
        return [[label, _BY_LABEL] for label in _numbers(wake, model)]
    if any(first == second for first, second in itertools.pairwise(wake)):
        raise DataError(f"{FILE_NAME}: `wake` has the same gesture twice in a row, which runs together. Vary it.")
    if wake and len(model.held) == 1 and set(wake) <= set(model.held):
        raise DataError(f"{FILE_NAME}: `wake` would be sitting still. Use a movement.")
    # An axis times a gesture far better than the classifier can, if no other gesture shares it.
    own_axes = {label: axis for label, axis in model.axes.items() if list(model.axes.values()).count(axis) == 1}
    told = [own_axes.get(label, min(_how_told(label, model), _BY_LABEL)) for label in wake]
    return [list(step) for step in zip(_numbers(wake, model), told, strict=True)]


def _patterns(names: list[str], chosen: dict[str, list[int]]) -> dict[str, list[int]]:
    for name in chosen:
        if name not in names:
            raise DataError(f"{FILE_NAME} has a vibration for {name!r}, which is no command. {suggestion(name, names)}")
    patterns = _OWN_PATTERNS | chosen
    if len(set(map(tuple, patterns.values()))) < len(patterns):
        raise DataError(
            f"{FILE_NAME}: two commands have the same vibration, so they could not be told apart. Change one."
        )
    unused = (code for code in _codes() if code not in list(patterns.values()))
    return {name: patterns.get(name) or next(unused) for name in names}


def _codes() -> Iterator[list[int]]:
    """Short and long pulses, the briefest codes first."""
    for count in itertools.count(1):
        for pulses in itertools.product((_SHORT_MS, _LONG_MS), repeat=count):
            yield [step for pulse in pulses for step in (pulse, _GAP_MS)][:-1]


def describe_pattern(pattern_ms: list[int]) -> str:
    return " ".join("short" if on_ms < 200 else "long" if on_ms < 600 else "very long" for on_ms in pattern_ms[::2])
