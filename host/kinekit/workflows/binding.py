"""A project's commands: listing them, and binding gestures to others."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from kinekit.apps.controller import describe_pattern, event_labels
from kinekit.files import read_text
from kinekit.project import FILE_NAME, Project
from kinekit.project.editing import change_settings
from kinekit.recordings.labels import NONE
from kinekit.schema import MAX_TOML_CHARACTERS
from kinekit.workflows.building import checked_controller, project_recogniser


@dataclass(frozen=True)
class Binding:
    mode: str  # asleep, awake or pointing
    gestures: list[str]
    command: str
    vibration: str


def list_bindings(project: Project) -> tuple[list[Binding], str]:
    """All that the controller would obey, and a sentence on where its commands go."""
    recogniser = project_recogniser(project)
    if not (control := checked_controller(project, recogniser)):
        return [], ""
    labels = event_labels(recogniser, project.settings.tracks_hand)
    tables = [("asleep", [0, *(label for label, _ in control["wake"])])] if control["wake"] else []
    tables += [("awake", binding) for binding in control["bindings"]]
    tables += [("pointing", binding) for binding in control["pointer_bindings"]]
    bindings = []
    for mode, (number, *sequence) in tables:
        name, *_, pattern_ms = control["commands"][number]
        bindings.append(Binding(mode, [labels[label] for label in sequence], name, describe_pattern(pattern_ms)))
    keyboard = "USB" if control["usb"] else "Bluetooth" if control["bluetooth"] else None
    ways = [f"as {keyboard} keyboard and mouse" if keyboard else "over serial, for `kinekit bridge`"]
    return bindings, f"They go out {' and '.join(ways + ['on the UART'] * bool(control['uart']))}."


def bindable_labels(project: Project) -> list[str]:
    labels = event_labels(project_recogniser(project), project.settings.tracks_hand)
    return [label for label in dict.fromkeys(labels) if label != NONE]


def written_commands(project: Project) -> dict[str, str]:
    """The lines under [commands], as their author wrote them."""
    return tomllib.loads(read_text(project.folder / FILE_NAME, MAX_TOML_CHARACTERS)).get("commands", {})


def set_bindings(project: Project, commands: dict[str, str], wake: Sequence[str]) -> Project:
    """These become the lines under [commands]. If the board could not obey them, nothing changes."""
    own = written_commands(project)
    changes: dict[tuple[str, ...], Any] = {("commands", key): None for key in own if key not in commands}
    changes |= {("commands", key): action for key, action in commands.items() if own.get(key) != action}
    if list(wake) != project.settings.controller.wake:
        changes["controller", "wake"] = list(wake)
    return change_settings(project, changes, list_bindings)
