"""What every model.json has."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from kinekit.files import PathLike, write_atomically
from kinekit.schema import Table

MAX_LABELS = 32
MAX_LABEL_CHARACTERS = 64


def label_problem(label: str) -> str | None:
    if 0 < len(label) <= MAX_LABEL_CHARACTERS and label.isprintable():
        return None
    return f"the label {label[:80]!r} is not 1 to {MAX_LABEL_CHARACTERS} printable characters"


def _checked_labels(labels: list[str]) -> list[str]:
    for problem in filter(None, map(label_problem, labels)):
        raise ValueError(problem)
    if len(set(labels)) < len(labels):
        raise ValueError("a label occurs twice")
    return labels


class StoredModel(Table):
    version: Literal[1]
    kind: str = Field(max_length=32)
    labels: Annotated[list[str], AfterValidator(_checked_labels)] = Field(min_length=1, max_length=MAX_LABELS)

    def save(self, path: PathLike) -> None:
        write_atomically(Path(path), self.model_dump_json() + "\n")
