"""What lets a classifier answer "none": the range that each label's examples kept to, in its most telling features."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from kinekit.methods.classifier.inputs import Input
from kinekit.methods.classifier.summary import least_margins
from kinekit.project.sensor import Integers
from kinekit.schema import Table
from kinekit_codegen.program import INPUT_LIMIT, table

_MOST_FEATURES = 12
_ROWS = 20_000
_OUTLYING = 0.002  # of a label's rows, on each side
_MARGIN_DEVIATIONS = 2
# For the motion features. Gravity's are wide, since the sensor sits at another angle on each wearer.
_FIXED_MARGINS = (384, 384, 384, 576, 576, 1536, 1536, 1536)
_FARTHEST = 1 << 20  # as in the firmware
_WHOLE = 100

_Value = Annotated[int, Field(ge=-(1 << 29), le=1 << 29)]


class Bounds(Table):
    """`lows` and `highs` are [label, feature]. Each excess uses a share of its margin, and a whole margin is "none"."""

    features: list[Annotated[int, Field(ge=0)]] = Field(min_length=1, max_length=64)
    margins: list[Annotated[int, Field(ge=1, le=INPUT_LIMIT)]]
    lows: list[list[_Value]]
    highs: list[list[_Value]]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if {len(self.features)} != set(map(len, [self.margins, *self.lows, *self.highs])):
            raise ValueError("its rows differ in length")
        if len(self.lows) != len(self.highs) or np.greater(self.lows, self.highs).any():
            raise ValueError("its lows do not match its highs")
        return self

    @property
    def _words(self) -> Integers:
        rows = np.stack(np.broadcast_arrays(self.features, self.lows, self.highs, self.margins), axis=2)
        return np.append(len(self.features), rows)

    @property
    def ram_bytes(self) -> int:
        return 4 * len(self._words)

    def source(self) -> str:
        return table("BOUNDS", self._words, "<i4")

    def likeness(self, features: Integers, labels: Integers) -> Integers:
        """The firmware's, bit for bit."""
        values = features[:, self.features].astype(np.int64)
        excess = np.maximum(values - np.array(self.highs)[labels], np.array(self.lows)[labels] - values)
        return np.maximum(_WHOLE - (np.clip(excess, 0, _FARTHEST) * _WHOLE // self.margins).sum(axis=1), 0)


def learn_bounds(features: Integers, classes: Integers, source: Input, columns: list[int] | None) -> Bounds:
    """`columns` are those of the input that `features` holds, if not all."""
    groups = [features[classes == label] for label in np.unique(classes)]
    groups = [group[:: len(group) // _ROWS + 1].astype(float) for group in groups]
    within = np.mean([group.var(axis=0) for group in groups], axis=0) + 1
    between = np.var([group.mean(axis=0) for group in groups], axis=0)
    chosen = np.sort(np.argsort(-between / within, kind="stable")[:_MOST_FEATURES])
    margins = np.array(_FIXED_MARGINS) if source.widths else _MARGIN_DEVIATIONS * np.sqrt(within + between)
    if source.family == "summary":
        margins = np.maximum(margins, np.array(least_margins(source.signals))[columns or slice(None)])
    lows, highs = np.rint(
        [np.quantile(each[:, chosen], [_OUTLYING, 1 - _OUTLYING], axis=0) for each in groups]
    ).swapaxes(0, 1)
    return Bounds(
        features=chosen.tolist(),
        margins=np.clip(np.rint(margins[chosen]), 1, INPUT_LIMIT).astype(int).tolist(),
        lows=lows.astype(int).tolist(),
        highs=highs.astype(int).tolist(),
    )
