"""Guided recording into a project's data folder."""

import itertools
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.errors import BoardError, DataError, DisconnectedError
from kinekit.methods.gestures.cutting import repetitions
from kinekit.project import Project
from kinekit.project.wearing import Way, signs_between
from kinekit.recordings.csv_format import write_recording
from kinekit.recordings.dataset import folder_for
from kinekit.recordings.labels import MAX_LABELS, label_problem
from kinekit.recordings.recording import Recording
from kinekit.recordings.signals import six_of
from kinekit.wearers.feeds import GESTURES, act_out
from kinekit.workflows.guide import COUNTDOWN_S, Prompt, guide, join, physical, with_pauses
from kinekit_fw import protocol

MAX_SESSION_S = 3600
_ENOUGH_REPETITIONS = 5
_REACTION_S = 0.5  # the start of a take stays unlabelled: nobody obeys a prompt at once


@dataclass(frozen=True)
class Recorded:
    """`stopped_by` is None if the session ran to its end."""

    path: Path
    seconds: float
    lost_samples: int
    stopped_by: KeyboardInterrupt | BoardError | None
    repetitions: dict[str, int]

    @property
    def advice(self) -> list[str]:
        """A line for each label whose repetitions were cut apart."""
        return [
            f"{label}: {count} repetitions"
            + ". Record more, with clear rests" * (count < _ENOUGH_REPETITIONS)
            + ". A held pose is recorded without --drawn" * (count < 2)
            for label, count in self.repetitions.items()
        ]

    @property
    def summary(self) -> str:
        return f"Kept {self.seconds:.1f} s; {self.lost_samples} samples were lost."


def record(
    project: Project,
    port: Port,
    person: str,
    labels: Sequence[str] | None = None,
    seconds: float = 20,
    on_prompt: Callable[[Prompt], None] = lambda prompt: None,
    drawn: bool = False,
) -> Recorded:
    """Record into data/PERSON; by default, the app's usual gestures. On a simulated board, a simulated wearer obeys.

    With `drawn`, each take is cut at its rests, and only the repetitions keep the label.
    """
    if labels is None and (drawn or project.settings.app not in GESTURES):
        raise DataError("Name the gestures or exercises to record, with --labels.")
    labels = GESTURES[project.settings.app] if labels is None else labels
    folder = folder_for(project.folder / "data", person)
    _check_request(labels, seconds)
    tasks = [(label, seconds) for label in labels]
    path = next(path for n in itertools.count(1) if not (path := folder / f"session-{n:02}.csv").exists())
    rows: list[tuple[int, list[int], str]] = []
    stopped_by, worn = None, project.settings.sensor.worn
    seed = zlib.crc32(person.encode())
    with join(project, port, protocol.SAMPLES, lambda: act_out(project, with_pauses(tasks), seed)) as link:
        try:
            for number, words, prompt in guide(link, tasks, on_prompt):
                label = prompt.label if prompt.phase == "take" and prompt.elapsed_s >= _REACTION_S else ""
                if rows and rows[-1][2] and not label:
                    _save(path, rows, link, drawn, worn)  # even a killed process then loses no finished take
                rows.append((number, words, label))
        except (KeyboardInterrupt, DisconnectedError) as error:
            if len(rows) < 2:
                raise
            stopped_by = error
        finally:
            counts = _save(path, rows, link, drawn, worn)
    span = rows[-1][0] + 1
    return Recorded(
        path, span / link.rate_hz, span - len(rows), stopped_by, {label: counts[label] for label in labels if drawn}
    )


def _check_request(labels: Sequence[str], seconds: float) -> None:
    if not 1 <= len(set(labels)) <= MAX_LABELS:
        raise DataError(f"Give 1 to {MAX_LABELS} labels.")
    for problem in filter(None, map(label_problem, labels)):
        raise DataError(f"Cannot record: {problem}. Rename it.")
    if not (seconds >= 1 and len(labels) * (seconds + COUNTDOWN_S) <= MAX_SESSION_S):
        raise DataError(f"A take lasts at least 1 s, and a session at most {MAX_SESSION_S} s. Change --seconds.")


def _save(path: Path, rows: list[tuple[int, list[int], str]], link: Link, drawn: bool, worn: Way) -> Counter[str]:
    """Returns the repetitions of each label."""
    counts: Counter[str] = Counter()
    if len(rows) < 2:
        return counts
    numbers, samples, labels = zip(*rows, strict=True)
    names = [name for sensor in link.sensor_names for name in six_of(sensor)]
    motion = physical(list(samples)).reshape(len(rows), -1)
    if link.sensor_names == [""]:  # the board may not have been deployed to since `worn` was changed
        motion *= signs_between(link.worn, worn)
    columns = dict(zip(names, motion.T, strict=True))
    texts = {"label": np.array(labels, dtype=object)}
    for label in set(labels) - {""} if drawn else ():
        take = np.flatnonzero(texts["label"] == label)
        texts["label"][take] = ""
        for piece in repetitions(motion[take].reshape(len(take), -1, 6)[:, :, 3:], link.rate_hz):
            texts["label"][take[piece]] = label
            counts[label] += 1
    write_recording(path, Recording(str(path), np.array(numbers) / link.rate_hz, columns, texts))
    return counts
