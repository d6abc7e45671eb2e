"""The monitor command."""

import math
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

from typer import Option

from kinekit.cli.options import AsJson, Folder, MarksPerson, PortName, ViewPort
from kinekit.cli.terminal import print_event, say
from kinekit.errors import BoardError, DataError

if TYPE_CHECKING:
    from kinekit.board.port import Port
    from kinekit.project import Project
    from kinekit.simulation.board import SimulatedBoard
    from kinekit.workflows.monitor import Attendant, Gesture

_T = TypeVar("_T")
_AFTER_PRESS_S = 3


def monitor(
    folder: Folder = Path(),
    port: PortName = None,
    seconds: Annotated[float | None, Option(help="Stop after this long. [default: at Ctrl-C]")] = None,
    feed: Annotated[
        Path | None, Option(metavar="FILE", help="What a simulated board feels. [default: a simulated wearer]")
    ] = None,
    press: Annotated[
        list[str] | None,
        Option(metavar="SWITCH@START[-END]", help="Press a simulated board's switch, at these seconds. Repeatable."),
    ] = None,
    view: Annotated[bool, Option("--view", help="Also show it in a browser, as the studio does.")] = False,
    view_port: ViewPort = 0,
    vmc: Annotated[str | None, Option(metavar="HOST:PORT", help="Glove: send VMC, usually to port 39539.")] = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Glove: write every pose; - is standard output.")] = None,
    opentrack: Annotated[
        str | None, Option(metavar="HOST:PORT", help="Head: send its pose to opentrack, usually on port 4242.")
    ] = None,
    person: MarksPerson = None,
    as_json: AsJson = False,
) -> None:
    """Print what the board recognises, as it happens."""
    from kinekit.connection import connect
    from kinekit.project import load_project, nearest_project
    from kinekit.simulation.board import SimulatedBoard
    from kinekit.wearers.feeds import start_feed
    from kinekit.workflows.marks import binds_marks, fetch_waiting_marks, require_person
    from kinekit.workflows.monitor import ADVICE, attended_gestures

    project = load_project(folder) if port in ("sim", "emu") else nearest_project(folder)
    require_person(project, person)
    with connect(port, project) as board, suppress(KeyboardInterrupt), ExitStack() as outputs:
        if binds_marks(project):
            fetch_waiting_marks(board, project, person)
        if isinstance(board, SimulatedBoard):
            length_s = start_feed(
                board, project, feed, bool(view or vmc or opentrack), () if feed else _labels(project)
            )
            pressed_s = [_press(board, each) for each in press or ()]
            seconds = min(max(length_s, *pressed_s, 0), seconds or math.inf)
        elif press:
            raise BoardError("Only a simulated board's switch can be pressed from here. Use --port sim or --port emu.")
        elif feed:
            raise BoardError("A recording can be fed only to a simulated board. Use --port sim or --port emu.")
        if view:
            _show_page(board, view_port, outputs)
        if vmc or csv:
            events = _send_poses(board, seconds, vmc, csv, outputs)
        elif opentrack:
            _send_head_pose(board, seconds, opentrack)
            return
        else:
            attendants = [outputs.enter_context(each) for each in _attendants(project, person, outputs)]
            events = attended_gestures(board, attendants, seconds, commands=True, near_misses=True)
        for gesture in events:
            if gesture.kind in ADVICE:
                say(str(gesture))
            elif csv != Path("-"):
                print_event(gesture, as_json)


def _attendants(project: "Project", person: str | None, outputs: ExitStack) -> list["Attendant"]:
    from kinekit.live.keyboard import typed_keys
    from kinekit.live.marker import Marker
    from kinekit.live.wearing_watch import WearingWatch
    from kinekit.workflows.project_models import gesture_labels, gesture_models

    if not (models := gesture_models(project)):
        return []
    labels = gesture_labels(models)
    return [WearingWatch(project, models), Marker(project, labels, person, outputs.enter_context(typed_keys()))]


def _labels(project: "Project") -> list[str]:
    """For a simulated wearer to perform."""
    from kinekit.methods.loading import load_model

    return [label for path in project.model_paths if path.exists() for label in load_model(path).labels]


def _press(board: "SimulatedBoard", text: str) -> float:
    """Returns the seconds after which all of its events have come."""
    from kinekit.simulation.board import PRESS_S

    if not (match := re.fullmatch(r"(.+)@(\d{1,5}(?:\.\d+)?)(?:-(\d{1,5}(?:\.\d+)?))?", text)):
        raise DataError(f"Cannot read --press {text!r}. Write it as button@3, or as button@3-4.5 to hold it.")
    start_s = float(match[2])
    end_s = float(match[3] or start_s + PRESS_S)
    if end_s <= start_s:
        raise DataError(f"--press {text} ends before it begins. Give the start first.")
    board.press(match[1], end_s - start_s, start_s)
    return end_s + _AFTER_PRESS_S


def _paced(board: "Port", items: Iterator[_T]) -> Iterator[_T]:
    """A simulated board would otherwise run faster than life."""
    lead_s = time.monotonic() - board.now_s()
    for item in items:
        time.sleep(max(board.now_s() + lead_s - time.monotonic(), 0))
        yield item


def _send_head_pose(board: "Port", seconds: float | None, address: str) -> None:
    from kinekit.live import opentrack
    from kinekit.live.udp import UdpSender

    with UdpSender(address, opentrack.DEFAULT_PORT) as sender:
        say(f"Sending the head's pose to {address}.")
        for angles_deg in _paced(board, opentrack.head_angles(board, seconds)):
            sender.send_bytes(opentrack.datagram(*angles_deg))


def _show_page(board: "Port", view_port: int, outputs: ExitStack) -> None:
    from kinekit.live.watcher import Watcher
    from kinekit.studio import address
    from kinekit.studio.server import live_page

    listener = outputs.enter_context(address.listen(view_port))
    board.onlooker = watcher = Watcher()
    outputs.enter_context(live_page(listener, watcher))
    say(f"The live page is at {address.url_of(listener)}")
    if sys.stderr.isatty():
        address.open_in_browser(address.url_of(listener))


def _send_poses(
    board: "Port", seconds: float | None, vmc: str | None, csv: Path | None, outputs: ExitStack
) -> Iterator["Gesture"]:
    from kinekit.files.outputs import growing_file
    from kinekit.live.glove import Glove
    from kinekit.live.pose_csv import PoseWriter
    from kinekit.live.vmc import VmcSender
    from kinekit.workflows.monitor import Gesture

    glove = outputs.enter_context(Glove(board))
    receivers: list[VmcSender | PoseWriter] = []
    if vmc:
        receivers.append(outputs.enter_context(VmcSender(vmc)))
    poses = _paced(board, glove.poses(seconds)) if receivers else glove.poses(seconds)
    if csv:
        file = sys.stdout if csv == Path("-") else outputs.enter_context(growing_file(csv))
        receivers.append(PoseWriter(file, glove.fingers))
    shape = None
    for pose in poses:
        for receiver in receivers:
            receiver.send(pose)
        if pose.shape != shape:
            yield Gesture(pose.time_s, shape := pose.shape)
