"""Takes that deserve a look: clipped, empty, or unlike their label's others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from sklearn.neighbors import NearestNeighbors

from kinekit.project.sensor import AXES, Floats, SensorSettings
from kinekit.recordings.clipping import flat_top
from kinekit.recordings.labels import NONE
from kinekit.recordings.recording import Recording
from kinekit.recordings.signals import ACCELERATION, split
from kinekit.recordings.takes import Take

_STEPS = 8  # of a take's outline
_SHORTEST_S = 0.1
_NEARLY_FULL_SCALE = 0.98
_LEAST_CLIPPED_SAMPLES = 3
_STILL_SHARE = 0.1  # of the movement that is usual for a label
_LEAST_TAKES = 4  # of a label, before one of them can stand out
_NEIGHBOURS = 3
_NEARER = 1.4  # times nearer to another label than to its own
_FARTHER = 4.5  # times farther from its own than they are from each other
_FAR = 1.5  # in the usual swings of a column, so that among near copies a slight difference is no fault


@dataclass(frozen=True)
class Fault:
    kind: Literal["clipped", "empty", "unlike"]
    text: str


@dataclass(frozen=True)
class Sketch:
    """What is kept of a take, to compare it by. `outline` is [column, step], and `spreads` is by column."""

    label: str
    columns: tuple[str, ...]
    outline: Floats
    spreads: Floats
    faults: tuple[Fault, ...]  # those that show in the take alone


def sketch(recording: Recording, takes: Sequence[Take], sensor: SensorSettings) -> list[Sketch]:
    names = [name for name in recording.numbers if split(name)[1] in AXES and not name.startswith("true.")]
    if not (names := names or list(recording.numbers)) or not takes:
        return [Sketch(take.label, (), np.zeros((0, _STEPS)), np.zeros(0), ()) for take in takes]
    edges = np.array([np.linspace(take.start, take.stop, _STEPS + 1) for take in takes]).astype(int)
    outlines, spreads, counts, clips = (
        np.array(each).swapaxes(0, 1)
        for each in zip(*(_measure(name, recording.numbers[name], edges, sensor) for name in names), strict=True)
    )
    return [
        Sketch(take.label, tuple(names), outlines[n], spreads[n], (*_own_faults(take, names, counts[n], clips[n]),))
        for n, take in enumerate(takes)
    ]


def _measure(name: str, values: Floats, edges: np.ndarray, sensor: SensorSettings) -> tuple[np.ndarray, ...]:
    """For each take: the mean of each step, the deviation, the samples that are there, and those that are clipped."""

    def in_steps(column: np.ndarray) -> Floats:
        totals = np.add.reduceat(np.append(column, 0), edges.ravel()).reshape(edges.shape)[:, :-1]
        return np.where(np.diff(edges) > 0, totals, 0)

    are_there = ~np.isnan(values)
    values = np.where(are_there, values, 0)
    counts, sums = in_steps(are_there), in_steps(values)
    count = np.maximum(counts.sum(axis=1), 1)
    mean = sums.sum(axis=1) / count
    spread = np.sqrt(np.maximum(in_steps(values**2).sum(axis=1) / count - mean**2, 0))
    outline = np.where(counts > 0, sums / np.maximum(counts, 1), mean[:, None])
    clipped = np.flatnonzero(_are_clipped(split(name)[1], values, sensor)).searchsorted(edges[:, [0, -1]])
    return outline, spread, counts.sum(axis=1), clipped[:, 1] - clipped[:, 0]


def _are_clipped(axis: str, values: Floats, sensor: SensorSettings) -> np.ndarray:
    """At the end of the project's range, or of a narrower one that the recording's sensor had."""
    if axis not in AXES:
        return np.zeros(0, bool)
    is_accel = axis in ACCELERATION
    limit = _NEARLY_FULL_SCALE * (sensor.accel_range_g if is_accel else sensor.gyro_range_dps)
    high, low = (min(0.999 * (flat_top(side, is_accel) or np.inf), limit) for side in (values, -values))
    return (values >= high) | (values <= -low)


def _own_faults(take: Take, names: list[str], counts: Floats, clips: Floats) -> Iterator[Fault]:
    if take.end_s - take.start_s < _SHORTEST_S:
        yield Fault("empty", f"it lasts under {_SHORTEST_S} s")
    elif counts.min() < (take.stop - take.start) / 2:
        yield Fault("empty", f"most of {names[counts.argmin()]} is missing")
    if clips.max() >= _LEAST_CLIPPED_SAMPLES:
        yield Fault("clipped", f"{names[clips.argmax()]} is at the end of its range for {clips.max():.0f} samples")


def find_faults(sketches: Sequence[Sketch]) -> list[list[Fault]]:
    """Of each take, among all those that have the same columns."""
    faults = [list(each.faults) for each in sketches]
    kin = defaultdict(list)
    for number, each in enumerate(sketches):
        if each.columns and not any(fault.kind == "empty" for fault in each.faults):
            kin[each.columns].append(number)
    for numbers in kin.values():
        for place, fault in _odd_ones([sketches[number] for number in numbers]):
            faults[numbers[place]].append(fault)
    return faults


def _odd_ones(sketches: list[Sketch]) -> Iterator[tuple[int, Fault]]:
    labels = np.array([each.label for each in sketches], object)
    names = [name for name in dict.fromkeys(labels) if name != NONE]  # which is rightly anything
    points, movements = _points(sketches, labels)
    nearness = {name: _distances(points, labels == name) for name in names}
    usual_of_all = np.median(np.concatenate([nearness[name][labels == name] for name in names] or [[0]]))
    for name in names:
        if len(own := np.flatnonzero(labels == name)) < _LEAST_TAKES:
            continue
        usual_distance, usual_movement = np.median(nearness[name][own]), np.median(movements[own])
        for at in own.tolist():
            distance, nearest = nearness[name][at], min(names, key=lambda other: nearness[other][at])
            if movements[at] <= _STILL_SHARE * usual_movement > _STILL_SHARE**2 * np.median(movements):
                yield at, Fault("empty", f"almost nothing moves, unlike in the other takes of {name}")
            elif distance > max(_NEARER * nearness[nearest][at], _NEARER * usual_of_all):
                yield at, Fault("unlike", f"it looks more like {nearest}")
            elif distance > max(_FARTHER * usual_distance, _FAR):
                yield at, Fault("unlike", f"it is far from the other takes of {name}")


def _points(sketches: list[Sketch], labels: np.ndarray) -> tuple[Floats, Floats]:
    """Pose, course and vigour count alike, and so does each kind of column. Also returns how much each take moves."""
    outlines, spreads = np.array([each.outline for each in sketches]), np.array([each.spreads for each in sketches])
    kinds = np.array([split(name)[1][:1] for name in sketches[0].columns])
    parts, movements = [], np.zeros(len(sketches))
    for kind in set(kinds):
        outline, spread = outlines[:, kinds == kind], spreads[:, kinds == kind]
        usual = max(float(np.sqrt((spread**2).mean())), 1e-9)
        poses = outline.mean(axis=2, keepdims=True)
        courses = (outline - poses).reshape(len(outline), -1) / (usual * _STEPS**0.5)
        parts += [courses * _repeatability(courses, labels), np.sqrt(spread / usual) * 2]
        parts.append(poses[:, :, 0] / max(usual, float(poses.std(axis=0).mean())))
        movements += np.linalg.norm(spread, axis=1) / usual
    return np.hstack(parts), movements


def _repeatability(courses: Floats, labels: np.ndarray) -> float:
    """Near 1 for gestures. Near 0 for a movement that is kept up, whose takes begin anywhere in its cycle."""
    scatter = sum(np.var(courses[labels == name], axis=0).sum() * np.mean(labels == name) for name in set(labels))
    return float(1 - scatter / max((courses**2).sum(axis=1).mean(), 1e-9))


def _distances(points: Floats, are_members: np.ndarray) -> Floats:
    """Each point's mean distance from the nearest few members, itself aside."""
    count = min(_NEIGHBOURS, int(are_members.sum()) - 1)
    distances = NearestNeighbors(n_neighbors=count + 1).fit(points[are_members]).kneighbors(points)[0]
    return np.where(are_members, distances[:, 1:].sum(axis=1) / max(count, 1), distances[:, : count or 1].mean(axis=1))
