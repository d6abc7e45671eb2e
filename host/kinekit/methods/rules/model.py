"""A script as a model. It is stored as model.json, or as a bare .gdl file."""

from functools import cached_property
from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from kinekit.errors import DataError
from kinekit.files import outputs
from kinekit.methods.stored_model import StoredModel
from kinekit.schema import check
from kinekit.text_files import read_text
from kinekit_codegen.gdl import checking
from kinekit_codegen.gdl.script import JOINTS, Script
from kinekit_codegen.gdl.syntax import MAX_CHARACTERS

SUFFIX = ".gdl"


class RulesModel(StoredModel):
    kind: Literal["rules"]
    text: str

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.labels != self.script.labels:
            raise ValueError("its labels do not match its script")
        return self

    @classmethod
    def of(cls, text: str, name: str = "The script") -> Self:
        try:
            labels = checking.check(text).labels
        except ValueError as error:
            raise DataError(f"{name}, {error}") from None
        if not labels:
            raise DataError(f"{name} counts nothing. End it with a RULE whose conclusion no other rule uses.")
        return check({"version": 1, "kind": "rules", "labels": labels, "text": text}, cls, name, "Correct the script.")

    @cached_property
    def script(self) -> Script:
        return checking.check(self.text)

    @property
    def reads_skeleton(self) -> bool:
        return any(name[:-2] in JOINTS for name in self.script.inputs)

    def replace(self, path: Path) -> Path | None:
        """The script goes beside the model. It is what counts, so its copy is the one returned if both have one."""
        if path.suffix.lower() == SUFFIX:
            return outputs.write_output(path, self.text, outputs.RULES)
        outputs.check_output(script_path := path.with_suffix(SUFFIX), outputs.RULES)
        kept = super().replace(path)
        return outputs.write_output(script_path, self.text, outputs.RULES) or kept


def load_script(path: Path) -> RulesModel:
    return RulesModel.of(read_text(path, MAX_CHARACTERS), str(path))
