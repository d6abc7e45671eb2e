"""What every method gives. Folds, budgets, scores, progress and replay are written once, around this."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Generic, Self, TypeVar

from kinekit.apps.layout import Layout
from kinekit.apps.lost_bindings import labels_in_bindings
from kinekit.apps.recogniser import Recogniser
from kinekit.errors import DataError
from kinekit.methods.outcomes import Where
from kinekit.methods.results import Stretch, Training
from kinekit.methods.scores import Score
from kinekit.methods.stored_model import StoredModel
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.recordings.dataset import Session
from kinekit.recordings.recording import Recording

if TYPE_CHECKING:
    from kinekit.methods.recipe import Recipe


@dataclass(frozen=True)
class Example:
    """What a method learns from and is scored on, whole: a stretch of samples, a take, a set. `session` is its file."""

    person: str
    session: str
    label: str
    span_s: tuple[float, float] = field(default=(0, 0), kw_only=True)  # in its file

    @property
    def where(self) -> Where:
        return Where(self.session, *self.span_s)

    def split(self, share: float) -> tuple[Self, Self] | None:
        """Its first so much and its rest, if each is an example too."""
        return None


M = TypeVar("M", bound=StoredModel)
E = TypeVar("E", bound=Example)


def labels_in(examples: Iterable[Example]) -> list[str]:
    return sorted({example.label for example in examples})


def people_in(examples: Iterable[Example]) -> list[str]:
    return list(dict.fromkeys(example.person for example in examples))


class Method(ABC, Generic[M, E]):
    schema: type[M]  # of its model.json
    suffix: str | None = None  # of a file that `load` reads, besides model.json
    options: tuple[str, ...] = ()  # the fields of a recipe that this method alone reads

    @abstractmethod
    def examples(self, sessions: Sequence[Session], recipe: "Recipe", project: Project) -> list[E]:
        """In the order in which they were recorded."""

    @abstractmethod
    def train(self, examples: Sequence[E], recipe: "Recipe", project: Project, workers: Workers) -> Training[M]: ...

    @abstractmethod
    def score(self, model: M, examples: Sequence[E], labels: list[str], recipe: "Recipe", project: Project) -> Score:
        """Through the board's arithmetic. `labels` holds all of the model's and of the examples'."""

    @abstractmethod
    def signals(self, model: M) -> list[str]:
        """Those that a board has to give it."""

    @abstractmethod
    def recogniser(self, model: M, project: Project, layout: Layout) -> Recogniser:
        """Its program, and its stage's settings."""

    @abstractmethod
    def describe(self, training: Training[M], project: Project) -> list[str]:
        """What `train` prints. The first line follows the name of the model's file."""

    def check(self, recipe: "Recipe") -> None:
        """Refuse a recipe before any data are read."""

    def labels_in_use(self, project: Project) -> set[str]:
        """Those whose spelling has to stay, because the project names them."""
        return labels_in_bindings(project.settings)

    def review(self, model: M, examples: Sequence[E], project: Project) -> None:
        """Refuse, or warn of, the model that is going to be kept."""

    def needs_board(self, model: M) -> bool:
        """False for a model that is only ever replayed on the laptop."""
        return True

    def smaller_recipes(self, recipe: "Recipe") -> dict[str, "Recipe"]:
        """By their flags. They are tried on the same examples, if this recipe's model is too large."""
        return {}

    def false_per_hour(self, model: M) -> dict[str, float]:
        """The false events to expect in ordinary life, for each label of which that can be predicted."""
        return {}

    def cross_validate(
        self, examples: Sequence[E], recipe: "Recipe", project: Project, workers: Workers
    ) -> Score | None:
        """For a method with a quicker way than training once for each fold."""
        return None

    def report(
        self, sessions: Sequence[Session], score: Score, recipe: "Recipe", project: Project, workers: Workers
    ) -> str:
        """A page of HTML."""
        from kinekit.methods.score_page import score_page  # slow to import

        return score_page(score)

    def load(self, path: Path) -> M:
        raise DataError(f"{path} is not a model.")

    def adapted(self, model: M, recording: Recording) -> Recording:
        """With whatever the model reads that can be worked out from the rest."""
        return recording

    def replay(
        self, model: M, recordings: Iterable[Recording], project: Project, port: str
    ) -> Iterator[Stretch] | None:
        """For a model that no board can run, or whose results are more than its events."""
        return None
