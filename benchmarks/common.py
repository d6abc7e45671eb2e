"""What the experiments share."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from kinekit import DrawnModel, Project, Recipe, Recording, Training, Workers, read_recording
from kinekit.apps.layout import Layout
from kinekit.apps.player import player
from kinekit.board.events import Event
from kinekit.errors import DataError
from kinekit.methods.loading import method_of
from kinekit.methods.registry import method_for
from kinekit.methods.stored_model import StoredModel
from kinekit.project import nearest_project
from kinekit.project.sensor import Floats
from kinekit.recordings.dataset import Session
from kinekit.recordings.signals import counts_of

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("KINEKIT_DATA", ROOT.parent / "shared" / "data"))


def data_set(name: str) -> Path:
    if not (DATA / name).exists():
        raise DataError(f"the data set {name} is not in {DATA}; set KINEKIT_DATA")
    return DATA / name


def time_command(folder: Path, *arguments: str) -> list[str]:
    """How long a kinekit command takes, and the peak memory of its largest process."""
    started_s = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "kinekit", *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return [f"{time.perf_counter() - started_s:.0f} s", f"{usage.ru_maxrss / 1024:.0f} MB"]


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))


def fitted(sessions: Sequence[tuple[str, Recording]], recipe: Recipe, project: Project) -> Training[Any]:
    """From recordings in memory."""
    method = method_for(recipe.kind)
    return method.train(
        method.examples([Session(*each) for each in sessions], recipe, project), recipe, project, Workers()
    )


def spotter_of(paths: Sequence[Path], input_name: str = "signals") -> DrawnModel:
    """As `train --model gesture` gives it. Naming the input saves the time of a held-out score."""
    sessions = [(path.parent.name, read_recording(path)) for path in paths]
    model: DrawnModel = fitted(sessions, Recipe("gesture", input=input_name), nearest_project()).model
    return model


def heard(model: StoredModel, motions: Iterable[Floats], project: Project, commands: bool = False) -> list[list[Event]]:
    """The firmware's events for each stream of the model's signals, in g and °/s at the project's rate."""
    method = method_of(model)
    names = method.signals(model)
    with player(project) as board:
        board.load([method.recogniser(model, project, Layout.of_signals(names))], names, commands)
        return [board.play(counts_of(names, motion, project.settings.sensor)) for motion in motions]
