"""What the coach has learned from a teacher."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kinekit.methods.coach.distance import PHASES
from kinekit.methods.coach.lesson import SIGNALS
from kinekit.methods.stored_model import StoredModel
from kinekit.recordings.signals import six_of
from kinekit.schema import Table

MAX_SENSORS = 4

_Pattern = Annotated[list[Annotated[float, Field(ge=-30_000, le=30_000)]], Field(min_length=PHASES, max_length=PHASES)]


class Style(Table):
    """A class. Tempo and range are 1 for the teacher's. `quality` is its cycles' mean distance from its patterns."""

    patterns: list[_Pattern]
    tempo: float = Field(gt=0.01, le=16)
    range: float = Field(gt=0.01, le=16)
    quality: float
    cycles: int


class CoachModel(StoredModel):
    """The first signals have `weights`, and set the beat. `path` is the teacher's x, y and z in millimetres."""

    kind: Literal["coach"]
    teacher: str
    sensors: list[str] = Field(min_length=1, max_length=MAX_SENSORS)
    signals: list[str] = Field(min_length=1, max_length=12)
    weights: list[Annotated[float, Field(ge=0, le=1)]] = Field(min_length=1)
    period_s: float = Field(ge=0.3, le=20)
    size: float = Field(ge=1, le=1e6)
    styles: list[Style]
    path_sensor: str | None
    path: list[_Pattern]
    timing: str | None

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if len(self.styles) != len(self.labels) or self.teacher not in self.labels:
            raise ValueError("its labels do not match its classes")
        if {len(style.patterns) for style in self.styles} != {len(self.signals)} or len(self.weights) > len(
            self.signals
        ):
            raise ValueError("its patterns do not match its signals")
        if not set(self.signals) <= set(signal_names(self.sensors)) or abs(sum(self.weights) - 1) > 0.01:
            raise ValueError("a signal is unknown, or the weights do not add up to 1")
        if not {*path_signals(self.path_sensor), self.timing} <= {*self.signals, None}:
            raise ValueError("it lacks a signal that it corrects")
        if len(self.path) != len(path_signals(self.path_sensor)):
            raise ValueError("its path does not match its sensor")
        return self

    @property
    def sensor_signals(self) -> list[str]:
        return [name for sensor in self.sensors for name in six_of(sensor)]

    @property
    def teacher_style(self) -> Style:
        return self.styles[self.labels.index(self.teacher)]


def signal_names(sensors: list[str]) -> list[str]:
    """A lone sensor may have no name."""
    return [f"{sensor}.{signal}".lstrip(".") for sensor in sensors for signal in SIGNALS]


def path_signals(sensor: str | None) -> list[str]:
    return [] if sensor is None else [name for name in signal_names([sensor]) if name.split(".")[-2] == "position"]
