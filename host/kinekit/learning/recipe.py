"""How to train."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from kinekit.errors import DataError, suggestion
from kinekit.files import PathLike
from kinekit.learning.examples import Examples, level_to_neutral, load_examples
from kinekit.learning.inputs import parse_input
from kinekit.learning.learners import LEARNERS
from kinekit.project import Project


@dataclass(frozen=True)
class Recipe:
    """`input` "auto" is "motion", or "posture" if two labels differ only by a held pose.

    `neutral` is the label of the upright pose, from which each person's sensor is levelled as `calibrate` would.
    """

    kind: str = "svm"
    input: str = "auto"
    vote_s: float = 0.4
    labels: Sequence[str] | None = None
    label_column: str = "label"
    neutral: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in (kinds := [*LEARNERS, "auto"]):
            raise DataError(f"Unknown kind of model {self.kind!r}. {suggestion(self.kind, kinds)}")
        try:
            if self.input != "auto":
                parse_input(self.input)
        except ValueError as error:
            raise DataError(f"Cannot train: {error}.".replace("?.", "?")) from None
        if not 0 <= self.vote_s <= 5:
            raise DataError(f"A vote of {self.vote_s:g} s is out of range. Give 0 to 5 seconds.")

    def load(self, data: Iterable[PathLike], project: Project) -> Examples:
        sensor = project.settings.sensor
        examples = load_examples(data, sensor, self.labels, self.label_column)
        return level_to_neutral(examples, self.neutral, sensor) if self.neutral else examples
