"""A trained model of gestures."""

from typing import Literal, Self, TypeAlias

from pydantic import Field, model_validator

from kinekit.methods.gestures.shape import FEATURES_WITH_GRAVITY, FEATURES_WITHOUT_GRAVITY
from kinekit.methods.stored_model import Signals, StoredModel
from kinekit.project.profiles import Profile
from kinekit.project.sensor import AXES
from kinekit.recordings.signals import is_one_whole_sensor
from kinekit_codegen.gestures import Gestures
from kinekit_codegen.hmm import CodebookHmms, GaussianHmms
from kinekit_codegen.network import Network
from kinekit_codegen.thumb.gestures import for_architecture

Program: TypeAlias = GaussianHmms | CodebookHmms | Gestures | Network


class DrawnModel(StoredModel):
    """Version 3 adds the form "network", which spots gestures in a stream. Its `namer` names takes cut out of one."""

    version: Literal[1, 2, 3]  # type: ignore[assignment]
    kind: Literal["gesture", "hmm", "hmm-codebook"]
    signals: Signals = Field(default=list(AXES))
    recogniser: Program = Field(discriminator="form")
    namer: Gestures | None = None

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        program = self.recogniser
        if len(self.labels) != (
            program.gesture_count if isinstance(program, Gestures | Network) else len(program.gates)
        ):
            raise ValueError("its labels do not match its gestures")
        if not (
            program.channel_count == len(self.signals)
            if isinstance(program, Gestures | Network)
            else is_one_whole_sensor(self.signals)
        ):
            raise ValueError("its signals do not match its recogniser")
        if self.namer and (self.namer.gesture_count, self.namer.channel_count) != (len(self.labels), len(self.signals)):
            raise ValueError("its namer does not match its labels and signals")
        if isinstance(program, Network) != bool(self.namer):
            raise ValueError("a network, and nothing else, has a namer")
        counts = FEATURES_WITHOUT_GRAVITY, FEATURES_WITH_GRAVITY
        if isinstance(program, GaussianHmms) and program.feature_count not in counts:
            raise ValueError("its features are not the firmware's")
        return self

    @property
    def input(self) -> str:
        """What it matches: the signals themselves, or the path of one sensor's orientation."""
        return "signals" if isinstance(self.recogniser, Gestures | Network) else "orientation"

    @property
    def held_labels(self) -> set[str]:
        program = self.namer or self.recogniser
        poses = program.poses if isinstance(program, Gestures) else None
        return {self.labels[number] for number in poses.labels} if poses else set()

    @property
    def program(self) -> Program:
        return self.recogniser

    def program_for(self, profile: Profile) -> Program:
        return for_architecture(self.recogniser, profile.architecture)
