"""What every model.json has."""

import itertools
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, Field

from kinekit.files import PathLike, write_atomically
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
        write_atomically(Path(path), self._stored())

    def replace(self, path: Path) -> Path | None:
        """Save it, and keep a different model that is there under a number. Returns where that is now."""
        kept = self._copy_of_other(path)
        self.save(path)
        return kept

    def _copy_of_other(self, path: Path) -> Path | None:
        if (
            path.suffix.lower() != ".json"
            or not path.is_file()
            or (old := path.read_bytes()) == self._stored().encode()
        ):
            return None
        names = (path.with_suffix(f".{number}.json") for number in itertools.count(1))
        kept = next(name for name in names if not name.exists() or name.read_bytes() == old)
        write_atomically(kept, old)
        return kept

    def _stored(self) -> str:
        return self.model_dump_json(include=self.model_fields_set) + "\n"
