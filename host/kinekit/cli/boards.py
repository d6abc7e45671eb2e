"""Commands that talk to a board."""

import dataclasses
import math
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from kinekit.cli.options import AsJson, Folder, PortName, split_list
from kinekit.cli.terminal import print_json, progress, progress_display, say
from kinekit.errors import BoardError

if TYPE_CHECKING:
    from rich.progress import Progress

    from kinekit.board.recorder import Prompt


def doctor(folder: Folder = Path(), port: PortName = None) -> None:
    """Check the port, MicroPython and the sensor."""
    from kinekit.board.connection import connect
    from kinekit.board.doctor import examine
    from kinekit.project import FILE_NAME, load_project, nearest_project

    has_project = folder != Path() or (folder / FILE_NAME).exists()
    project = load_project(folder) if has_project else nearest_project()
    if not has_project:
        say(f"There is no {FILE_NAME} here, so this assumes a Pico.")
    with connect(port, project, keep_flash=has_project) as board:
        findings = list(examine(project, board))
    for finding in findings:
        print(f"{finding.verdict + ':':9}{finding.text}")
    if any(finding.verdict == "problem" for finding in findings):
        raise Exit(1)


def record(
    folder: Folder = Path(),
    person: Annotated[str, Option(help="Who is wearing it. Recordings go to DIR/data/PERSON.")] = "me",
    labels: Annotated[str, Option(metavar="A,B", help="The gestures, in order.")] = "still,nod,shake,tilt",
    seconds: Annotated[float, Option(help="The length of each take.")] = 20,
    port: PortName = None,
) -> None:
    """Record labelled gestures, with prompts. Ctrl-C or a pulled cable keeps what was recorded."""
    from kinekit.board import recorder
    from kinekit.board.connection import connect
    from kinekit.project import load_project

    project = load_project(folder)
    with connect(port, project) as board, progress_display() as display:
        result = recorder.record(project, board, person, split_list(labels), seconds, _Prompter(display))
    print(result.path)
    say(f"Kept {result.seconds:.1f} s; {result.lost_samples} samples were lost.")
    if result.stopped_by:
        raise result.stopped_by


class _Prompter:
    def __init__(self, display: "Progress") -> None:
        self._display = display
        self._task = display.add_task("", total=None)
        self._said = ""

    def __call__(self, prompt: "Prompt") -> None:
        text = {
            "settle": "Hold still while the gyroscope calibrates.",
            "countdown": f"Next: {prompt.label}, in {math.ceil(prompt.length_s - prompt.elapsed_s)}",
            "take": f"Now: {prompt.label}, for {prompt.length_s:g} s",
        }[prompt.phase]
        if text != self._said:
            self._said = text
            say(text)
        self._display.update(
            self._task, description=prompt.label, completed=prompt.elapsed_s, total=prompt.length_s or None
        )


def deploy(folder: Folder = Path(), port: PortName = None) -> None:
    """Put the firmware and the model on the board, and start them."""
    from kinekit.board import deployment
    from kinekit.board.connection import connect
    from kinekit.project import load_project

    project = load_project(folder)
    with connect(port, project) as board, progress("Deploying") as on_file:
        bundle = deployment.deploy(project, board, on_file)
    print(f"{board.name}: {len(bundle.files) + 1} files, {bundle.size_bytes:,} bytes, running")


def monitor(
    folder: Folder = Path(),
    port: PortName = None,
    seconds: Annotated[float | None, Option(help="Stop after this long. [default: at Ctrl-C]")] = None,
    feed: Annotated[
        Path | None,
        Option(metavar="FILE", help="What a simulated board feels. [default: a simulated wearer]"),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Print what the board recognises, as it happens."""
    from kinekit.board.connection import connect
    from kinekit.board.monitor import gestures
    from kinekit.project import load_project, nearest_project
    from kinekit.simulation.board import SimulatedBoard
    from kinekit.simulation.feeds import start_feed

    project = load_project(folder) if port in ("sim", "emu") else nearest_project(folder)
    with connect(port, project) as board, suppress(KeyboardInterrupt):
        if isinstance(board, SimulatedBoard):
            seconds = min(start_feed(board, project, feed), seconds or math.inf)
        elif feed:
            raise BoardError("A recording can be fed only to a simulated sensor. Use --port sim or --port emu.")
        for gesture in gestures(board, seconds):
            if as_json:
                print_json(dataclasses.asdict(gesture))
            else:
                print(f"{gesture.time_s:8.2f} s  {gesture.label}", flush=True)
