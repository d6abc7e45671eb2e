"""Binding gestures to commands, and deploying."""

import functools

from nicegui import ui

from kinekit.board.port import Port
from kinekit.board.wifi_login import WifiLogin
from kinekit.errors import DataError
from kinekit.project import FILE_NAME, Project
from kinekit.project.actions import ACTION_NAMES
from kinekit.studio.job import Job, noting
from kinekit.studio.session import Session
from kinekit.studio.widgets.parts import Go, Notice, aside, bar, box, button, card, field, hint, soon, table, whenever
from kinekit.words import composed, split_list
from kinekit.workflows import binding, building

_DEPLOYING = "Deploying"


class CommandsTab:
    def __init__(self, session: Session, go: Go) -> None:
        self._session, self._desk, self._go = session, session.desk, go
        self._fields: dict[str, ui.input] = {}
        with box("columns even"):
            with card("Bind gestures to commands"):
                self._form = box("stack")
                self._saved = Notice()
            with box("stack"):
                self._deployment(session.project)
                with card("What the board will obey").props("id=bindings"):
                    self._listing = box("stack")
        soon(self._load)

    async def _load(self) -> None:
        project = self._session.project
        with self._form.clear():
            if not (project.model_path.exists() or project.settings.tracks_hand or project.settings.switches):
                hint("There is no model yet, so there are no gestures to bind.")
                button("Go to Train", lambda: self._go("train"))
                return
            self._shown = binding.written(project)
            labels, own = await aside(binding.bindable_labels, project), self._shown.commands
            spellings = {composed(key): key for key in own}
            hint("A key, as space or ctrl+z; play_pause, volume_up, click and the like; or type:any text.")
            hint('For several in turn, write a list: ["ctrl+a", "ctrl+c"].')
            self._fields = {}
            self._rows = box("stack")
            for gestures in dict.fromkeys([*(spellings.get(label, label) for label in labels), *own]):
                self._add_row(gestures, binding.as_text(own.get(gestures, "")))
            with box("line"):
                sequence = field(ui.input("Several in a row, with commas between")).classes("grows")
                button("Add", lambda: self._add_row(", ".join(split_list(sequence.value or "")), ""))
            wake = project.settings.controller.wake
            if not set(map(composed, wake)) <= set(map(composed, labels)):
                Notice().show(f"The model lacks the wake gesture ({', '.join(wake)}). Saving replaces it.", "doubt")
                wake = []
            self._wake = field(ui.input("Wake it with (blank: always awake)", value=", ".join(wake)))
            with box("line"):
                button("Save", self._save)
        await self._list(project)

    def _add_row(self, gestures: str, action: str) -> None:
        if gestures and gestures not in self._fields:
            with self._rows:
                self._fields[gestures] = field(ui.input(gestures, value=action, autocomplete=ACTION_NAMES))

    async def _save(self) -> None:
        commands = {
            key: binding.from_text(each.value) for key, each in self._fields.items() if (each.value or "").strip()
        }
        self._saved.show("")
        wake = split_list(self._wake.value or "")
        project = await aside(binding.set_bindings, self._session.project, commands, wake, self._shown)
        self._shown = binding.Written(commands, wake)
        self._saved.show(f"Saved in {FILE_NAME}.", "good")
        await self._list(project)

    async def _list(self, project: Project) -> None:
        def listed() -> tuple[list[binding.Binding], str]:
            with noting(notes.append):
                return binding.list_bindings(project)

        notes: list[str] = []
        try:
            bindings, route = await aside(listed)
        except DataError as error:
            bindings, route, notes = [], "", [str(error)]
        with self._listing.clear():
            Notice().show(" ".join(notes), "doubt")
            if bindings:
                rows = ([each.mode, ", ".join(each.gestures), each.command, each.vibration] for each in bindings)
                table(["While", "Gestures", "Command", "Vibration"], rows)
            hint(route or "No commands yet.")

    def _deployment(self, project: Project) -> None:
        with card("Deploy"):
            with box("line") as wifi:
                self._network = field(ui.input("Wi-Fi network (blank: keep the board's)"))
                self._password = field(ui.input("Its password", password=True)).props("autocomplete=off")
            wifi.visible = project.settings.uses_wifi
            hint("A real board then presses real keys, so put the cursor where they do no harm.")
            with box("line"):
                self._start = button("Save and deploy", self._deploy, is_main=True)
            self._bar = bar("Progress")
            self._outcome = Notice().props("id=deployed")
        desk = self._desk
        whenever(lambda: (desk.job, desk.is_busy), lambda state: self._show_outcome(*state))
        whenever(lambda: (desk.job and desk.job.share) or 0, self._bar.set_value)

    async def _deploy(self) -> None:
        if self._fields:
            await self._save()
        wifi = WifiLogin(self._network.value, self._password.value or "") if self._network.value else None
        self._password.value = ""

        def work(project: Project, port: Port, job: Job) -> str:
            for path in project.model_paths:
                project.own(path)
            bundle = building.deploy(project, port, job.report, wifi)
            return f"{port.name}: version {bundle.version}, {bundle.size_bytes:,} bytes, is running."

        self._desk.begin(_DEPLOYING, work, is_watched=False)

    def _show_outcome(self, job: Job | None, is_busy: bool) -> None:
        self._start.enabled = not is_busy
        job = job if job and job.name == _DEPLOYING else None
        self._bar.visible = bool(job and is_busy)
        if not job or is_busy:
            self._outcome.show("Deploying…" if job else "")
        elif job.error:
            self._outcome.show(job.error, "bad")
        else:
            with self._outcome.show(" ".join([job.result or "", *job.notes]), "good"):
                button("Try it", functools.partial(self._go, "live"), is_main=True)
