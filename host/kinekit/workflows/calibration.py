"""Leads the wearer through a calibration."""

from collections.abc import Callable

import numpy as np

from kinekit.board.port import Port
from kinekit.board.repl import interrupted
from kinekit.errors import DataError
from kinekit.files import write_atomically
from kinekit.project import Project
from kinekit.project.calibration import Calibration
from kinekit.project.sensor import Floats
from kinekit.wearers.feeds import act_out, move_glove
from kinekit.wearers.hand_movements import calibration_dance
from kinekit.workflows.alignment import align_glove, align_head
from kinekit.workflows.guide import Prompt, guide, join, physical, with_pauses
from kinekit_fw import protocol

TASKS = {
    "head": [("look straight ahead, and hold still", 2.0), ("nod a few times: down, and back up to level", 4.0)],
    "glove": [
        ("lay the hand flat, palm down, and hold still", 2.0),
        ("keep the fingers and thumb straight, and turn the hand about in every direction", 3.0),
        ("hold the wrist still, slowly close a fist, thumb too, and open it again", 4.0),
    ],
}
_REACTION_S = 0.3


def calibrate(project: Project, port: Port, on_prompt: Callable[[Prompt], None] = lambda prompt: None) -> Calibration:
    """The result is stored on the board and in the project."""
    app = project.settings.app
    if (app != "head" and app != "glove") or project.settings.sensors:
        kind = "project with [sensors]" if project.settings.sensors else f"{app} project"
        raise DataError(f"A {kind} needs no calibration. Hold it still for two seconds at power-up.")
    tasks = TASKS[app]
    with join(project, port, protocol.RAW_SAMPLES, lambda: _simulated_wearer(project)) as link:
        numbers, samples, prompts = zip(*guide(link, tasks, on_prompt), strict=True)
    rows = [
        np.array([p.label == task and p.phase == "take" and p.elapsed_s > _REACTION_S for p in prompts])
        for task, _ in tasks
    ]
    # The direction of the last movement shows only from its very beginning, which may be in its countdown.
    rows[-1] = np.array([prompt.label == tasks[-1][0] for prompt in prompts])
    times_s, motion = np.array(numbers) / link.rate_hz, physical(list(samples))
    alignment = (
        align_head(times_s, motion[:, 0], *rows)
        if app == "head"
        else align_glove(link.sensor_names, times_s, motion, *rows)
    )
    calibration = Calibration.of(app, alignment)
    text = calibration.model_dump_json()
    with interrupted(port) as repl:
        repl.replace_file(protocol.CALIBRATION_FILE, text.encode())
    write_atomically(project.folder / protocol.CALIBRATION_FILE, text + "\n")
    return calibration


def _simulated_wearer(project: Project) -> Floats:
    script = with_pauses(TASKS[project.settings.app])
    if project.settings.app == "glove":
        return move_glove(project, calibration_dance(script), sum(seconds for _, seconds in script))
    return act_out(project, [("", sum(seconds for _, seconds in script[:-1])), ("look_down", script[-1][1])])
