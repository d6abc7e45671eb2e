"""Guided recording: a countdown and a take for each label, timed by the sensor's own clock."""

import itertools
import logging
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from kinekit.board.bundle import make_bundle
from kinekit.board.deployment import install
from kinekit.board.link import Link, NoFirmwareError
from kinekit.board.port import Port
from kinekit.errors import BoardError, DataError, DisconnectedError
from kinekit.learning.model import MAX_LABELS, label_problem
from kinekit.project import Project
from kinekit.recordings.csv_format import write_recording
from kinekit.recordings.recording import Recording
from kinekit.sensor import COUNTS_PER_UNIT
from kinekit.simulation.board import SimulatedBoard
from kinekit.simulation.wearer import Wearer
from kinekit_fw import protocol

DEFAULT_LABELS = ("still", "nod", "shake", "tilt")
MAX_SESSION_S = 3600
COUNTDOWN_S = 3
SETTLE_S = 3  # from the board's start, for its gyroscope calibration
_REACTION_S = 0.5  # the start of a take stays unlabelled: nobody obeys a prompt at once
_PATIENCE_S = 30
_FOLDER_NAME = re.compile(r'[^\x00-\x1f./\\:*?"<>|][^\x00-\x1f/\\:*?"<>|]{0,63}')

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prompt:
    """What the wearer should be told now."""

    phase: Literal["settle", "countdown", "take"]
    label: str = ""
    elapsed_s: float = 0
    length_s: float = 0


@dataclass(frozen=True)
class Recorded:
    """`stopped_by` is None if the session ran to its end."""

    path: Path
    seconds: float
    lost_samples: int
    stopped_by: KeyboardInterrupt | BoardError | None


def record(
    project: Project,
    port: Port,
    person: str,
    labels: Sequence[str] = DEFAULT_LABELS,
    seconds: float = 20,
    on_prompt: Callable[[Prompt], None] = lambda prompt: None,
) -> Recorded:
    """Record into data/PERSON. On a simulated board, a simulated wearer follows the prompts."""
    _check_request(person, labels, seconds)
    if isinstance(port, SimulatedBoard):
        script: list[tuple[str, float]] = [("", SETTLE_S)]
        for label in labels:
            script += [("", COUNTDOWN_S), (label, seconds)]
        motion = Wearer(zlib.crc32(person.encode()), largest_gyro_offset_dps=20).perform(script).motion()
        _join(project, port)
        port.perform(motion, 100)
    with _join(project, port) as link:
        session = _Session(_unused_path(project.folder / "data" / person), labels, seconds, link.rate_hz)
        stopped_by = None
        try:
            session.run(link, on_prompt)
        except (KeyboardInterrupt, DisconnectedError) as error:
            if len(session.rows) < 2:
                raise
            stopped_by = error
        finally:
            session.save()
    span = session.rows[-1][0] + 1
    return Recorded(session.path, span / link.rate_hz, span - len(session.rows), stopped_by)


def _check_request(person: str, labels: Sequence[str], seconds: float) -> None:
    if not _FOLDER_NAME.fullmatch(person):
        raise DataError(f"The name {person!r} cannot be a folder's. Use up to 64 letters, digits and spaces.")
    if not 1 <= len(set(labels)) <= MAX_LABELS:
        raise DataError(f"Give 1 to {MAX_LABELS} labels.")
    for problem in filter(None, map(label_problem, labels)):
        raise DataError(f"Cannot record: {problem}. Rename it.")
    if not (seconds >= 1 and len(labels) * (seconds + COUNTDOWN_S) <= MAX_SESSION_S):
        raise DataError(f"A take lasts at least 1 s, and a session at most {MAX_SESSION_S} s. Change --seconds.")


def _join(project: Project, port: Port) -> Link:
    try:
        return Link(port, protocol.EVENTS | protocol.SAMPLES)
    except NoFirmwareError:
        _log.info("Installing the firmware on %s.", port.name)
        install(make_bundle(project, None, port.architecture), port)
        return Link(port, protocol.EVENTS | protocol.SAMPLES)


def _unused_path(folder: Path) -> Path:
    return next(path for n in itertools.count(1) if not (path := folder / f"session-{n:02}.csv").exists())


class _Session:
    def __init__(self, path: Path, labels: Sequence[str], seconds: float, rate_hz: int) -> None:
        self.path = path
        self.rows: list[tuple[int, list[int], str]] = []  # sample number, counts, label
        self._labels = labels
        self._seconds = seconds
        self._rate_hz = rate_hz

    def run(self, link: Link, on_prompt: Callable[[Prompt], None]) -> None:
        on_prompt(Prompt("settle"))
        first_index = None
        sampled_s = link.port.now_s()
        saved_takes = 0
        for frame in link:
            if frame.kind != protocol.SAMPLE:
                if link.port.now_s() - sampled_s > _PATIENCE_S:
                    raise DisconnectedError(link.health.trouble or "The board sends no samples. Reset it.")
                continue
            sampled_s = link.port.now_s()
            index, *counts = frame.values
            if first_index is None:
                if index < SETTLE_S * self._rate_hz:
                    continue
                first_index = index
            number = (index - first_index) & protocol.INDEX_MASK
            if self.rows and not 0 < number - self.rows[-1][0] <= 2 * _PATIENCE_S * self._rate_hz:
                raise DisconnectedError("The board restarted. Check its power.")
            take, elapsed_s = divmod(number / self._rate_hz, COUNTDOWN_S + self._seconds)
            if take >= len(self._labels):
                return
            label = self._labels[int(take)]
            self.rows.append((number, counts, label if elapsed_s >= COUNTDOWN_S + _REACTION_S else ""))
            if take > saved_takes:  # even a killed process then loses no finished take
                saved_takes = int(take)
                self.save()
            if elapsed_s < COUNTDOWN_S:
                on_prompt(Prompt("countdown", label, elapsed_s, COUNTDOWN_S))
            else:
                on_prompt(Prompt("take", label, elapsed_s - COUNTDOWN_S, self._seconds))

    def save(self) -> None:
        if len(self.rows) >= 2:
            numbers, counts, labels = zip(*self.rows, strict=True)
            times_s, motion = np.array(numbers) / self._rate_hz, np.array(counts) / COUNTS_PER_UNIT
            write_recording(self.path, Recording.of_motion(str(self.path), times_s, motion, labels))
