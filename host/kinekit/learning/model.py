"""A trained model, and model.json."""

from functools import cached_property
from pathlib import Path
from typing import Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

import kinekit_codegen as codegen
from kinekit.coach.model import CoachModel
from kinekit.drawn.model import KINDS, DrawnModel
from kinekit.files import PathLike
from kinekit.learning.inputs import parse_input
from kinekit.learning.stored_model import StoredModel
from kinekit.learning.vote import vote
from kinekit.profiles import Profile
from kinekit.rules.model import SUFFIX, RulesModel, load_script
from kinekit.schema import check_json, parse_json
from kinekit.sensor import Integers, SensorSettings


class Model(StoredModel):
    """Its times are in seconds, so it runs at whatever rate the board does."""

    held: list[str] = Field(default=[])  # the labels that are poses, not movements
    axes: dict[str, Literal[0, 1, 2]] = Field(default={})  # roll, pitch or yaw, for those that mostly turn about one
    input: str = Field(max_length=32)
    window_s: float = Field(gt=0, le=1)
    vote_s: float = Field(ge=0, le=5)
    classifier: codegen.Model = Field(discriminator="form")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if len(self.labels) != self.classifier.class_count:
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


AnyModel: TypeAlias = Model | DrawnModel | RulesModel | CoachModel


def load_model(path: PathLike) -> AnyModel:
    """A model.json of any kind, or a .gdl script."""
    if Path(path).suffix.lower() == SUFFIX:
        return load_script(Path(path))
    remedy = "Make it again with `kinekit train`."
    document = parse_json(Path(path), remedy)
    kind = document.get("kind") if isinstance(document, dict) else None
    if kind == "rules":
        return check_json(document, RulesModel, Path(path), remedy)
    if kind == "coach":
        return check_json(document, CoachModel, Path(path), remedy)
    if kind in KINDS:
        return check_json(document, DrawnModel, Path(path), remedy)
    return check_json(document, Model, Path(path), remedy)
