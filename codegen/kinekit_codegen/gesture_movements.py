"""The part of a gesture model that judges movements."""

from dataclasses import dataclass

import numpy as np

from kinekit_codegen.gesture_matchers import LARGEST_DISTANCE, MAX_LABELS, Chains, Contest, Templates
from kinekit_codegen.gesture_signals import FRAME_HZ, Frames, View, milliseconds, whole_numbers
from kinekit_codegen.program import Integers, table

REST_AFTER_S = 0.2  # the stillness that ends a gesture in a stream
_MOST_DEGREES = 1 << 24


@dataclass(frozen=True)
class Gate:
    """What a movement needs to be this label.

    The degrees are the mean path of the channels that show movement, where a g counts as a radian. In a stream it
    must also move for `least_s`; and if it is the beginning of another gesture, `wait_s` more rest must follow.
    """

    label: int
    reach: int
    least_degrees: int
    most_degrees: int
    least_s: float
    wait_s: float

    def __post_init__(self) -> None:
        whole_numbers([self.label], 1, 0, MAX_LABELS - 1, "labels")
        whole_numbers([self.reach], 1, 0, LARGEST_DISTANCE, "reaches")
        whole_numbers(self.numbers, 1, 0, _MOST_DEGREES, "degrees")

    @property
    def numbers(self) -> tuple[int, ...]:
        times_ms = milliseconds(self.least_s), milliseconds(self.wait_s)
        return self.label, self.reach, self.least_degrees, self.most_degrees, *times_ms


@dataclass(frozen=True)
class Movements:
    """A gesture moves for at most `longest_s` in all, and pauses for at most `pause_s` at a time."""

    view: View
    matcher: Templates | Chains
    gates: list[Gate]
    far: int
    longest_s: float
    pause_s: float

    # To make one feature of an outline.
    _STEP_US = 4.2
    _FRAME_US = 0.9

    def __post_init__(self) -> None:
        whole_numbers([self.far], 1, 1, LARGEST_DISTANCE, "far")
        milliseconds(self.longest_s, least_s=0.1)
        milliseconds(self.pause_s)
        if self.matcher.feature_count != self.view.feature_count:
            raise ValueError("its matcher and its view differ in their features")
        if set(self.matcher.owners) != set(range(len(self.gates))):
            raise ValueError("its gates do not match its gestures")

    @property
    def _longest_frames(self) -> int:
        return milliseconds(self.longest_s) * FRAME_HZ // 1000

    @property
    def judging_us(self) -> int:
        feature_us = 75 + self._STEP_US * self.matcher.steps + self._FRAME_US * self._longest_frames
        return round(670 + self.view.feature_count * feature_us + len(self.matcher.owners) * self.matcher.entry_us)

    @property
    def ram_bytes(self) -> int:
        features, matcher = self.view.feature_count, self.matcher
        track = 2 * (1 + features) << (self._longest_frames - 1).bit_length()
        tables = 4 * self.view.projection.size + matcher.ram_bytes + 36 * len(self.gates)
        return track + tables + matcher.steps * (4 * features + matcher.width)

    def source(self) -> str:
        view, matcher = self.view, self.matcher
        shape = f"{view.feature_count}, {view.kept}, {view.summed}, {matcher.steps}, {matcher.width}"
        gates = "".join(f"    {gate.numbers},\n" for gate in self.gates)
        times = f"{milliseconds(self.longest_s)}, {milliseconds(self.pause_s)}"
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
        is_judged = (moving.counts > 0) & (moving.durations_ms <= milliseconds(self.longest_s))
        if is_judged.any():
            moving = moving.of_takes(is_judged)
            contest = self.contest(moving)
            gates = np.array([gate.numbers for gate in self.gates])[contest.winners]
            labels[is_judged], reaches, least, most = gates.T[:4]
            passes = (least <= moving.degrees) & (moving.degrees <= most)
            confidences[is_judged] = passes * contest.confidences(reaches)
        return labels, confidences
