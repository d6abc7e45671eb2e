"""Guided calibration of a glove: how each sensor sits, its offsets, and the axis that each finger bends about."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.spatial.transform import Rotation

from kinekit.board.guide import Prompt, guide, join, physical, with_pauses
from kinekit.board.port import Port
from kinekit.board.repl import interrupted
from kinekit.files import write_atomically
from kinekit.glove.alignment import align
from kinekit.project import Project
from kinekit.schema import Table, read_json
from kinekit.sensor import COUNTS_PER_UNIT
from kinekit.simulation.feeds import move_glove
from kinekit.simulation.hand_movements import calibration_dance
from kinekit_fw import protocol

TASKS = [
    ("lay the hand flat, palm down, and hold still", 2.0),
    ("keep the fingers and thumb straight, and turn the hand about in every direction", 3.0),
    ("hold the wrist still, slowly close a fist, thumb too, and open it again", 4.0),
]
_REACTION_S = 0.3
_MATRIX_UNIT = 4096

_Word = Annotated[int, Field(ge=-(1 << 18), le=1 << 18)]
_Element = Annotated[int, Field(ge=-_MATRIX_UNIT, le=_MATRIX_UNIT)]


class Calibration(Table):
    """In the firmware's integers. For a sensor, six offsets and a matrix; for a finger, the matrix to its plane."""

    version: Literal[1]
    app: Literal["glove"]
    sensors: dict[str, Annotated[list[_Word], Field(min_length=15, max_length=15)]]
    planes: dict[str, Annotated[list[_Element], Field(min_length=9, max_length=9)]]

    def turn_deg(self, sensor: str) -> float:
        """How far the sensor is from sitting straight."""
        matrix = np.reshape(self.sensors[sensor][6:], (3, 3)) / _MATRIX_UNIT
        return float(np.degrees(Rotation.from_matrix(matrix).magnitude()))


def calibrate(project: Project, port: Port, on_prompt: Callable[[Prompt], None] = lambda prompt: None) -> Calibration:
    """Lead the wearer through three movements, and store the result on the board and in the project."""
    script = with_pauses(TASKS)
    total_s = sum(seconds for _, seconds in script)
    with join(
        project, port, protocol.RAW_SAMPLES, lambda: move_glove(project, calibration_dance(script), total_s)
    ) as link:
        numbers, samples, prompts = zip(*guide(link, TASKS, on_prompt), strict=True)
    flat, turning, fists = (
        np.array([p.label == task and p.phase == "take" and p.elapsed_s > _REACTION_S for p in prompts])
        for task, _ in TASKS
    )
    # Which way is flexion shows from the last moment at which the fingers were straight.
    fists |= np.array([prompt.label == TASKS[2][0] for prompt in prompts])
    times_s = np.array(numbers) / link.rate_hz
    result = align(link.sensor_names, times_s, physical(list(samples)), flat, turning, fists)

    def words(rotation: Rotation) -> list[int]:
        return np.rint(rotation.as_matrix().ravel() * _MATRIX_UNIT).astype(int).tolist()

    sensors = {
        name: np.rint(result.offsets[name] * COUNTS_PER_UNIT).astype(int).tolist() + words(mounting)
        for name, mounting in result.mountings.items()
    }
    planes = {finger: words(plane) for finger, plane in result.planes.items()}
    calibration = Calibration(version=1, app="glove", sensors=sensors, planes=planes)
    text = calibration.model_dump_json()
    with interrupted(port) as repl:
        repl.write_file("calibration.new", text.encode())
        repl.run(f"import os\nos.rename('calibration.new', {protocol.CALIBRATION_FILE!r})")
    write_atomically(project.folder / protocol.CALIBRATION_FILE, text + "\n")
    return calibration


def stored_planes(project: Project) -> dict[str, list[int]]:
    """The fingers' planes, which a recording does not carry. Empty if the project has not been calibrated."""
    path = project.folder / protocol.CALIBRATION_FILE
    if project.settings.app != "glove" or not path.exists():
        return {}
    return read_json(path, Calibration, "Run `kinekit calibrate` again.").planes
