"""The form for the chosen take, in the Data tab."""

from collections.abc import Awaitable, Callable

from nicegui import ui

from kinekit.errors import DataError
from kinekit.recordings import takes
from kinekit.recordings.faults import Fault
from kinekit.recordings.recording import Recording, Texts
from kinekit.recordings.takes import Take
from kinekit.studio.widgets.parts import Notice, box, button, field, guarded

Edit = Callable[[str, Callable[[Recording], Texts], float | None], Awaitable[None]]  # and a time within what is left


class TakeEditor(ui.element):
    def __init__(self, edit: Edit, on_stretch: Callable[[], None]) -> None:
        super().__init__()
        self._edit = edit
        self._take: Take | None = None
        with self.classes("stack").props("role=group aria-label='The chosen take'"):
            with box("line"):
                self._label = field(ui.input("Label")).on("keydown.enter", guarded(self._relabel))
                self._relabelling = button("Relabel", self._relabel, is_main=True)
                discarding = button("Discard", self._discard)
            with box("line"):
                self._start, self._end = (
                    field(ui.number(name, step=0.05, on_change=on_stretch)).classes("short")
                    for name in ("From, s", "To, s")
                )
                trimming = button("Trim", self._trim)
                self._at = field(ui.number("At, s", step=0.05)).classes("short")
                splitting = button("Split", self._split)
            self._notice = Notice()
        self._of_a_take = (discarding, trimming, self._at, splitting)

    @property
    def stretch_s(self) -> tuple[float, float] | None:
        start_s, end_s = self._start.value, self._end.value
        return None if start_s is None or end_s is None else (start_s, end_s)

    def choose(self, take: Take | None) -> None:
        self._take = take
        self._label.value = take.label if take else ""
        self._start.value, self._end.value = (take.start_s, take.end_s) if take else (None, None)
        self._at.value = round((take.start_s + take.end_s) / 2, 2) if take else None
        self._relabelling.text = "Relabel" if take else "Make it a take"
        for control in self._of_a_take:
            control.enabled = bool(take)

    def select(self, start_s: float, end_s: float) -> None:
        """A stretch that is not over the chosen take is for a new one."""
        if self._take and not (start_s < self._take.end_s and end_s > self._take.start_s):
            self.choose(None)
        self._start.value, self._end.value = round(start_s, 2), round(end_s, 2)

    def describe(self, faults: list[Fault], labels: list[str]) -> None:
        self._notice.show(" ".join(f"{fault.kind.title()}: {fault.text}." for fault in faults), "doubt")
        self._label.set_autocomplete(labels)

    def _stretch(self) -> tuple[float, float]:
        if not self.stretch_s:
            raise DataError("Choose a take, or drag over a stretch, or give its From and To.")
        return self.stretch_s

    def _chosen(self) -> Take:
        if not self._take:
            raise DataError("Choose a take first.")
        return self._take

    async def _relabel(self) -> None:
        label = self._label.value or ""
        if take := self._take:
            await self._edit("relabelling", lambda each: takes.relabelled(each, take, label), take.start_s)
        else:
            stretch_s = self._stretch()
            await self._edit("the new take", lambda each: takes.marked(each, *stretch_s, label), sum(stretch_s) / 2)

    async def _discard(self) -> None:
        take = self._chosen()
        await self._edit("discarding", lambda each: takes.discarded(each, take), None)

    async def _trim(self) -> None:
        take, stretch_s = self._chosen(), self._stretch()
        await self._edit("trimming", lambda each: takes.trimmed(each, take, *stretch_s), sum(stretch_s) / 2)

    async def _split(self) -> None:
        take, at_s = self._chosen(), self._at.value or 0
        await self._edit("splitting", lambda each: takes.split(each, take, at_s), take.start_s)
