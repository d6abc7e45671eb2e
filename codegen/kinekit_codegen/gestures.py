"""A model of gestures and held poses on any signals: plain data, the firmware's module, and the twin of its Namer.

An answer is believed if its distance is at most the geometric mean of its `reach` and the distance of the nearest other
gesture. Distances stop at `far`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from kinekit_codegen.gesture_matchers import BELIEVED, LARGEST_DISTANCE, MAX_LABELS, PACKAGE, Chains, Contest, Templates
from kinekit_codegen.gesture_signals import FRAME_HZ, LARGEST_LEVEL, Frames, Sensing, View, root, whole_numbers
from kinekit_codegen.program import Cost, Integers, in_batches, table

LONGEST_S = 40
_LARGEST_SIZE = 1 << 24
_LARGEST_POSE_GAP = 2048
_CODE_BYTES = 13_000


def _ms(seconds: float, least_s: float = 0) -> int:
    if not least_s <= seconds <= LONGEST_S:
        raise ValueError(f"one of its times is not from {least_s} to {LONGEST_S} s")
    return round(1000 * seconds)


@dataclass(frozen=True)
class Gate:
    """What a movement needs to be this label. One that begins another gesture must be followed by `wait_s` more rest.

    A size is the root of the movement's speed, summed over its milliseconds.
    """

    label: int
    reach: int
    least_s: float
    least_size: int
    most_size: int
    wait_s: float

    def __post_init__(self) -> None:
        whole_numbers([self.label], 1, 0, MAX_LABELS - 1, "labels")
        whole_numbers([self.reach], 1, 0, LARGEST_DISTANCE, "reaches")
        whole_numbers(self.numbers, 1, 0, _LARGEST_SIZE, "sizes")

    @property
    def numbers(self) -> tuple[int, ...]:
        return self.label, self.reach, _ms(self.least_s), self.least_size, self.most_size, _ms(self.wait_s)


@dataclass(frozen=True)
class Movements:
    """A gesture moves for at most `longest_s` in all, and pauses for at most `pause_s` at a time."""

    view: View
    matcher: Templates | Chains
    gates: list[Gate]
    far: int
    longest_s: float
    pause_s: float

    def __post_init__(self) -> None:
        whole_numbers([self.far], 1, 1, LARGEST_DISTANCE, "far")
        _ms(self.longest_s, least_s=0.1)
        _ms(self.pause_s)
        if self.matcher.feature_count != self.view.feature_count:
            raise ValueError("its matcher and its view differ in their features")
        if set(self.matcher.owners) != set(range(len(self.gates))):
            raise ValueError("its gates do not match its gestures")

    @property
    def _longest_frames(self) -> int:
        return _ms(self.longest_s) * FRAME_HZ // 1000

    @property
    def judging_us(self) -> int:
        outline_us = self.view.feature_count * (380 + self._longest_frames)
        return outline_us + len(self.matcher.owners) * self.matcher.entry_us

    @property
    def ram_bytes(self) -> int:
        features, matcher = self.view.feature_count, self.matcher
        track = 2 * (1 + features) << (self._longest_frames - 1).bit_length()
        tables = 4 * self.view.projection.size + matcher.table_bytes + 36 * len(self.gates)
        return matcher.code_bytes + track + tables + matcher.steps * (4 * features + matcher.width)

    def source(self) -> str:
        view, matcher = self.view, self.matcher
        shape = f"{view.feature_count}, {view.summed}, {view.is_scaled}, {matcher.steps}, {matcher.width}"
        gates = "".join(f"    {gate.numbers},\n" for gate in self.gates)
        times = f"{_ms(self.longest_s)}, {_ms(self.pause_s)}"
        return (
            f"{matcher.source(self.far)}\n\n{table('_PROJECTION', view.projection, '<i4')}\n\n_GATES = (\n{gates})\n\n"
            f"_movements = Movements(View(_PROJECTION, {shape}), _matcher, _GATES, {times})"
        )

    def contest(self, moving: Frames) -> Contest:
        distances = self.matcher.distances(self.view.outlines(moving, self.matcher.steps))
        return Contest.of(distances, self.matcher.owners, self.far)

    def judge(self, moving: Frames) -> tuple[Integers, Integers]:
        """Each take's nearest label, and the confidence in it."""
        labels, confidences = np.zeros((2, len(moving.counts)), np.int64)
        is_judged = (moving.counts > 0) & (moving.durations_ms <= _ms(self.longest_s))
        if is_judged.any():
            moving = moving.of_takes(is_judged)
            contest = self.contest(moving)
            gates = np.array([gate.numbers for gate in self.gates])[contest.winners]
            labels[is_judged], reaches, least_ms, least_sizes, most_sizes, _ = gates.T
            passes = (moving.durations_ms >= least_ms) & (least_sizes <= moving.sizes) & (moving.sizes <= most_sizes)
            confidences[is_judged] = passes * contest.confidences(reaches)
        return labels, confidences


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
        _ms(self.hold_s, least_s=0.1)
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
        return 120 + self.width

    @property
    def judging_us(self) -> int:
        return len(self.labels) * self._entry_us

    @property
    def ram_bytes(self) -> int:
        return 600 + 4 * self.width * (4 + len(self.labels))

    def source(self) -> str:
        points = f"Points(_POINTS, {bytes(self.labels)!r}, {self.far}, {self._entry_us})"
        radius = round((self.reach * self.far) ** 0.5)
        return (
            f"from {PACKAGE}.points import Points\n\n{table('_POINTS', self._values, '<i4')}\n\n"
            f"_poses = Poses({points}, {self.width}, {self.reach}, {radius}, {_ms(self.hold_s)})"
        )

    def judge(self, poses: Integers) -> tuple[Integers, Integers]:
        contest = Contest.of(pose_distances(poses, self._values), self.labels, self.far)
        return contest.winners, contest.confidences(self.reach)


