"""A trained model of drawn gestures."""

from typing import Literal, Self

from pydantic import Field, model_validator

from kinekit.drawn.shape import FEATURES_WITH_GRAVITY, FEATURES_WITHOUT_GRAVITY
from kinekit.learning.stored_model import StoredModel
from kinekit.profiles import Profile
from kinekit_codegen.hmm import CodebookHmms, GaussianHmms

KINDS = ("hmm", "hmm-codebook")


class DrawnModel(StoredModel):
    kind: Literal["hmm", "hmm-codebook"]
    recogniser: GaussianHmms | CodebookHmms = Field(discriminator="form")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if len(self.labels) != len(self.recogniser.gates):
            raise ValueError("its labels do not match its gestures")
        counts = FEATURES_WITHOUT_GRAVITY, FEATURES_WITH_GRAVITY
        if isinstance(self.recogniser, GaussianHmms) and self.recogniser.feature_count not in counts:
            raise ValueError("its features are not the firmware's")
        return self

    @property
    def input(self) -> str:
        return "orientation"

    @property
    def program(self) -> GaussianHmms | CodebookHmms:
        return self.recogniser

    def program_for(self, _profile: Profile) -> GaussianHmms | CodebookHmms:
        return self.recogniser
