"""Dropping in another tool's log: what was inferred is shown before anything is added."""

import os
import re
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path, PureWindowsPath
from typing import Any

from nicegui import events, ui
from nicegui.elements.mixins.value_element import ValueElement

from kinekit.errors import DataError
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.unit_names import UNITS
from kinekit.recordings.recording import Recording
from kinekit.recordings.takes import takes_of
from kinekit.studio.guard import MAX_UPLOAD_BYTES
from kinekit.studio.widgets.parts import Notice, aside, box, button, card, field, guarded, hint
from kinekit.studio.widgets.plot import RecordingPlot, first_view
from kinekit.words import split_list
from kinekit.workflows.converting import describe_log, read_log
from kinekit.workflows.data_folder import DataFolder

_MOST_FILES = 8
_LISTS = ("columns", "parts", "gyro_axes")


class LogImport(ui.dialog):
    def __init__(self, data: DataFolder, on_added: Callable[[str], Awaitable[None]]) -> None:
        super().__init__()
        self._data, self._on_added = data, on_added
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._logs: list[Path] = []
        self._recording: Recording | None = None
        with self.props("aria-label='Add a log'"), card("Add another tool's log", "wide"):
            self._upload = ui.upload(
                label="Drop it here, or the files of one session together",
                multiple=True,
                auto_upload=True,
                max_files=_MOST_FILES,
                max_total_size=MAX_UPLOAD_BYTES,
                on_multi_upload=guarded(self._receive),
                on_rejected=self._refuse,
            ).props("flat bordered")
            self._notice, self._preview = Notice(), box("stack")
            with ui.expansion("Settle a doubt") as self._more, box("stack"):
                self._hint_fields()
            with box("line"):
                self._person = field(ui.input("Whose it is", value="me"))
                self._label = field(ui.input("A label for all of it"))
            with box("line"):
                self._adding = button("Add to the project", self._add, is_main=True)
                self._adding.enabled = False
                button("Close", self.close)

    def _refuse(self) -> None:
        self._notice.show(f"Give up to {_MOST_FILES} files, of {MAX_UPLOAD_BYTES:,} bytes in all.", "bad")

    def _hint_fields(self) -> None:
        hint("Fill in what the message asks for.")
        with box("line"):
            self._given: dict[str, ValueElement[Any]] = {
                "rate_hz": field(ui.number("--rate")),
                **{
                    f"{name}_unit": field(ui.input(f"--{name}-unit", autocomplete=list(units)))
                    for name, units in UNITS.items()
                },
                "accel_range_g": field(ui.number("--accel-range")),
                "gyro_range_dps": field(ui.number("--gyro-range")),
                "accel_zero": field(ui.number("--accel-zero")),
                "gyro_zero": field(ui.number("--gyro-zero")),
                "accel_sign": field(ui.select([1, -1], label="--accel-sign", clearable=True)),
                "gravity_removed": ui.checkbox("--gravity-removed"),
            }
            self._lists = {name: field(ui.input(f"--{name.replace('_', '-')}")) for name in _LISTS}
            button("Read it again", self._read)

    def _hints(self) -> Hints:
        given = {name: each.value for name, each in self._given.items()}
        given.update({name: split_list(each.value or "") or None for name, each in self._lists.items()})
        return Hints(**given)

    async def _receive(self, event: events.MultiUploadEventArguments) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="kinekit-log-")  # the one before goes
        self._logs = []
        for file in event.files:
            self._logs.append(Path(self._scratch.name, plain_name(file.name)))
            await file.save(self._logs[-1])
        self._upload.reset()
        await self._read()

    async def _read(self) -> None:
        if not self._logs:
            raise DataError("Drop a log in first.")
        self._recording, self._adding.enabled = None, False
        self._preview.clear()
        try:
            recording, notes = await aside(read_log, self._logs, self._hints())
        except DataError as error:
            self._notice.show(str(error).replace(f"{self._logs[0].parent}{os.sep}", ""), "bad")
            self._more.open()
            return
        inferred = f"What was inferred: {notes}." if notes else "Nothing had to be inferred."
        self._notice.show(f"{self._logs[0].name}: {describe_log(recording)}. {inferred}", "good")
        self._recording, self._adding.enabled = recording, True
        with self._preview:
            RecordingPlot(recording, first_view(recording)).show_takes(takes_of(recording))

    async def _add(self) -> None:
        if self._recording:
            person, label = (self._person.value or "").strip(), self._label.value or ""
            name = await aside(self._data.add, self._recording, self._logs, person, label)
            self._recording, self._adding.enabled = None, False
            self._notice.show("")
            self._preview.clear()
            self.close()
            await self._on_added(name)


def plain_name(name: str) -> str:
    """The last part of whatever a browser calls a file, as a name that any system allows."""
    return re.sub(r'[\x00-\x1f:*?"<>|]', "_", PureWindowsPath(name).name).strip(". ")[-60:].lstrip(".") or "log"
