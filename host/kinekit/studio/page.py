"""The page: a header with the board, and one tab at a time."""

from collections.abc import Callable
from pathlib import Path

from nicegui import html, ui

from kinekit.board.port import attached_ports
from kinekit.errors import KinekitError
from kinekit.live.watcher import Watcher
from kinekit.methods.outcomes import Where
from kinekit.studio.desk import ANY_BOARD, NO_BOARD
from kinekit.studio.session import Session
from kinekit.studio.tabs.commands import CommandsTab
from kinekit.studio.tabs.data import DataTab
from kinekit.studio.tabs.live import LiveTab
from kinekit.studio.tabs.new_project import new_project
from kinekit.studio.tabs.record import RecordTab
from kinekit.studio.tabs.train import TrainTab
from kinekit.studio.widgets.parts import Notice, box, button, guarded, whenever
from kinekit.workflows.guide import provide_firmware

_TABS = ("live", "record", "data", "train", "commands")
_BOARDS = {ANY_BOARD: "The one on USB", "sim": "Virtual board", "emu": "Emulated Pico", "ble": "By Bluetooth"}
_STYLE = Path(__file__).with_name("style.css")


def studio(session: Session, tab: str) -> None:
    with _header(session.folder.name):
        problem = _problem(session)
        if session.has_project and not problem:
            tabs = ui.tabs().props("no-caps dense inline-label narrow-indicator")
            with tabs:
                for name in _TABS:
                    ui.tab(name, name.title())
            _board_choice(session)
    with box("work"):
        if problem:
            Notice().show(f"{problem} Then load this page again.", "bad")
        elif not session.has_project:
            new_project(session)
        else:
            _board_trouble(session)
            first = "live" if session.project.model_path.exists() or session.project.settings.tracks_hand else "record"
            _Tabs(session, tabs).go(tab if tab in _TABS else first)


def live_only(watcher: Watcher) -> None:
    _header("live")
    with box("work"):
        LiveTab(watcher)


class _Tabs:
    """A tab is built anew each time, so one that is out of sight costs nothing."""

    def __init__(self, session: Session, tabs: ui.tabs) -> None:
        self._session, self._tabs = session, tabs
        self._panel = box("tab").props("role=tabpanel")
        self._where: Where | None = None
        tabs.on_value_change(self._build)

    def go(self, name: str, where: Where | None = None) -> None:
        self._where = where
        self._tabs.set_value(name)

    @guarded
    def _build(self) -> None:
        session, name, where, self._where = self._session, str(self._tabs.value), self._where, None
        builders: dict[str, Callable[[], object]] = {
            "live": lambda: LiveTab(session.watcher, self.go, lambda: session.project),
            "record": lambda: RecordTab(session, self.go),
            "data": lambda: DataTab(session, self.go, where),
            "train": lambda: TrainTab(session, self.go),
            "commands": lambda: CommandsTab(session, self.go),
        }
        self._panel.props["aria-label"] = name.title()
        with self._panel.clear():
            ui.navigate.history.replace(f"/?tab={name}")
            builders[name]()


def _header(title: str) -> ui.element:
    ui.add_css(_STYLE)
    with html.header() as header, html.h1("kinekit "):
        html.span(title)
    return header


def _problem(session: Session) -> str:
    try:
        if session.has_project:
            session.open()
    except KinekitError as error:
        return str(error)
    return ""


def _board_choice(session: Session) -> None:
    desk = session.desk

    def options() -> dict[str, str]:
        names = dict.fromkeys([*_BOARDS, *attached_ports(), desk.port_name])
        return {name: _BOARDS.get(name, name) for name in names} | {NO_BOARD: "None: let go of it"}

    @guarded
    def choose() -> None:
        name, choice.value = choice.value, desk.port_name
        desk.choose(name)
        choice.value = name

    choice = ui.select(options(), label="Board", value=desk.port_name).props("dense outlined").classes("board")
    choice.on("update:model-value", choose).on("popup-show", lambda: choice.set_options(options()))
    whenever(lambda: desk.port_name, choice.set_value)


def _board_trouble(session: Session) -> None:
    desk, notice = session.desk, Notice()

    def install() -> None:
        desk.begin("Installing the firmware", lambda project, port, _: provide_firmware(project, port), False)

    def show(state: tuple[str, bool, bool]) -> None:
        trouble, needs_firmware, has_port = state
        with notice.show(trouble, "doubt"):
            if needs_firmware:
                button("Install kinekit's firmware", install)
            elif trouble and not has_port and desk.port_name != "sim":
                button("Use the virtual board", lambda: desk.choose("sim"))

    whenever(lambda: ("" if desk.is_busy else desk.trouble, desk.needs_firmware, bool(desk.port)), show)
