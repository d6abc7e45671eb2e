"""The part of a gesture model that judges held poses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinekit_codegen.gesture_matchers import LARGEST_DISTANCE, MAX_LABELS, PACKAGE, Contest
from kinekit_codegen.gesture_signals import LARGEST_LEVEL, milliseconds, root, whole_numbers
from kinekit_codegen.program import Integers, in_batches, table

_LARGEST_POSE_GAP = 2048


def pose_distances(poses: Integers, points: Integers) -> Integers:
    def batch(some: Integers) -> Integers:
        return root((np.minimum(np.abs(some[:, None] - points), _LARGEST_POSE_GAP) ** 2).sum(axis=2))

    return in_batches(batch, poses, points.size)


@dataclass(frozen=True)
class Poses:
    """`points` has the levels of all channels but the rates, and `labels` the label of each point."""

    points: list[list[int]]
    labels: list[int]
    reach: int
    far: int
    hold_s: float

    def __post_init__(self) -> None:
        whole_numbers([self.reach, self.far], 1, 1, LARGEST_DISTANCE, "poses' reach and far")
        milliseconds(self.hold_s, least_s=0.1)
        if len(whole_numbers(self.labels, 1, 0, MAX_LABELS - 1, "labels")) != len(self._values):
            raise ValueError("its poses do not match their labels")

    @cached_property
    def _values(self) -> Integers:
        return whole_numbers(self.points, 2, -LARGEST_LEVEL, LARGEST_LEVEL, "poses")

    @property
    def width(self) -> int:
        return self._values.shape[1]

    @property
    def _entry_us(self) -> int:
        return 45 + self.width // 2

    @property
    def judging_us(self) -> int:
        return 110 + len(self.labels) * self._entry_us

    @property
    def ram_bytes(self) -> int:
        return 600 + 4 * self.width * (4 + len(self.labels))

    def source(self) -> str:
        points = f"Points(_POINTS, {bytes(self.labels)!r}, {self.far}, {self._entry_us})"
        radius = round((self.reach * self.far) ** 0.5)
        return (
            f"from {PACKAGE}.points import Points\n\n{table('_POINTS', self._values, '<i4')}\n\n"
            f"_poses = Poses({points}, {self.width}, {self.reach}, {radius}, {milliseconds(self.hold_s)})"
        )

    def judge(self, poses: Integers) -> tuple[Integers, Integers]:
        contest = Contest.of(pose_distances(poses, self._values), self.labels, self.far)
        return contest.winners, contest.confidences(self.reach)
