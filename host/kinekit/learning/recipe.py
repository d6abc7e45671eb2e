"""How to train."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from kinekit.drawn.model import KINDS
from kinekit.errors import DataError, suggestion
from kinekit.files import PathLike
from kinekit.learning.examples import Examples, level_to_neutral, load_examples
from kinekit.learning.inputs import parse_input
from kinekit.learning.learners import LEARNERS
from kinekit.project import Project
from kinekit_codegen.hmm import MAX_STATES

CODEBOOKS = ("classic", "proposed")
LEVELS = range(3, 9)


@dataclass(frozen=True)
class Recipe:
    """`input` "auto" is "motion", or "posture" if two labels differ only by a held pose.

    `neutral` is the label of the upright pose, from which each person's sensor is levelled as `calibrate` would.
    `states` is for kind "hmm", and `levels` and `codebook` are for "hmm-codebook". The rest are for "rules", where
    `repetitions` is the true number in a set that has no `rep` column, and is only scored against.
    """

    kind: str = "svm"
    input: str = "auto"
    vote_s: float = 0.4
    labels: Sequence[str] | None = None
    label_column: str = "label"
    neutral: str | None = None
    states: int = 8
    levels: int = 5
    codebook: str = "proposed"
    features: Sequence[str] | None = None
    key_frames: int | None = None
    epsilon: float = 10
    repetitions: int | None = None

    @property
    def is_drawn(self) -> bool:
        return self.kind in KINDS

    def __post_init__(self) -> None:
        if self.kind not in (kinds := [*LEARNERS, "auto", *KINDS, "rules", "coach"]):
            raise DataError(f"Unknown kind of model {self.kind!r}. {suggestion(self.kind, kinds)}")
        try:
            if self.input != "auto":
                parse_input(self.input)
        except ValueError as error:
            raise DataError(f"Cannot train: {error}.".replace("?.", "?")) from None
        if not 0 <= self.vote_s <= 5:
            raise DataError(f"A vote of {self.vote_s:g} s is out of range. Give 0 to 5 seconds.")
        if not (1 <= self.states <= MAX_STATES and self.levels in LEVELS):
            raise DataError(f"An HMM has 1 to {MAX_STATES} --states, and a codebook 3 to 8 --levels. Stay within them.")
        if self.key_frames not in (None, *range(2, 7)) or not 0 <= self.epsilon <= 180:
            raise DataError("Rules have 2 to 6 --key-frames, and an --epsilon of 0 to 180 degrees. Stay within them.")
        if self.repetitions is not None and self.repetitions < 1:
            raise DataError("A set has at least one repetition. Raise --repetitions.")
        if self.codebook not in CODEBOOKS:
            raise DataError(f"Unknown codebook {self.codebook!r}. {suggestion(self.codebook, CODEBOOKS)}")

    def load(self, data: Iterable[PathLike], project: Project) -> Examples:
        sensor = project.settings.sensor
        examples = load_examples(data, sensor, self.labels, self.label_column)
        return level_to_neutral(examples, self.neutral, sensor) if self.neutral else examples
