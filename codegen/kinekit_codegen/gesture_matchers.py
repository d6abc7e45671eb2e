"""The two ways to measure an outline against known gestures, and the contest that follows. Each is a twin."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from kinekit_codegen import hmm
from kinekit_codegen.gesture_signals import FEATURES_PER_OUTLINE_UNIT, OUTLINE_LIMIT, root, whole_numbers
from kinekit_codegen.program import Integers, in_batches, table

PACKAGE = "kinekit_fw.recognition.gestures"
MAX_LABELS = 64
LARGEST_DISTANCE = (1 << 15) - 1
BELIEVED = 50
TEMPLATE_STEPS = 16
CHAIN_STEPS = 24
CHAIN_FEATURES = 11  # the twelfth is the progress

BAND = 2
UNREACHED = 1 << 28


def template_width(feature_count: int) -> int:
    """The kernel takes four features at a time."""
    return -(-feature_count // 4) * 4


def template_us(feature_count: int) -> int:
    return 146 + 19 * template_width(feature_count)


def warp(outlines: Integers, templates: Integers) -> Integers:
    """[outline, template]: the distance along the cheapest path in the band."""
    known = np.ascontiguousarray(templates.transpose(1, 2, 0)[:, :, None, :], np.int16)

    def batch(some: Integers) -> Integers:
        seen = np.ascontiguousarray(some.transpose(1, 2, 0)[:, :, :, None], np.int16)
        costs = np.full((1 + TEMPLATE_STEPS, len(some), len(templates)), UNREACHED, np.int32)
        costs[0] = 0
        for row in range(TEMPLATE_STEPS):
            first, end = max(row - BAND, 0), min(row + BAND + 1, TEMPLATE_STEPS)
            gaps = np.abs(seen[row] - known[first:end]).sum(axis=1, dtype=np.int16)
            costs[first + 1 : end + 1] = np.minimum(costs[first:end], costs[first + 1 : end + 1]) + gaps
            costs[0] = UNREACHED
            for column in range(first + 1, end):
                np.minimum(costs[column + 1], costs[column] + gaps[column - first], out=costs[column + 1])
        return costs[-1].astype(np.int64)

    return in_batches(batch, outlines, 2 * templates[:, 0].size)


@dataclass(frozen=True)
class Templates:
    """`outlines` is [template, step, feature]. `owners` has the number of each one's gate."""

    outlines: list[list[list[int]]]
    owners: list[int]
    form: Literal["templates"] = "templates"

    steps = TEMPLATE_STEPS

    def __post_init__(self) -> None:
        whole_numbers(self.owners, 1, 0, MAX_LABELS - 1, "owners")
        if self._values.shape[:2] != (len(self.owners), TEMPLATE_STEPS):
            raise ValueError(f"each template must have an owner and {TEMPLATE_STEPS} steps")

    @cached_property
    def _values(self) -> Integers:
        return whole_numbers(self.outlines, 3, -OUTLINE_LIMIT, OUTLINE_LIMIT - 1, "templates")

    @property
    def feature_count(self) -> int:
        return self._values.shape[2]

    @property
    def width(self) -> int:
        return template_width(self.feature_count)

    @property
    def size(self) -> str:
        return f"{len(self.owners)} templates of {self.feature_count} features"

    @property
    def entry_us(self) -> int:
        return template_us(self.feature_count)

    @property
    def ram_bytes(self) -> int:
        return len(self.owners) * (1 + TEMPLATE_STEPS * self.width)

    def source(self, far: int) -> str:
        padded = np.pad(self._values, ((0, 0), (0, 0), (0, self.width - self.feature_count)))
        arguments = f"_TEMPLATES, {bytes(self.owners)!r}, {far}, {self.entry_us}, {self.width}"
        values = table("_TEMPLATES", OUTLINE_LIMIT - 1 - padded, "u1")
        return f"from {PACKAGE}.templates import Templates\n\n{values}\n\n_matcher = Templates({arguments})"

    def distances(self, outlines: Integers) -> Integers:
        return warp(outlines, self._values)


def chain_features(outlines: Integers) -> Integers:
    """What the HMMs observe, in Q10: the progress, then the outline."""
    progress = np.arange(CHAIN_STEPS)[:, None] * 1024 // CHAIN_STEPS
    return np.dstack([np.broadcast_to(progress, (len(outlines), CHAIN_STEPS, 1)), outlines * FEATURES_PER_OUTLINE_UNIT])


@dataclass(frozen=True)
class Chains:
    """A left-to-right Gaussian HMM for each gate."""

    chains: list[hmm.Chain]
    form: Literal["hmm"] = "hmm"

    steps = CHAIN_STEPS

    def __post_init__(self) -> None:
        if not 1 <= len(self.chains) <= MAX_LABELS or not 1 <= self.feature_count <= CHAIN_FEATURES:
            raise ValueError("it has too many or too few chains or features")

    @cached_property
    def _hmms(self) -> hmm.GaussianHmms:
        if not all(chain.stays for chain in self.chains):
            raise ValueError("a chain has no states")
        return hmm.GaussianHmms(self.chains, [hmm.Gate(0, 0)] * len(self.chains))

    @property
    def owners(self) -> list[int]:
        return list(range(len(self.chains)))

    @property
    def feature_count(self) -> int:
        return self._hmms.feature_count - 1

    @property
    def width(self) -> int:
        return self.feature_count

    @property
    def _states(self) -> int:
        return len(self.chains[0].stays)

    @property
    def size(self) -> str:
        return f"HMMs of {self._states} states and {self.feature_count} features"

    @property
    def entry_us(self) -> int:
        return 150 + 12 * self.width + self._states * (25 + 20 * self.width)

    @property
    def ram_bytes(self) -> int:
        return 2 * self._hmms.rows.size + 4 * CHAIN_STEPS * (1 + CHAIN_FEATURES)

    def source(self, far: int) -> str:
        arguments = f"_CHAINS, {bytes(self.owners)!r}, {far}, {self.entry_us}, {self.width}, {self._states}"
        values = table("_CHAINS", self._hmms.rows, "<u2")
        return f"from {PACKAGE}.chains import Chains\n\n{values}\n\n_matcher = Chains({arguments})"

    def distances(self, outlines: Integers) -> Integers:
        return in_batches(self._hmms.costs, chain_features(outlines), self._hmms.rows.size // 2)


@dataclass(frozen=True)
class Contest:
    """For each observation: the nearest entry's owner, its distance, and that of any other owner; none beyond `far`."""

    winners: Integers
    nearest: Integers
    rivals: Integers
    far: int

    @classmethod
    def of(cls, distances: Integers, owners: list[int], far: int) -> "Contest":
        distances = np.minimum(distances, far)
        winners = np.array(owners)[distances.argmin(axis=1)]
        rivals = np.where(np.array(owners) == winners[:, None], far, distances).min(axis=1)
        return cls(winners, distances.min(axis=1), rivals, far)

    def confidences(self, reaches: Integers | int) -> Integers:
        limits = np.minimum(root(reaches * self.rivals), self.rivals)
        return np.where(self.nearest < self.far, 100 * limits // np.maximum(limits + self.nearest, 1), 0)
