"""Feeding recordings to the firmware on a simulated board."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from kinekit.board.bundle import make_bundle
from kinekit.board.connection import connect_simulated
from kinekit.board.deployment import install
from kinekit.board.link import Link
from kinekit.errors import BoardError
from kinekit.files import PathLike
from kinekit.learning.model import Model
from kinekit.learning.vote import UNDECIDED
from kinekit.project import Project, nearest_project
from kinekit.recordings.csv_format import read_recording
from kinekit.recordings.resampling import resample
from kinekit.sensor import Floats, Integers
from kinekit.simulation.board import SimulatedBoard
from kinekit_fw import protocol

# The decisions do not depend on how often the FIFO is emptied, and emptying it seldom is far quicker.
_SAMPLES_PER_PASS = 20
_LONGEST_PASS_MS = 200


@dataclass(frozen=True)
class Stretch:
    """A time in which the board held one label, in the file's own seconds."""

    file: str
    start: float
    end: float
    label: str


def replay(
    model: Model,
    files: Iterable[PathLike],
    project: Project | None = None,
    port: str = "sim",
    whole: bool = False,
    commands: bool = False,
) -> Iterator[Stretch]:
    """What the firmware recognises in each file. With `whole`, the one label that it held longest.

    With `commands`, the controller's commands instead, each at the instant of its sample.
    """
    project = project if project and project.settings.app == "head" else nearest_project()
    rate_hz = project.settings.sensor.rate_hz
    feeds = []
    for recording in map(read_recording, files):
        feeds.append((recording, resample(recording, recording.motion(), rate_hz)))
    with connect_simulated(port, project) as board:
        install_for_replay(board, project, model, commands)
        for recording, feed in feeds:
            decisions, issued = run_motion(board, feed.values, rate_hz)
            # The last sample lasts a period, like the others.
            times_s = np.append(feed.times_s, feed.times_s[-1] + 1 / rate_hz).round(6).tolist()
            if commands:
                yield from (Stretch(recording.name, times_s[at], times_s[at + 1], name) for at, name in issued)
                continue
            if whole and (held := decisions[decisions != UNDECIDED]).size:
                decisions[:] = np.bincount(held).argmax()
            starts = np.flatnonzero(np.diff(decisions, prepend=UNDECIDED)).tolist()
            for start, end in zip(starts, [*starts[1:], len(decisions)], strict=False):
                yield Stretch(recording.name, times_s[start], times_s[end], model.labels[decisions[start]])


def install_for_replay(board: SimulatedBoard, project: Project, model: Model, commands: bool = False) -> None:
    """A recording is already calibrated and need not begin at rest, so the board does not wait for stillness."""
    sensor = project.settings.sensor
    changes = {
        "sensor": sensor.model_dump() | {"calibrate_gyro": False},
        "period_ms": min(_SAMPLES_PER_PASS * 1000 // sensor.rate_hz, _LONGEST_PASS_MS),
        "uart_baud": 0,
    }
    controller = project.settings.controller.model_copy(update={"usb": False, "uart": None})
    project = project.with_settings(controller=controller)
    install(make_bundle(project, model, board.architecture or "armv6m", changes, commands), board)


def run_motion(board: SimulatedBoard, motion: Floats, rate_hz: int) -> tuple[Integers, list[tuple[int, str]]]:
    """Start the firmware afresh on this motion. Returns the label number that it holds after each sample, and
    the sample and name of each command."""
    board.perform(motion, rate_hz)
    changes = {0: UNDECIDED}
    commands = []
    with Link(board) as link:
        for frame in link:
            if frame.kind == protocol.DECISION and frame.values[0] < len(motion):
                changes[frame.values[0]] = frame.values[1]
            elif frame.kind == protocol.COMMAND and frame.values[0] < len(motion):
                commands.append((frame.values[0], link.command_names[frame.values[1]]))
            if link.health.next_index >= len(motion):
                break
        if link.health.lost_samples or link.missed_frames:
            raise BoardError("The firmware fell behind the sensor. Lower rate_hz, or train a smaller model.")
    return np.repeat(list(changes.values()), np.diff([*changes, len(motion)])), commands
