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
from kinekit_codegen.thumb.gestures import for_architecture

Program: TypeAlias = GaussianHmms | CodebookHmms | Gestures


class DrawnModel(StoredModel):
    kind: Literal["gesture", "hmm", "hmm-codebook"]
    signals: Signals = Field(default=list(AXES))
    recogniser: Program = Field(discriminator="form")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        program = self.recogniser
        if len(self.labels) != (program.gesture_count if isinstance(program, Gestures) else len(program.gates)):
            raise ValueError("its labels do not match its gestures")
        if not (
            program.channel_count == len(self.signals)
            if isinstance(program, Gestures)
            else is_one_whole_sensor(self.signals)
        ):
            raise ValueError("its signals do not match its recogniser")
        counts = FEATURES_WITHOUT_GRAVITY, FEATURES_WITH_GRAVITY
        if isinstance(program, GaussianHmms) and program.feature_count not in counts:
            raise ValueError("its features are not the firmware's")
        return self

    @property
    def input(self) -> str:
        """What it matches: the signals themselves, or the path of one sensor's orientation."""
        return "signals" if isinstance(self.recogniser, Gestures) else "orientation"

    @property
    def program(self) -> Program:
        return self.recogniser

    def program_for(self, profile: Profile) -> Program:
        return for_architecture(self.recogniser, profile.architecture)
