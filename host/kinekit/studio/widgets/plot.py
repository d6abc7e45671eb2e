"""Plots of signals: live ones, and recordings of any length."""

import time
from collections.abc import Callable, Iterable, Sequence
from urllib.parse import urlencode

import numpy as np
from nicegui import ui

from kinekit.recordings.envelope import envelope
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import span_of
from kinekit.recordings.signals import is_joint, split
from kinekit.recordings.takes import Take

Panes = dict[str, list[str]]  # the signals under each title

_BUCKETS = 700
_TITLES = {
    **dict.fromkeys(("ax", "ay", "az"), "Acceleration, g"),
    **dict.fromkeys(("gx", "gy", "gz"), "Rotation, °/s"),
    **dict.fromkeys(("qw", "qx", "qy", "qz"), "Orientation"),
    **dict.fromkeys("xyz", "Position, m"),
    "mcp": "Knuckle (MCP), °",
    "pip": "Middle joint (PIP), °",
}


def views_of(names: Iterable[str]) -> dict[str, Panes]:
    """One for each sensor or skeleton's joint, and one for all fingers."""
    views: dict[str, Panes] = {}
    for name in names:
        owner, axis = split(name)
        if axis in _TITLES and not owner.startswith("true"):
            view = "fingers" if is_joint(name) else owner or "sensor"
            views.setdefault(view, {}).setdefault(_TITLES[axis], []).append(name)
    return views


def first_view(recording: Recording) -> Panes:
    return next(iter(views_of(recording.numbers).values()), {})


def around(start_s: float, end_s: float) -> tuple[float, float]:
    margin_s = max(end_s - start_s, 1) * 1.5
    return start_s - margin_s, end_s + margin_s


def _names(panes: Panes) -> list[str]:
    return [name for names in panes.values() for name in names]


class _Plot(ui.uplot, component="plot.js", dependencies=["plot_steering.js", "stream.js"]):
    """NiceGUI's uPlot, with several charts on one time axis."""

    def __init__(self, panes: Panes, description: str, **options: object) -> None:
        charts = [{"title": title, "names": names} for title, names in panes.items()]
        super().__init__({"charts": charts, **options}, [])
        self.classes(replace="plot").props.update({"role": "group", "aria-label": description})


class LivePlot(_Plot):
    def __init__(self, panes: Panes, window_s: float) -> None:
        stream = "/stream/signals?" + urlencode([("name", name) for name in _names(panes)])
        super().__init__(panes, "The live signals", stream=stream, windowS=window_s)


class RecordingPlot(_Plot):
    """The page has an outline of all of it, and asks for the detail of what is in view."""

    def __init__(self, recording: Recording, panes: Panes, view_s: tuple[float, float] | None = None) -> None:
        self._recording, self._names = recording, _names(panes)
        span_s = span_of(recording.times_s)
        description = "The recording. Plus and minus zoom, the arrow keys move, and 0 shows it all."
        super().__init__(panes, description, spanS=span_s, viewS=view_s or span_s, outline=self._points(*span_s))
        self.props("tabindex=0")
        self.view_s = view_s or span_s
        self.on("view", lambda event: self._refine(*map(float, event.args)), throttle=0.1)

    def look(self, view_s: tuple[float, float]) -> None:
        self.props["wanted"] = [*view_s, time.monotonic()]  # a prop, since the page may not have the plot yet

    def on_pick(self, pick: Callable[[float], object], select: Callable[[float, float], object]) -> None:
        """A click at a time, and a drag over a stretch."""
        self.on("pick", lambda event: pick(float(event.args)))
        self.on("select", lambda event: select(*map(float, event.args)))

    def show_takes(
        self, takes: Sequence[Take], chosen_s: tuple[float, float] | None = None, doubtful: Iterable[Take] = ()
    ) -> None:
        doubts = set(doubtful)
        self.props["bands"] = [(take.start_s, take.end_s, "⚠ " * (take in doubts) + take.label) for take in takes]
        self.props["chosen"] = chosen_s

    def _refine(self, start_s: float, end_s: float) -> None:
        self.view_s, margin_s = (start_s, end_s), (end_s - start_s) / 5
        self.run_method("refine", self._points(start_s - margin_s, end_s + margin_s))

    def _points(self, start_s: float, end_s: float) -> list[list[float]]:
        return np.round(envelope(self._recording, self._names, start_s, end_s, _BUCKETS), 4).tolist()
