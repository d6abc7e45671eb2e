"""The part of an app's settings that lets its wearer mark a mistake."""

import math
from typing import Any

from kinekit.apps.controller import commands_of
from kinekit.apps.event_labels import EventLabels
from kinekit.errors import DataError, suggestion
from kinekit.project import FILE_NAME, Settings
from kinekit.recordings.labels import NONE
from kinekit_fw import protocol
from kinekit_fw.layout import READING_WORDS

KEPT_S = 10
_LONE_ROW_HZ, _SEVERAL_ROW_HZ = 50, 25  # at most


def mark_settings(settings: Settings, labels: EventLabels, control: dict[str, Any] | None) -> dict[str, Any] | None:
    """None if no command marks."""
    commands = control["commands"] if control else []
    marks = {number: text or NONE for number, (_, kind, text, *_) in enumerate(commands) if kind == protocol.MARK}
    if not (control and marks):
        return None
    gestures = gestures_among(labels)
    for number, label in marks.items():
        if commands[number][2] and label not in (known := [name for _, name in gestures]):
            raise DataError(f"{FILE_NAME}: `{commands[number][0]}` names no gesture. {suggestion(label, known)}")
    sensor_count, rate_hz = len(settings.sensor_places), settings.sensor.rate_hz
    row_samples = math.ceil(rate_hz / (_LONE_ROW_HZ if sensor_count == 1 else _SEVERAL_ROW_HZ))
    return {
        "commands": [
            {"command": number, "label": label, "sequences": _sequences(control, commands[number])}
            for number, label in marks.items()
        ],
        "gestures": gestures,
        "row_samples": row_samples,
        "row_words": READING_WORDS * sensor_count + 2,
        "rows": KEPT_S * rate_hz // row_samples,
    }


def gestures_among(labels: EventLabels) -> list[tuple[int, str]]:
    """The number of each label that is a single gesture, and its name in a recording."""
    return [
        pair
        for recogniser, source in zip(labels.recognisers, labels.models, strict=True)
        if recogniser.tells_gestures
        for pair in zip(source.numbers, recogniser.labels, strict=True)
    ]


def ring_bytes(app: dict[str, Any]) -> int:
    """`app` is its settings.json. Beside the ring there are a row's sums, and the latest events."""
    if not (marks := app.get("marks")):
        return 0
    return 2 * marks["row_words"] * (marks["rows"] + 2) + 200


def _sequences(control: dict[str, Any], command: list[Any]) -> list[list[int]]:
    """The labels of each binding that runs it."""
    rows = (row for table, _ in control["tables"] for row in table)
    return [sequence for number, *sequence in rows if command in commands_of(control, number)]
