"""A trained model, and model.json."""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

import kinekit_codegen as codegen
from kinekit.files import PathLike, write_atomically
from kinekit.learning.inputs import parse_input
from kinekit.learning.vote import vote
from kinekit.profiles import Profile
from kinekit.schema import Table, read_json
from kinekit.sensor import Integers, SensorSettings

MAX_LABELS = 32
MAX_LABEL_CHARACTERS = 64


def label_problem(label: str) -> str | None:
    if 0 < len(label) <= MAX_LABEL_CHARACTERS and label.isprintable():
        return None
    return f"the label {label[:80]!r} is not 1 to {MAX_LABEL_CHARACTERS} printable characters"


def _checked_label(label: str) -> str:
    if problem := label_problem(label):
        raise ValueError(problem)
    return label


class Model(Table):
    """Its times are in seconds, so it runs at whatever rate the board does."""

    version: Literal[1]
    kind: str = Field(max_length=32)
    labels: list[Annotated[str, AfterValidator(_checked_label)]] = Field(max_length=MAX_LABELS)
    held: list[str] = Field(default=[])  # the labels that are poses, not movements
    axes: dict[str, Literal[0, 1, 2]] = Field(default={})  # roll, pitch or yaw, for those that mostly turn about one
    input: str = Field(max_length=32)
    window_s: float = Field(gt=0, le=1)
    vote_s: float = Field(ge=0, le=5)
    classifier: codegen.Model = Field(discriminator="form")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not len(set(self.labels)) == len(self.labels) == self.classifier.class_count:
            raise ValueError("its labels do not match its classes")
        if not {*self.held, *self.axes} <= set(self.labels):
            raise ValueError("it describes a label that it does not have")
        if self.classifier.feature_count != parse_input(self.input).feature_count:
            raise ValueError("its classifier does not match its input")
        _ = self.program  # one that 32 bits cannot hold fails here
        return self

    @cached_property
    def program(self) -> codegen.Program:
        return codegen.generate(self.classifier)

    def program_for(self, profile: Profile) -> codegen.Program:
        """The fastest form that the board has room for."""
        return codegen.generate(self.classifier, profile.budget.ram_bytes)

    def decide(self, counts: Integers, sensor: SensorSettings) -> Integers:
        """The number of the label that the board holds after each sample, or -1 before it has one."""
        return self.decide_from(parse_input(self.input).extract(counts, sensor, self.window_s), len(counts), sensor)

    def decide_from(self, features: np.ndarray, sample_count: int, sensor: SensorSettings) -> Integers:
        ballots = np.repeat(self.program.predict(features), parse_input(self.input).hop(sensor))
        return vote(ballots[:sample_count], sensor.samples(self.vote_s))

    def save(self, path: PathLike) -> None:
        write_atomically(Path(path), self.model_dump_json() + "\n")


def load_model(path: PathLike) -> Model:
    return read_json(Path(path), Model, "Make it again with `kinekit train`.")
