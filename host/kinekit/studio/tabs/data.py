"""Looking through the recordings, and correcting their takes."""

from collections.abc import Callable

from nicegui import events, ui

from kinekit.errors import DataError
from kinekit.methods.outcomes import Where
from kinekit.recordings.faults import Fault
from kinekit.recordings.recording import Recording, Texts
from kinekit.recordings.takes import Take
from kinekit.studio.session import Session
from kinekit.studio.tabs.log_import import LogImport
from kinekit.studio.tabs.take_editor import TakeEditor
from kinekit.studio.widgets.parts import Go, ListBox, Notice, aside, box, button, card, field, guarded, hint, soon
from kinekit.studio.widgets.plot import RecordingPlot, around, views_of
from kinekit.workflows.data_folder import Entry


class DataTab:
    def __init__(self, session: Session, go: Go, where: Where | None) -> None:
        self._data = session.data
        self._entries: list[Entry] = []
        self._faults: dict[tuple[str, Take], list[Fault]] = {}
        self._entry: Entry | None = None
        self._take: Take | None = None
        self._plot: RecordingPlot | None = None
        log_import = LogImport(self._data, self._refresh)
        with box("columns").on("dragenter", log_import.open, args=[]):
            with card("Recordings"):
                self._files = ListBox("Recordings", 4, lambda at: self._show(self._entries[at].name))
                self._takes = ListBox("Takes", 9, self._choose_listed)
                self._doubt_count = hint()
                self._doubts = ListBox("Takes to look at", 3, self._choose_doubtful)
                with box("line"):
                    button("Add another tool's log", log_import.open)
                    self._restore = button("Restore its first labels", lambda: self._change(self._data.restore))
                    self._remove = button("Remove it", lambda: self._change(self._data.remove))
                    button("Go on to Train", lambda: go("train"))
            self._viewer()
        ui.keyboard(guarded(self._on_key), ignore=["input", "textarea"])
        soon(lambda: self._begin(where))

    def _viewer(self) -> None:
        with card("Signals"):
            self._notice = Notice().show("Reading…")
            with box("line"):
                self._view = field(ui.select([], label="Show", on_change=self._draw))
                button("Zoom in", lambda: self._plot and self._plot.run_method("zoom", 0.5))
                button("Zoom out", lambda: self._plot and self._plot.run_method("zoom", 2))
                button("All", lambda: self._plot and self._plot.run_method("showAll"))
                self._undo = button("Undo", self._undo_last)
            self._place = box("stack")
            self._editor = TakeEditor(self._edit, self._mark)

    async def _begin(self, where: Where | None) -> None:
        name = self._data.name_of(where.file) if where else None
        await self._refresh(name, where and (where.start_s + where.end_s) / 2, is_zoomed=bool(where and where.end_s))

    async def _refresh(self, name: str | None, at_s: float | None = None, is_zoomed: bool = False) -> None:
        self._entries = await aside(self._data.entries)
        await self._show(name, at_s, is_zoomed)
        self._faults = await aside(self._data.faults)
        self._list()

    async def _show(self, name: str | None, at_s: float | None = None, is_zoomed: bool = False) -> None:
        before = self._entry
        self._entry = entry = next((each for each in self._entries if each.name == name), None) or next(
            iter(self._entries), None
        )
        if not entry or entry.problem:
            self._notice.show(entry.problem if entry else "There are no recordings yet. Record some, or add a log.")
            self._place.clear()
            self._plot = self._take = None
            self._list()
            return
        self._take = self._take_at(at_s)
        self._recording = await aside(self._data.open, entry.name)
        self._notice.show(entry.notes and f"What was inferred: {entry.notes}.")
        if not (self._plot and before and (before.name, before.span_s) == (entry.name, entry.span_s)):
            views = list(views_of(self._recording.numbers))
            self._plot = None
            self._view.set_options(
                views, value=self._view.value if self._view.value in views else next(iter(views), None)
            )
            self._view.visible = len(views) > 1
            if not self._plot:
                self._draw()
        self._choose(self._take, is_zoomed)

    def _draw(self) -> None:
        panes = views_of(self._recording.numbers).get(self._view.value, {})
        with self._place.clear():
            self._plot = RecordingPlot(self._recording, panes, self._plot.view_s if self._plot else None)
            self._plot.on_pick(lambda time_s: self._choose(self._take_at(time_s)), self._editor.select)
            hint("Click a take to choose it, drag over a stretch to trim to it, and scroll to zoom.")
        self._mark()

    def _take_at(self, time_s: float | None) -> Take | None:
        own = self._entry.takes if self._entry and time_s is not None else []
        return next((take for take in own if time_s is not None and take.start_s <= time_s <= take.end_s), None)

    def _choose_listed(self, at: int) -> None:
        if self._entry:
            self._choose(self._entry.takes[at], is_zoomed=True)

    async def _choose_doubtful(self, at: int) -> None:
        name, take = list(self._faults)[at]
        await self._show(name, take.start_s, is_zoomed=True)

    def _choose(self, take: Take | None, is_zoomed: bool = False) -> None:
        self._take = take
        self._editor.choose(take)
        if take and is_zoomed and self._plot:
            self._plot.look(around(take.start_s, take.end_s))
        self._list()

    def _list(self) -> None:
        entry, places = self._entry, list(self._faults)
        name, own = (entry.name, entry.takes) if entry else ("", [])
        self._files.show(list(map(_file_line, self._entries)), self._entries.index(entry) if entry else -1)
        lines = [f"{'⚠ ' * ((name, t) in self._faults)}{t.label}, {t.start_s:.1f} to {t.end_s:.1f} s" for t in own]
        self._takes.show(lines, own.index(self._take) if self._take in own else -1)
        lines = [f"{take.label}: {faults[0].text} ({file})" for (file, take), faults in self._faults.items()]
        self._doubts.show(lines, next((at for at, place in enumerate(places) if place == (name, self._take)), -1))
        self._doubts.visible = bool(places)
        self._doubt_count.text = f"⚠ Takes to look at: {len(places)}" if places else "No take stands out." * bool(own)
        self._editor.describe([] if self._take is None else self._faults.get((name, self._take), []), self._labels())
        self._editor.visible = bool(self._plot)
        self._undo.text, self._undo.enabled = f"Undo {self._data.undoable or ''}".strip(), bool(self._data.undoable)
        self._restore.visible, self._remove.visible = bool(entry and self._data.has_original(name)), bool(entry)
        self._mark()

    def _labels(self) -> list[str]:
        return sorted({take.label for entry in self._entries for take in entry.takes})

    def _mark(self) -> None:
        if self._plot and self._entry:
            doubtful = [take for name, take in self._faults if name == self._entry.name]
            self._plot.show_takes(self._entry.takes, self._editor.stretch_s, doubtful)

    async def _edit(self, description: str, change: Callable[[Recording], Texts], at_s: float | None) -> None:
        await self._change(lambda name: self._data.edit(name, description, change), at_s)

    async def _change(self, change: Callable[[str], str | None], at_s: float | None = None) -> None:
        if not self._entry:
            raise DataError("There is no recording to change.")
        await self._refresh(await aside(change, self._entry.name), at_s)

    async def _undo_last(self) -> None:
        stretch_s = self._editor.stretch_s
        await self._refresh(await aside(self._data.undo), sum(stretch_s) / 2 if stretch_s else None)

    async def _on_key(self, event: events.KeyEventArguments) -> None:
        if event.action.keydown and event.key == "z" and (event.modifiers.ctrl or event.modifiers.meta):
            await self._undo_last()


def _file_line(entry: Entry) -> str:
    if entry.problem:
        return f"✗ {entry.name}"
    minutes, seconds = divmod(round(entry.span_s[1] - entry.span_s[0]), 60)
    return f"{entry.name}, {minutes}:{seconds:02}, {len(entry.takes):,} takes"
