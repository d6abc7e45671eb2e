"""A script as a model. It is stored as model.json, or as a bare .gdl file."""

import itertools
from functools import cached_property
from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from kinekit.errors import DataError
from kinekit.files import PathLike, write_atomically
from kinekit.methods.stored_model import StoredModel
from kinekit.schema import check, read_json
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
        """Of earlier rules the script is what counts, and `save` keeps that."""
        kept = None if _holds_rules(path) and path.with_suffix(SUFFIX).exists() else self._copy_of_other(path)
        before = set(path.parent.glob("*.bak"))
        self.save(path)
        return kept or next(iter(set(path.parent.glob("*.bak")) - before), None)

    def save(self, path: PathLike) -> None:
        """The script goes beside the model. One that is already there may have been edited, so it is kept as a copy."""
        script_path = Path(path).with_suffix(SUFFIX)
        if script_path.is_file() and (earlier := script_path.read_bytes()) != self.text.encode():
            copies = (script_path.with_suffix(f".{number}.bak") for number in itertools.count(1))
            write_atomically(next(copy for copy in copies if not copy.exists()), earlier)
        write_atomically(script_path, self.text.encode())
        if Path(path) != script_path:
            super().save(path)


def _holds_rules(path: Path) -> bool:
    try:
        return read_json(path, RulesModel, "").kind == "rules"
    except DataError:
        return False


def load_script(path: Path) -> RulesModel:
    return RulesModel.of(read_text(path, MAX_CHARACTERS), str(path))
