"""What every model.json has."""

from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, Field

from kinekit.files import PathLike, outputs
from kinekit.recordings.labels import MAX_LABELS, label_problem
from kinekit.recordings.signals import checked_signals
from kinekit.schema import Table

Signals: TypeAlias = Annotated[list[Annotated[str, Field(max_length=100)]], AfterValidator(checked_signals)]


def _checked_labels(labels: list[str]) -> list[str]:
    for problem in filter(None, map(label_problem, labels)):
        raise ValueError(problem)
    if len(set(labels)) < len(labels):
        raise ValueError("a label occurs twice")
    return labels


class StoredModel(Table):
    """Version 2 adds keys to version 1, each with a default that means what version 1 did."""

    version: Literal[1, 2]
    kind: str = Field(max_length=32)
    labels: Annotated[list[str], AfterValidator(_checked_labels)] = Field(min_length=1, max_length=MAX_LABELS)

    def save(self, path: PathLike) -> None:
        """A different model that is there is kept under a number, and a file of another kind is refused."""
        self.replace(Path(path))

    def replace(self, path: Path) -> Path | None:
        """As `save`. Returns where the earlier model is now, if there was a different one."""
        return outputs.write_output(path, self.model_dump_json(include=self.model_fields_set) + "\n", outputs.MODEL)
