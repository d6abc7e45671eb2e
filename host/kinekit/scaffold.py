"""A new project."""

import json
import typing
from pathlib import Path

from kinekit.errors import DataError, suggestion
from kinekit.files import PathLike, read_text, write_atomically
from kinekit.learning.examples import make_examples
from kinekit.learning.model import Model
from kinekit.learning.training import Recipe, fit
from kinekit.profiles import DEFAULT_BOARD, builtin_boards, load_profile, profile_path
from kinekit.project import FILE_NAME, Project, Settings, load_project
from kinekit.schema import MAX_TOML_CHARACTERS
from kinekit.simulation.wearer import GESTURE_AXES, Wearer

_STARTER_WEARERS = 40
_TEMPLATE = """\
version = 1
app = "{app}"
board = {board}  # {boards}, or a profile in boards/
model = "model.json"

[sensor]
address = 0x68         # 0x69 with AD0 high
rate_hz = 100          # 20, 25, 40, 50, 100, 125 or 200
accel_range_g = 8      # 2, 4, 8 or 16
gyro_range_dps = 2000  # 250, 500, 1000 or 2000
low_pass_hz = 41       # 5, 10, 20, 41, 92 or 184
calibrate_gyro = true  # wait for two still seconds at power-up
"""


def init(app: str, folder: PathLike, board: str = DEFAULT_BOARD) -> Project:
    """Write kinekit.toml and a starter model. A profile given as a file is copied into the project."""
    folder = Path(folder)
    apps = typing.get_args(Settings.model_fields["app"].annotation)
    if app not in apps:
        raise DataError(f"Unknown app {app!r}. {suggestion(app, apps)}")
    if (folder / FILE_NAME).exists():
        raise DataError(f"{folder / FILE_NAME} already exists. Edit it, or choose another folder.")
    load_profile(board, Path() if board.endswith(".toml") else folder)
    if board.endswith(".toml"):
        source = profile_path(board)
        board = source.stem
        write_atomically(folder / "boards" / source.name, read_text(source, MAX_TOML_CHARACTERS))
    quoted = json.dumps(board, ensure_ascii=False)
    write_atomically(folder / FILE_NAME, _TEMPLATE.format(app=app, board=quoted, boards=", ".join(builtin_boards())))
    project = load_project(folder)
    if not project.model_path.exists():
        starter_model(project).save(project.model_path)
    return project


def starter_model(project: Project) -> Model:
    """Trained on simulated wearers alone."""
    script = [(gesture, 12) for gesture in GESTURE_AXES]
    recordings = ((str(seed), Wearer(seed).perform(script)) for seed in range(_STARTER_WEARERS))
    return fit(make_examples(recordings, project.settings.sensor), Recipe(), project).model
