"""Tries fits on one recording, through the firmware's own detector, whatever the project's model and commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from kinekit.apps.player import Player, player
from kinekit.apps.recogniser import MODULE, Holding, Recogniser
from kinekit.apps.swing_labels import PITCH, ROLL, YAW
from kinekit.project import Project, Settings, sensor
from kinekit.project.calibration import Fit
from kinekit.project.controller import ControllerSettings
from kinekit.project.sensor import Floats, Integers
from kinekit.toolchain.bundle import Part
from kinekit_codegen import Cost

AXES = {"nod": PITCH, "shake": YAW, "tilt_left": ROLL, "tilt_right": ROLL}


class _NoModel:
    cost, size = Cost(0, 0), "no model"

    def source(self) -> str:
        return "def no_stage(rig, model): pass"


@dataclass(frozen=True)
class GestureTrial:
    board: Player
    counts: Integers

    def hear(self, fit: Fit | None) -> list[tuple[int, str]]:
        """Each gesture that counts, with its sample."""
        self.board.use_fit(fit)
        events = self.board.play(self.counts)
        return [(event.start, event.label.removeprefix("type:")) for event in events if event.kind == "command"]


@contextmanager
def gesture_trial(project: Project, motion: Floats) -> Iterator[GestureTrial]:
    """At the default sensitivity, so that the user's own stays relative to the fit."""
    controller = ControllerSettings(preset="none", wake=[])
    commands: dict[str, str | list[str]] = {name: f"type:{name}" for name in AXES}
    settings = Settings(version=1, app="head", sensor=project.settings.sensor, controller=controller, commands=commands)
    holding = Holding(["still"], AXES, can_answer_none=False)
    with player(Project(project.folder, settings, project.profile)) as board:
        recogniser = Recogniser([*AXES, "still"], _NoModel(), Part(f"{MODULE}.no_stage"), holding=holding)
        board.load([recogniser], sensor.AXES, commands=True)
        yield GestureTrial(board, settings.sensor.counts(motion))
