"""The whole path on the virtual board: record, train, deploy, recognise."""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinekit.connection import connect
from kinekit.methods.classifier.model import Model
from kinekit.simulation.board import SimulatedBoard
from kinekit.wearers.head import Script, Wearer
from kinekit.workflows.building import deploy
from kinekit.workflows.guide import SETTLE_S
from kinekit.workflows.monitor import Gesture, gestures
from kinekit.workflows.recording import record
from kinekit.workflows.scaffold import init
from kinekit.workflows.training import train

_WEARER_COUNT = 6
_STRANGER = Wearer(1001, largest_gyro_offset_dps=20)
_LABELS = ["still", "nod", "shake", "tilt"]
_SCRIPT = [
    ("still", SETTLE_S + 2),
    ("nod", 6),
    ("still", 3),
    ("shake", 6),
    ("tilt", 6),
    ("nod", 5),
    ("still", 4),
]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Performed:
    """A part of the script, and each label that took over meanwhile."""

    time_s: float
    label: str
    recognised: list[str]

    @property
    def verdict(self) -> str:
        if self.label not in self.recognised:
            return "MISSED"
        return "right" if set(self.recognised) == {self.label} else "partly WRONG"


@dataclass(frozen=True)
class Demo:
    performed: list[Performed]
    accuracy: float


def judge(script: Script, found: Sequence[Gesture]) -> list[Performed]:
    """A label that merely lingers from the part before is not counted."""
    edges_s = np.cumsum([0, *(seconds for _, seconds in script)]).tolist()
    return [
        Performed(start_s, label, [each.label for each in found if start_s <= each.time_s < end_s])
        for (label, _), (start_s, end_s) in zip(script, itertools.pairwise(edges_s), strict=True)
    ]


def run_demo(folder: Path) -> Demo:
    _log.info("Creating a project in %s.", folder)
    project = init("head", folder)
    with connect("sim", project) as board:
        assert isinstance(board, SimulatedBoard)
        for number in range(1, _WEARER_COUNT + 1):
            recorded = record(project, board, f"simulated-{number}", _LABELS, 15)
            _log.info("Recorded %.0f s of simulated wearer %d through the virtual board.", recorded.seconds, number)
        model = train([folder / "data"], project=project).model
        model.save(project.model_path)
        assert isinstance(model, Model)
        _log.info("Trained an SVM with %s.", model.program.size)
        _log.info("Deployed %d files.", len(deploy(project, board).files) + 1)
        _log.info("A simulated wearer whom the model has never seen puts it on.")
        performance = _STRANGER.perform(_SCRIPT)
        board.perform(performance.motion(), 100)
        found = list(gestures(board, seconds=performance.times_s[-1] - 1))
    truths = np.split(performance.texts["label"], np.searchsorted(performance.times_s, [g.time_s for g in found]))[1:]
    right = sum(np.count_nonzero(truth == gesture.label) for gesture, truth in zip(found, truths, strict=True))
    return Demo(judge(_SCRIPT, found), right / max(sum(map(len, truths)), 1))
