"""A project: a folder with kinekit.toml, its recordings and its model."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from kinekit.control.settings import Bindings, ControllerSettings, Menu, PointerSettings
from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.glove.settings import SENSORS, GloveSettings
from kinekit.profiles import DEFAULT_BOARD, Profile, load_profile
from kinekit.schema import Table, read_toml
from kinekit.sensor import SensorSettings
from kinekit.wiring import Motor, SensorPlace

FILE_NAME = "kinekit.toml"


class RepsSettings(Table):
    target: int = Field(default=10, ge=0, le=10_000)
    rest_s: float = Field(default=20, ge=1, le=3600)


class CoachSettings(Table):
    sensors: dict[Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,31}$")], SensorPlace] = Field(
        default={"hand": SensorPlace(), "foot": SensorPlace(address=0x69)}, min_length=1, max_length=4
    )


class Settings(Table):
    version: Literal[1]
    app: Literal["head", "glove", "reps", "coach"]
    board: str = Field(default=DEFAULT_BOARD, pattern=r"^[^\x00]+$", max_length=200)
    model: str = Field(default="model.json", pattern=r"^[^\x00]+$", max_length=200)
    sensor: SensorSettings = SensorSettings()
    controller: ControllerSettings = ControllerSettings()
    commands: Bindings = Field(default={})
    pointer: PointerSettings = PointerSettings()
    menu: Menu = Field(default={})
    glove: GloveSettings = GloveSettings()
    reps: RepsSettings = RepsSettings()
    coach: CoachSettings = CoachSettings()
    motors: dict[Annotated[str, Field(max_length=32)], Motor] = Field(default={}, max_length=16)

    @property
    def sensor_places(self) -> dict[str, SensorPlace]:
        """In the firmware's order. A lone sensor has no name."""
        if self.app == "coach":
            return self.coach.sensors
        if self.app != "glove":
            return {"": SensorPlace(address=self.sensor.address)}
        return {name: self.glove.sensors[name] for name in SENSORS if name in self.glove.sensors}

    @property
    def bus_count(self) -> int:
        return 1 + max(place.bus for place in (*self.sensor_places.values(), *self.motors.values()))


@dataclass(frozen=True)
class Project:
    folder: Path
    settings: Settings
    profile: Profile

    def with_settings(self, **changes: Any) -> "Project":
        return Project(self.folder, self.settings.model_copy(update=changes), self.profile)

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
    project = Project(folder, settings, load_profile(settings.board, folder))
    if problem := _wiring_problem(settings, project.profile):
        raise DataError(f"{folder / FILE_NAME}: {problem}. Correct the file.")
    return project


def _wiring_problem(settings: Settings, profile: Profile) -> str | None:
    if settings.bus_count > len(profile.i2c):
        return f"it uses bus 1, but {settings.board} has only one I2C bus"
    places = list(settings.coach.sensors.values())
    if len(set(places)) < len(places) or any(place.channel is not None for place in places):
        return "each of the coach's sensors needs a bus and address of its own, with no multiplexer"
    pins = [pin for bus in profile.i2c[: settings.bus_count] for pin in (bus.sda, bus.scl)]
    uart = settings.controller.uart
    pins += [uart.tx, uart.rx] if uart else []
    others = [profile.safe_mode_pin, settings.glove.mux_reset_pin, *(motor.pin for motor in settings.motors.values())]
    pins += [pin for pin in others if pin is not None]
    for pin in pins:
        if pins.count(pin) > 1:
            return f"GPIO {pin} has two uses"
    drivers = [(name, motor) for name, motor in settings.motors.items() if motor.pin is None]
    for (name, motor), (other_name, other) in itertools.combinations(drivers, 2):
        if motor.shares_wires_with(other):
            return f"the motors {name} and {other_name} need a channel each, since every DRV2605L has one address"
    return None


def nearest_project(*folders: Path, board: str | None = None) -> Project:
    """The project in the first folder that has one, or else the defaults. `board` overrides its board."""
    found = next((load_project(folder) for folder in folders if (folder / FILE_NAME).exists()), None)
    project = found or Project(Path(), Settings(version=1, app="head"), load_profile())
    if board is None:
        return project
    settings = project.settings.model_copy(update={"board": board})
    return Project(project.folder, settings, load_profile(board, Path() if "." in board else project.folder))
