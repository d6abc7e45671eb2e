"""What the board feels, recognises and sends, as it happens."""

from nicegui import html, ui

from kinekit.board.health import Health
from kinekit.live.watcher import Watcher
from kinekit.studio.widgets.figure import Figure
from kinekit.studio.widgets.parts import Go, Notice, bar, box, button, card, field, hint, table, whenever
from kinekit.studio.widgets.plot import LivePlot, views_of
from kinekit.workflows.monitor import Gesture, NearMiss, Repetition
from kinekit_fw import protocol
from kinekit_fw.drivers.identities import SENSOR_NAMES

_WINDOW_S = 10
_SLOW_S = 0.5
_STATES = {protocol.ABSENT: "✗ no answer", protocol.WAKING: "waking", protocol.RUNNING: "✓ running"}


class LiveTab:
    def __init__(self, watcher: Watcher, go: Go | None = None) -> None:
        self._watcher, self._go = watcher, go
        self._content = box("tab")
        whenever(self._layout, self._build)

    def _layout(self) -> tuple[str, list[str], bool] | None:
        """The figure, the signals, and whether the board recognises anything."""
        if not (link := self._watcher.link):
            return None
        is_head = link.settings["app"] == "head" and link.sensor_names == [""]
        figure = "hand" if self._watcher.fingers else "head" if is_head else "sensor"
        return figure, self._watcher.signals, bool(link.settings["labels"] or self._watcher.fingers)

    def _build(self, layout: tuple[str, list[str], bool] | None) -> None:
        with self._content.clear():
            if not layout:
                hint("Waiting for a board…")
                return
            kind, signals, recognises = layout
            with box("columns"):
                with box("stack"):
                    self._recognition(recognises)
                    with card(kind.title()):
                        figure = Figure(kind).classes("mirrored" * (kind == "head"))
                        with box("line"):
                            button("Face ahead", lambda: figure.run_method("recentre"))
                            hint("A yellow finger is in doubt, and a grey one untracked." * (kind == "hand"))
                with box("stack"):
                    with card("Signals"):
                        blind = hint("None come. Look at the board's health, or deploy again if its firmware is old.")
                        whenever(lambda: self._watcher.is_blind, blind.set_visibility)
                        live_signals(signals, _WINDOW_S)
                    with box("halves"):
                        self._events()
                        self._health()

    def _recognition(self, recognises: bool) -> None:
        def show(gesture: Gesture | None) -> None:
            count = f": {gesture.count}" if isinstance(gesture, Repetition) else ""
            label.text = gesture.label + count if gesture else "nothing yet"
            sureness.value = confidence = (gesture and gesture.confidence) or 0
            caption.text = f"{confidence:.0%} sure, at {gesture.time_s:.1f} s" if gesture and confidence else "\xa0"

        with card("Recognised"):
            if not recognises:
                hint("The board has no model yet. Record, train and deploy one.")
                if go := self._go:
                    button("Deploy", lambda: go("commands"))
                return
            label = ui.label().classes("big").props("role=status id=recognised")
            sureness = bar("Confidence")
            caption = hint()
            whenever(lambda: self._watcher.recognised, show)

    def _events(self) -> None:
        def show(events: tuple[Gesture, ...]) -> None:
            with lines.clear():
                for event in events:
                    with html.li().classes("command" * (event.kind in ("command", "menu", "cue"))):
                        html.span(f"{event.time_s:.1f} s").classes("hint")
                        html.span(_sentence(event))

        with card("Gestures and commands"):
            mode, lines = hint(), html.ol().classes("events").props("id=events")
        whenever(lambda: tuple(self._watcher.events), show)
        whenever(lambda: self._watcher.mode, lambda name: mode.set_text(name and f"The controller is {name}."))

    def _health(self) -> None:
        def read() -> tuple[str | None, list[list[str]], str, str]:
            health = self._watcher.link.health if self._watcher.link else Health()
            rows = [
                [name or "sensor", SENSOR_NAMES.get(identity, ""), _STATES[state]]
                for name, (state, identity) in health.sensors.items()
            ]
            losses = f"{health.lost_samples:,} samples lost, {health.dropped_frames:,} frames dropped."
            return health.trouble, rows, losses, "No battery is measured." if health.battery_v is None else health.power

        def show(state: tuple[str | None, list[list[str]], str, str]) -> None:
            trouble.show(state[0] or "", "doubt")
            with details.clear():
                table(["Sensor", "Chip", "State"], state[1])
                hint(" ".join(state[2:]))

        with card("Health").props("id=health"):
            trouble, details = Notice(), box("stack")
        whenever(read, show, _SLOW_S)


def live_signals(signals: list[str], window_s: float) -> None:
    views = views_of(signals)

    def show(name: str) -> None:
        with place.clear():
            LivePlot(views[name], window_s)

    if len(views) > 1:
        field(ui.select(list(views), label="Show", value=next(iter(views)), on_change=lambda event: show(event.value)))
    place = box("stack")
    if views:
        show(next(iter(views)))


def _sentence(event: Gesture) -> str:
    if isinstance(event, NearMiss):
        return f"{event.label} not taken: {event.reason}"
    if isinstance(event, Repetition):
        return f"{event.label}: {event.count}, set {event.set}"
    return "→ " * (event.kind != "gesture") + event.label
