"""The features of a whole data set, worked out once for all of its folds and candidates."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinekit.learning.examples import Examples
from kinekit.learning.inputs import POSTURE, Input, parse_input
from kinekit.sensor import SensorSettings

# A few sped-up copies of the moving gestures keep a tree from telling them apart by speed alone.
_FAST_GAINS = np.array([1, 1, 1, 3, 3, 3])
ROWS_PER_FAST_COPY = 8


@dataclass(frozen=True)
class FeatureTable:
    """All takes end to end, in few large arrays, which joblib's workers can share."""

    features: NDArray[np.int32]
    classes: NDArray[np.int8]
    people: NDArray[np.int32]
    starts: list[int]  # of each take, and the end of the last
    faster: NDArray[np.int32] | None  # every eighth row, at three times the speed


class Corpus:
    def __init__(self, examples: Examples, input_names: Iterable[str], sensor: SensorSettings) -> None:
        self.labels = examples.labels
        self.people = examples.people
        self.take_people = [self.people.index(take.person) for take in examples.takes]
        sources = {POSTURE, *(parse_input(name) for name in input_names if name not in ("auto", "motion"))}
        self._tables = {source.name: self._tabulate(examples, source, sensor) for source in sources}

    def table(self, source: Input) -> FeatureTable:
        """Motion is the first columns of posture. Posture has a row for every sample."""
        return self._tables["posture" if source.name == "motion" else source.name]

    def _tabulate(self, examples: Examples, source: Input, sensor: SensorSettings) -> FeatureTable:
        def rows(gains: np.ndarray | int) -> NDArray[np.int32]:
            return np.vstack([source.extract(take.counts * gains, sensor).astype(np.int32) for take in examples.takes])

        classes = [take.classes[:: source.hop(sensor)].astype(np.int8) for take in examples.takes]
        lengths = list(map(len, classes))
        faster = rows(_FAST_GAINS)[::ROWS_PER_FAST_COPY].copy() if source == POSTURE else None
        people = np.repeat(np.array(self.take_people, np.int32), lengths)
        return FeatureTable(rows(1), np.concatenate(classes), people, np.cumsum([0, *lengths]).tolist(), faster)
