"""Training on some people and scoring on the others, many times over and in parallel."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import joblib
import numpy as np

from kinekit.errors import DataError, KinekitError
from kinekit.learning.budget import cost_on, fits
from kinekit.learning.corpus import Corpus
from kinekit.learning.examples import UNLABELLED
from kinekit.learning.fitting import fit
from kinekit.learning.inputs import POSTURE, parse_input
from kinekit.learning.recipe import Recipe
from kinekit.learning.scores import Evaluation
from kinekit.project import Project
from kinekit.sensor import Integers
from kinekit_codegen import Cost

SHUFFLED_FOLDS = 10
_SHUFFLED_ROWS = 3000  # scored in each fold

_T = TypeVar("_T")


@dataclass(frozen=True)
class Workers:
    """`scheduler` is the address of a Dask cluster. Without one, this computer's cores do the work."""

    scheduler: str | None = None
    on_progress: Callable[[int, int], None] = field(default=lambda done, total: None)

    def map(self, function: Callable[..., _T], shared: object, jobs: Sequence[tuple[object, ...]]) -> list[_T]:
        """`function(shared, *job)` for each job."""
        results: list[_T] = []
        self.on_progress(0, len(jobs))
        with self._backend(shared):
            parallel = joblib.Parallel(n_jobs=-1 if len(jobs) > 1 else 1, return_as="generator")
            for result in parallel(joblib.delayed(function)(shared, *job) for job in jobs):
                results.append(result)
                self.on_progress(len(results), len(jobs))
        return results

    @contextmanager
    def _backend(self, shared: object) -> Iterator[None]:
        if not self.scheduler:
            yield
            return
        try:
            from distributed import Client

            client = Client(self.scheduler, timeout=5)  # type: ignore[no-untyped-call]
        except ImportError:
            raise KinekitError("--scheduler needs Dask. Install kinekit with its `dask` extra.") from None
        except (OSError, ValueError):
            raise KinekitError(f"No Dask scheduler answers at {self.scheduler}. Check the address.") from None
        with client, joblib.parallel_config(backend="dask", scatter=[shared]):
            yield


@dataclass(frozen=True)
class Trial:
    """A model that has not seen some people, and its confusion matrix for each of them."""

    name: str
    cost: Cost
    fits: bool
    confusions: dict[int, Integers]


def groups_of(count: int, most: int) -> list[frozenset[int]]:
    """The people, one to a group if there are few."""
    if count < 2:
        raise DataError(
            "Leaving people out needs at least two people, and these recordings are all in one folder. "
            "Lay them out as DIR/PERSON/FILE, or score on other recordings with --test."
        )
    return [frozenset(range(group, count, most)) for group in range(min(count, most))]


def leave_out(corpus: Corpus, recipe: Recipe, people: frozenset[int], project: Project) -> Trial:
    model = fit(corpus, recipe, project.profile, lambda table: ~np.isin(table.people, list(people))).model
    source = parse_input(model.input)
    table, samples = corpus.table(source), corpus.table(POSTURE)
    columns = np.array([*map(corpus.labels.index, model.labels), len(corpus.labels)])
    confusions = {person: np.zeros((len(corpus.labels), len(corpus.labels) + 1), np.int64) for person in people}
    for take, person in enumerate(corpus.take_people):
        if person in people:
            features = table.features[table.starts[take] : table.starts[take + 1], : source.feature_count]
            truth = samples.classes[samples.starts[take] : samples.starts[take + 1]]
            answers = columns[model.decide_from(features, len(truth), project.settings.sensor)]
            np.add.at(confusions[person], (truth[truth != UNLABELLED], answers[truth != UNLABELLED]), 1)
    cost = model.program_for(project.profile).cost
    return Trial(
        f"{model.kind} on {model.input}", cost_on(project.profile, cost), fits(project.profile, cost), confusions
    )


def shuffled_accuracy(corpus: Corpus, recipe: Recipe, fold: int, project: Project) -> float:
    """The paper's measure, with no vote. It is optimistic: each scored row has near copies in the training set."""

    def folds(length: int) -> Integers:
        return np.random.default_rng(0).permutation(length) % SHUFFLED_FOLDS

    model = fit(corpus, recipe, project.profile, lambda table: folds(len(table.classes)) != fold).model
    source = parse_input(model.input)
    table = corpus.table(source)
    rows = np.flatnonzero((folds(len(table.classes)) == fold) & (table.classes != UNLABELLED))
    rows = rows[:: len(rows) // _SHUFFLED_ROWS + 1]
    answers = model.program.predict(table.features[rows, : source.feature_count].astype(np.int64))
    return float(np.mean(np.array([*map(corpus.labels.index, model.labels)])[answers] == table.classes[rows]))


def gather(corpus: Corpus, trials: Iterable[Trial]) -> Evaluation:
    trials = list(trials)
    people = {corpus.people[person]: matrix for trial in trials for person, matrix in trial.confusions.items()}
    return Evaluation(corpus.labels, sorted({trial.name for trial in trials}), dict(sorted(people.items())))
