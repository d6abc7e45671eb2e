"""Small parts, and the ways in which every tab calls a workflow and follows a change."""

import asyncio
import functools
import inspect
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import Any, Literal, Protocol, Self, TypeVar

from nicegui import html, ui

from kinekit.errors import KinekitError
from kinekit.methods.outcomes import Where

_T = TypeVar("_T")
_LOOK_S = 0.1


class Go(Protocol):
    """Turns to a tab, and in Data to a place."""

    def __call__(self, name: str, where: Where | None = None) -> None: ...


def guarded(action: Callable[..., Any]) -> Callable[..., Awaitable[None] | None]:
    """A mistake of the user's is shown, as the command line would print it."""

    async def finish(rest: Awaitable[object]) -> None:
        try:
            await rest
        except KinekitError as error:
            complain(error)

    @functools.wraps(action)
    def call(*arguments: Any) -> Awaitable[None] | None:
        try:
            result = action(*arguments)
        except KinekitError as error:
            complain(error)
            return None
        return finish(result) if inspect.iscoroutine(result) else None

    return call


def complain(error: KinekitError) -> None:
    ui.notify(str(error), type="negative", multi_line=True, timeout=15_000, actions=[{"label": "OK", "color": "white"}])


async def aside(work: Callable[..., _T], *arguments: Any) -> _T:
    """In a thread, so that the page goes on."""
    return await asyncio.to_thread(work, *arguments)


def soon(action: Callable[[], Awaitable[None]]) -> None:
    """Once the page is there."""
    ui.timer(0, guarded(action), once=True)


def whenever(read: Callable[[], _T], show: Callable[[_T], object], every_s: float = _LOOK_S) -> None:
    """Shows a value now, and each time that another thread has changed it."""
    shown: list[_T] = []

    def look() -> object:
        if shown == [value := read()]:
            return None
        shown[:] = [value]
        return show(value)

    ui.timer(every_s, guarded(look))


def box(classes: str) -> ui.element:
    return ui.element().classes(classes)


def card(title: str, classes: str = "") -> ui.element:
    with html.section().classes(f"card {classes}") as section:
        html.h2(title)
    return section


def hint(text: str = "") -> ui.label:
    return ui.label(text).classes("hint")


def button(text: str, action: Callable[[], object], is_main: bool = False) -> ui.button:
    return ui.button(text, on_click=guarded(action)).props(f"no-caps unelevated {'' if is_main else 'outline'}")


def bar(name: str, share: float = 0) -> ui.linear_progress:
    element = ui.linear_progress(share, show_value=False, size="8px").props("instant-feedback")
    element.props["aria-label"] = name
    return element


def field(element: _T) -> _T:
    assert isinstance(element, ui.element)
    element.props("dense outlined stack-label")
    return element


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A cell is a text, or a function that makes its content."""
    with box("scrolls").props("tabindex=0"), html.table():
        with html.tr():
            for title in header:
                html.th(title, scope="col")
        for row in rows:
            with html.tr():
                for cell in row:
                    with html.td(None if callable(cell) else str(cell)):
                        if callable(cell):
                            cell()


class Notice(ui.element):
    """A sentence that a screen reader speaks when it changes, with room for buttons after it."""

    def __init__(self) -> None:
        super().__init__()
        self.props("role=status").classes("notice")

    def show(self, text: str, tone: Literal["good", "doubt", "bad", "plain"] = "plain") -> Self:
        with self.classes(replace=f"notice {tone}").clear():
            if text:
                html.span(text)
        return self


class ListBox(ui.element, component="list_box.js"):
    """The browser's own list: it takes the arrow keys, and thousands of lines."""

    def __init__(self, name: str, rows: int, on_choice: Callable[[int], object]) -> None:
        super().__init__()
        self.props.update({"aria-label": name, "size": rows, "lines": [], "chosen": -1})
        self.on("choose", guarded(lambda event: on_choice(int(event.args))), throttle=0.1)

    def show(self, lines: list[str], chosen: int = -1) -> None:
        self.props.update(lines=lines, chosen=chosen)
