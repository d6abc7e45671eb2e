"""Feeding recordings to the firmware on a simulated board."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from kinekit.board.bundle import make_bundle
from kinekit.board.connection import connect_simulated
from kinekit.board.deployment import install
from kinekit.board.link import Link
from kinekit.coach.model import CoachModel
from kinekit.coach.running import runner
from kinekit.drawn.model import DrawnModel
from kinekit.drawn.tracing import LONGEST_TAKE_S, name_on
from kinekit.errors import BoardError, DataError
from kinekit.files import PathLike
from kinekit.learning.model import AnyModel
from kinekit.learning.vote import UNDECIDED
from kinekit.project import Project, nearest_project
from kinekit.recordings.reading import read_recording
from kinekit.recordings.resampling import Resampled, resample
from kinekit.rules.deployment import SENSED
from kinekit.rules.frames import framer
from kinekit.rules.model import RulesModel
from kinekit.sensor import Floats, Integers, SensorSettings
from kinekit.simulation.board import SimulatedBoard
from kinekit.simulation.workbench import Workbench
from kinekit_fw import protocol

# The decisions do not depend on how often the FIFO is emptied, and emptying it seldom is far quicker.
_SAMPLES_PER_PASS = 20
_LONGEST_PASS_MS = 200


@dataclass(frozen=True)
class Stretch:
    """A time in which the board held one label or saw a drawn gesture or a repetition, in the file's own seconds."""

    file: str
    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Cycle(Stretch):
    """One period of a coach's movement. Tempo and range are 1 for the teacher's."""

    tempo: float
    range: float


def replay(
    model: AnyModel,
    files: Iterable[PathLike],
    project: Project | None = None,
    port: str = "sim",
    whole: bool = False,
    commands: bool = False,
) -> Iterator[Stretch]:
    """What the firmware recognises in each file. With `whole`, the one label that it held longest.

    With `commands`, the controller's commands instead, each at the instant of its sample.
    """
    project = project or nearest_project()
    if isinstance(model, CoachModel):
        if whole or commands:
            raise DataError("The coach reports cycles, and gives no commands. Leave out --whole and --commands.")
        yield from _follow_cycles(model, files, project, port)
        return
    if isinstance(model, RulesModel):
        if whole or commands:
            raise DataError("Rules count repetitions, and give no commands. Leave out --whole and --commands.")
        if not all(name in SENSED for name in model.script.inputs):
            yield from _count_on_host(model, files, project)
            return
    app = "reps" if isinstance(model, RulesModel) else "head"
    if project.settings.app != app:
        project = nearest_project().with_settings(app=app)
    rate_hz = project.settings.sensor.rate_hz
    feeds = []
    for recording in map(read_recording, files):
        feeds.append((recording.name, resample(recording, recording.motion(), rate_hz)))
    with connect_simulated(port, project) as board:
        if isinstance(model, DrawnModel) and whole and not commands:
            yield from _name_whole_files(Workbench(board), model, feeds, project.settings.sensor)
            return
        install_for_replay(board, project, model, commands)
        for name, feed in feeds:
            motion = feed.values
            if isinstance(model, DrawnModel):  # a gesture ends only with a rest
                motion = np.vstack([motion, np.tile(motion[-1] * [1, 1, 1, 0, 0, 0], (rate_hz // 2, 1))])
            heard = run_motion(board, motion, rate_hz)
            spans = [(at, at + 1, command) for at, command in heard.commands]
            if not commands:
                numbered = heard.gestures + _held_spans(heard.decisions, whole)
                spans = [(start, end, model.labels[number]) for start, end, number in numbered]
            # The last sample lasts a period, like the others.
            times_s = np.append(feed.times_s, feed.times_s[-1] + 1 / rate_hz).round(6)
            for start, end, label in spans:
                start_s, end_s = times_s.take([start, end], mode="clip").tolist()
                yield Stretch(name, start_s, end_s, label)


def _follow_cycles(model: CoachModel, files: Iterable[PathLike], project: Project, port: str) -> Iterator[Cycle]:
    with runner(project, port) as board:
        for recording in map(read_recording, files):
            seen = board.practise(model, board.feed(recording, model.sensors))
            for start, end in seen.cycles(model):
                start_s, end_s, tempo, size = np.round(
                    [*seen.times_s[[start, end]], seen.tempos[end], seen.ranges[end]], 3
                ).tolist()
                yield Cycle(recording.name, start_s, end_s, model.labels[seen.labels[end]], tempo, size)


def _count_on_host(model: RulesModel, files: Iterable[PathLike], project: Project) -> Iterator[Stretch]:
    """For skeletons and gloves."""
    with framer(project) as maker:
        for frames in map(maker.frames, map(read_recording, files)):
            for start_s, end_s, label in frames.repetitions(model.script):
                yield Stretch(frames.name, round(start_s, 6), round(end_s, 6), label)


def _held_spans(decisions: Integers, whole: bool) -> list[tuple[int, int, int]]:
    if whole and (held := decisions[decisions != UNDECIDED]).size:
        return [(0, len(decisions), int(np.bincount(held).argmax()))]
    starts = np.flatnonzero(np.diff(decisions, prepend=UNDECIDED)).tolist()
    return [(start, end, int(decisions[start])) for start, end in itertools.pairwise([*starts, len(decisions)])]


def _name_whole_files(
    bench: Workbench, model: DrawnModel, feeds: list[tuple[str, Resampled]], sensor: SensorSettings
) -> Iterator[Stretch]:
    for name, feed in feeds:
        if len(feed.values) > LONGEST_TAKE_S * sensor.rate_hz:
            raise DataError(f"{name} is longer than {LONGEST_TAKE_S} s, so it is not one gesture. Leave out --whole.")
    answers = name_on(bench, [sensor.counts(feed.values) for _, feed in feeds], model, sensor.rate_hz) if feeds else []
    for (name, feed), answer in zip(feeds, answers, strict=True):
        if answer >= 0:
            start_s, end_s = feed.times_s[[0, -1]].round(6).tolist()
            yield Stretch(name, start_s, end_s, model.labels[answer])


def install_for_replay(board: SimulatedBoard, project: Project, model: AnyModel, commands: bool = False) -> None:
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


@dataclass(frozen=True)
class Heard:
    """By sample number: the label held after each, the commands, and each drawn gesture's start, end and label."""

    decisions: Integers
    commands: list[tuple[int, str]]
    gestures: list[tuple[int, int, int]]


def run_motion(board: SimulatedBoard, motion: Floats, rate_hz: int) -> Heard:
    """Start the firmware afresh on this motion."""
    board.perform(motion, rate_hz)
    changes = {0: UNDECIDED}
    commands, gestures = [], []
    with Link(board) as link:
        for frame in link:
            if frame.kind == protocol.DECISION and frame.values[0] < len(motion):
                changes[frame.values[0]] = frame.values[1]
            elif frame.kind == protocol.COMMAND and frame.values[0] < len(motion):
                commands.append((frame.values[0], link.command_names[frame.values[1]]))
            elif frame.kind == protocol.GESTURE and frame.values[1] < len(motion):
                gestures.append((frame.values[0], frame.values[1], frame.values[2]))
            if link.health.next_index >= len(motion):
                break
        if link.health.lost_samples or link.missed_frames:
            raise BoardError("The firmware fell behind the sensor. Lower rate_hz, or train a smaller model.")
    return Heard(np.repeat(list(changes.values()), np.diff([*changes, len(motion)])), commands, gestures)
