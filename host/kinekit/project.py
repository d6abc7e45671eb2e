"""A project: a folder with kinekit.toml, its recordings and its model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import Field

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.profiles import DEFAULT_BOARD, Profile, load_profile
from kinekit.schema import Table, read_toml
from kinekit.sensor import SensorSettings

FILE_NAME = "kinekit.toml"


class Settings(Table):
    version: Literal[1]
    app: Literal["head"]
    board: str = Field(default=DEFAULT_BOARD, pattern=r"^[^\x00]+$", max_length=200)
    model: str = Field(default="model.json", pattern=r"^[^\x00]+$", max_length=200)
    sensor: SensorSettings = SensorSettings()


@dataclass(frozen=True)
class Project:
    folder: Path
    settings: Settings
    profile: Profile

    @property
    def model_path(self) -> Path:
        return self.folder / self.settings.model

    @property
    def state_folder(self) -> Path:
        """Where the simulated boards keep their flash between commands."""
        return self.folder / ".kinekit"


def load_project(folder: PathLike = ".") -> Project:
    folder = Path(folder)
    if folder.name == FILE_NAME:
        folder = folder.parent
    if not (folder / FILE_NAME).exists():
        raise DataError(
            f"There is no {FILE_NAME} in {folder.resolve()}. "
            "Name the project's folder, or make one with `kinekit init head DIR`."
        )
    settings = read_toml(folder / FILE_NAME, Settings)
    return Project(folder, settings, load_profile(settings.board, folder))


def nearest_project(*folders: Path, board: str | None = None) -> Project:
    """The project in the first folder that has one, or else the defaults. `board` overrides its board."""
    found = next((load_project(folder) for folder in folders if (folder / FILE_NAME).exists()), None)
    project = found or Project(Path(), Settings(version=1, app="head"), load_profile())
    if board is None:
        return project
    settings = project.settings.model_copy(update={"board": board})
    return Project(project.folder, settings, load_profile(board, Path() if "." in board else project.folder))