@dataclass(frozen=True)
class Gestures:
    sensing: Sensing
    movements: Movements | None
    poses: Poses | None
    form: Literal["gestures"] = "gestures"

    def __post_init__(self) -> None:
        if not self._labels or sorted(self._labels) != list(range(len(self._labels))):
            raise ValueError("each of its labels must be one movement or one pose")
        if self.movements and self.movements.view.projection.shape[1] != 1 + self.channel_count:
            raise ValueError("its weights do not match its channels")
        if self.poses and self.poses.width != (~self.sensing.is_rate).sum():
            raise ValueError("its poses do not match its channels")

    @property
    def _labels(self) -> list[int]:
        moved = [gate.label for gate in self.movements.gates] if self.movements else []
        return moved + (list(set(self.poses.labels)) if self.poses else [])

    @property
    def _parts(self) -> list[Movements | Poses]:
        return [part for part in (self.movements, self.poses) if part]

    @property
    def gesture_count(self) -> int:
        return len(self._labels)

    @property
    def channel_count(self) -> int:
        return len(self.sensing.kinds)

    @property
    def size(self) -> str:
        parts = [self.movements.matcher.size] if self.movements else []
        if self.poses:
            parts.append(f"{len(set(self.poses.labels))} of them held")
        return ", ".join([f"{self.gesture_count} gesture{'s' * (self.gesture_count > 1)}", *parts])

    @property
    def cost(self) -> Cost:
        """The time is of a sample that ends a frame of movement, as every one does at 25 Hz. The RAM is a Finder's."""
        time_us = 400 + 4 * self.channel_count
        if self.movements:
            time_us += round(0.4 * self.movements.view.projection.size)
        if self.poses:
            time_us += 300 + 3 * self.channel_count
        return Cost(time_us, _CODE_BYTES + 13 * self.channel_count + sum(part.ram_bytes for part in self._parts))

    @property
    def judging_us(self) -> int:
        """To judge the longest movement once. After a pause, up to three may be judged in turn."""
        return max(part.judging_us for part in self._parts)

    def source(self) -> str:
        head = f'"""Generated by kinekit."""\n\nfrom {PACKAGE}.model import Model, Movements, Poses, Sensing, View'
        parts = f"{'_movements' if self.movements else None}, {'_poses' if self.poses else None}"
        model = f"model = Model({self.sensing.expression()}, {parts})\n"
        return "\n\n".join([head, *(part.source() for part in self._parts), model])

    def name(self, takes: Sequence[Integers], rate_hz: int) -> tuple[Integers, Integers]:
        """What a Namer makes of each take, bit for bit: its label or -1, and the confidence."""
        labels, confidences = np.zeros((2, len(takes)), np.int64)
        if not len(takes):
            return labels, confidences
        frames = self.sensing.frames(takes, rate_hz)
        is_moving = frames.activity > self.sensing.rest
        if self.movements:
            labels, confidences = self.movements.judge(frames.where(is_moving))
        still = frames.where(~is_moving)
        is_pose = (confidences < BELIEVED) & (2 * still.counts > frames.counts)
        if self.poses and is_pose.any():
            last = still.levels[np.cumsum(still.counts)[is_pose] - 1]
            labels[is_pose], believed = self.poses.judge(last[:, ~self.sensing.is_rate])
            confidences[is_pose] = np.maximum(confidences[is_pose], believed)
        return np.where(confidences >= BELIEVED, labels, -1), confidences
