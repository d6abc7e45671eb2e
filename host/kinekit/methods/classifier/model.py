"""A trained classifier."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

import kinekit_codegen as codegen
from kinekit.methods.classifier.bounds import Bounds
from kinekit.methods.classifier.inputs import Input, parse_input
from kinekit.methods.classifier.vote import UNDECIDED, vote
from kinekit.methods.stored_model import Signals, StoredModel
from kinekit.project.profiles import Profile
from kinekit.project.sensor import AXES, Integers, SensorSettings


class Model(StoredModel):
    """Its times are in seconds, so it runs at whatever rate the board does."""

    held: list[str] = Field(default=[])  # the labels that are poses, not movements
    axes: dict[str, Literal[0, 1, 2]] = Field(default={})  # roll, pitch or yaw, for those that mostly turn about one
    signals: Signals = Field(default=list(AXES))
    input: str = Field(max_length=32)
    window_s: float = Field(gt=0, le=1)
    vote_s: float = Field(ge=0, le=5)
    columns: list[Annotated[int, Field(ge=0)]] | None = None  # the input's features that it reads, if not all
    bounds: Bounds | None = None  # without them it never answers "none"
    classifier: codegen.Model = Field(discriminator="form")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if len(self.labels) != self.classifier.class_count:
            raise ValueError("its labels do not match its classes")
        if not {*self.held, *self.axes} <= set(self.labels):
            raise ValueError("it describes a label that it does not have")
        columns = self.columns or range(self.source.feature_count)
        if self.classifier.feature_count != len(columns) or max(columns) >= self.source.feature_count:
            raise ValueError("its classifier does not match its input")
        if self.bounds and (len(self.bounds.lows) != len(self.labels) or max(self.bounds.features) >= len(columns)):
            raise ValueError("its bounds do not match its labels and its input")
        _ = self.program  # one that 32 bits cannot hold fails here
        return self

    @property
    def source(self) -> Input:
        return parse_input(self.input, self.signals)

    @cached_property
    def program(self) -> codegen.Program:
        """The smallest form that runs on any board."""
        return codegen.generate(self.classifier)

    def program_for(self, profile: Profile) -> "BoundedProgram":
        """The fastest form that the board has room for."""
        room_bytes = profile.budget.ram_bytes - (self.bounds.ram_bytes if self.bounds else 0)
        return BoundedProgram(codegen.generate(self.classifier, room_bytes, profile.architecture), self.bounds)

    def decide(self, counts: Integers, sensor: SensorSettings) -> Integers:
        """The number of the label that the board holds after each sample of its signals, or -1 for none."""
        return self.decide_from(self.source.extract(counts, sensor, self.window_s), len(counts), sensor)

    def read(self, features: np.ndarray) -> Integers:
        """What its classifier sees of these rows of its input."""
        return features[:, self.columns or slice(self.source.feature_count)]

    def decide_from(self, features: np.ndarray, sample_count: int, sensor: SensorSettings) -> Integers:
        features = self.read(features)
        ballots, none = self.program.predict(features), len(self.labels)
        if self.bounds:
            ballots = np.where(self.bounds.likeness(features, ballots) > 0, ballots, none)
        winners = vote(np.repeat(ballots, self.source.hop(sensor))[:sample_count], sensor.samples(self.vote_s))
        return np.where(winners == none, UNDECIDED, winners)


@dataclass(frozen=True)
class BoundedProgram:
    classifier: codegen.Program
    bounds: Bounds | None

    @property
    def size(self) -> str:
        return self.classifier.size

    @property
    def cost(self) -> codegen.Cost:
        cost = self.classifier.cost
        return codegen.Cost(cost.time_us, cost.ram_bytes + (self.bounds.ram_bytes if self.bounds else 0))

    def source(self) -> str:
        return f"{self.classifier.source()}\n\n{self.bounds.source() if self.bounds else 'BOUNDS = None'}\n"

    def predict(self, features: Integers) -> Integers:
        return self.classifier.predict(features)
