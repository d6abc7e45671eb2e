"""Which rows of different recordings are the same samples, though they may have been rounded or cut out since.

Each recording offers its sharpest steps as landmarks, and a k-d tree pairs those that look alike. Rounding never
changes the order of two values, so a pair is believed only if the rows around it are in the same order, and differ
by no more than their rounding. Two performances of a movement never do: their noise differs.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from kinekit.project.sensor import Floats, Integers
from kinekit.recordings.recording import Recording
from kinekit.recordings.signals import ACCELERATION, RATES

_WINDOW_ROWS = 20  # that prove a match
_LEAST_SHARED_STEPS = 20  # among them, since values that do not change prove nothing
_LANDMARK_ROWS = np.array([3, 9, 10])  # of a window, by which it is looked up
_LANDMARK_SPACING_ROWS = 13
_NEIGHBOURS = 4
_SEARCH_RADIUS = 0.1  # in g, as a rule
_RELATIVE_ROUNDING = 0.005  # to three significant digits
_BATCH = 2_000


class _Track:
    """Three columns of a recording, as a rule an acceleration, at the `rows` where it has them."""

    def __init__(self, recording: Recording) -> None:
        self.numbers = recording.numbers
        lively = (name for name in self.numbers if recording.has([name]) and _varies(self.numbers[name]))
        names = sorted(lively, key=lambda name: (name[-2:] not in ACCELERATION, name[-2:] in RATES, name))[:3]
        values = np.zeros((len(recording.times_s), 3))
        for column, name in enumerate(names):
            values[:, column] = self.numbers[name]
        self.rows = np.flatnonzero(np.isfinite(values).all(axis=1))
        self.values = values[self.rows]

    def landmarks(self) -> Integers:
        """The first row of each window that has its sharpest step in the middle, and of the first and last."""
        steps = np.abs(np.diff(self.values, axis=0)).sum(axis=1)
        is_sharpest = (steps == maximum_filter1d(steps, _LANDMARK_SPACING_ROWS)) & (steps > np.roll(steps, 1))
        starts, last = np.flatnonzero(is_sharpest) - _LANDMARK_ROWS[1], len(self.values) - _WINDOW_ROWS
        return np.unique([0, last, *starts[(starts > 0) & (starts < last)]])

    def columns(self, names: list[str], start: int, stop: int) -> Floats:
        return np.column_stack([self.numbers[name][self.rows[start:stop]] for name in names])

    @functools.cached_property
    def grains(self) -> dict[str, float]:
        """The least difference between two of each column's values. It has not been rounded more coarsely."""
        return {name: np.nanmin(np.diff(np.unique(column)), initial=1) for name, column in self.numbers.items()}


def _varies(values: Floats) -> bool:
    return bool(np.nanmin(values) < np.nanmax(values))


class _Match(NamedTuple):
    """Two tracks' numbers, and a row of each that may be the same sample."""

    first: int
    first_row: int
    second: int
    second_row: int


def sample_numbers(recordings: Sequence[Recording]) -> list[Integers]:
    """A number for each row of each recording. Rows that are the same sample have the same number."""
    tracks = list(map(_Track, recordings))
    firsts = np.cumsum([0, *(len(each.times_s) for each in recordings)])
    links = [np.zeros((2, 0), np.int64)]
    linked: dict[tuple[int, int], np.ndarray] = {}  # which rows of the first have been found in the second
    for match in _likely_matches(tracks):
        first, second = tracks[match.first], tracks[match.second]
        if (pair := (match.first, match.second)) not in linked:
            linked[pair] = np.zeros(len(first.rows), bool)
        if not linked[pair][match.first_row]:
            shift = match.second_row - match.first_row
            places = np.arange(*_extent(first, second, match.first_row, shift))
            linked[pair][places] = True
            rows = firsts[match.first] + first.rows[places], firsts[match.second] + second.rows[places + shift]
            links.append(np.array(rows))
    ends = np.hstack(links)
    numbers = np.arange(firsts[-1])
    if ends.size:
        graph = coo_array((np.ones(ends.shape[1], bool), (ends[0], ends[1])), shape=(len(numbers), len(numbers)))
        numbers = connected_components(graph, directed=False)[1]
    return list(map(_by_row, np.split(numbers, firsts[1:-1]), tracks))


def _by_row(numbers: Integers, track: _Track) -> Integers:
    """A row that has only other columns, such as a gyroscope's own, goes with the row before it."""
    if not len(track.rows):
        return numbers
    return numbers[track.rows[np.maximum(track.rows.searchsorted(np.arange(len(numbers)), "right") - 1, 0)]]


def _likely_matches(tracks: list[_Track]) -> Iterator[_Match]:
    usable = [number for number, track in enumerate(tracks) if len(track.rows) >= _WINDOW_ROWS]
    if len(usable) < 2:
        return
    values, firsts = np.vstack([each.values for each in tracks]), np.cumsum([0, *(len(each.rows) for each in tracks)])
    pairs = np.vstack([_alike_landmarks(tracks, usable, values, firsts), _alike_wholes(tracks, usable, firsts)])
    owners = firsts.searchsorted(pairs, "right") - 1
    earlier, later = np.sort(pairs[owners[:, 0] != owners[:, 1]]).T
    pairs = np.column_stack(np.divmod(np.unique(earlier * len(values) + later), len(values)))
    for batch in np.array_split(pairs, len(pairs) // _BATCH + 1):
        windows = values[batch.T[:, :, None] + np.arange(_WINDOW_ROWS)]
        are_close = (np.abs(windows[0] - windows[1]) <= _SEARCH_RADIUS).all(axis=(1, 2))
        for pair in batch[are_close][_are_in_one_order(*windows[:, are_close])]:
            first, second = firsts.searchsorted(pair, "right") - 1
            if tracks[first].numbers.keys() & tracks[second].numbers:
                yield _Match(first, pair[0] - firsts[first], second, pair[1] - firsts[second])


def _alike_landmarks(tracks: list[_Track], usable: list[int], values: Floats, firsts: Integers) -> Integers:
    """Pairs of windows, each by its first row in `values`, which is all the tracks end to end."""
    starts = np.concatenate([firsts[number] + tracks[number].landmarks() for number in usable])
    pairs: Integers = starts[_neighbours(values[starts[:, None] + _LANDMARK_ROWS].reshape(len(starts), -1))]
    return pairs


def _alike_wholes(tracks: list[_Track], usable: list[int], firsts: Integers) -> Integers:
    """Where nothing moves, rounding shifts the landmarks. So tracks of one length and mean are compared throughout."""
    outlines = np.array([[len(tracks[number].rows), *tracks[number].values.mean(axis=0)] for number in usable])
    pairs = [np.zeros((0, 2), np.int64)]
    for pair in np.array(usable)[_neighbours(outlines)]:
        starts = np.arange(0, len(tracks[pair[0]].rows) - _WINDOW_ROWS + 1, _WINDOW_ROWS)
        pairs.append(firsts[pair] + starts[:, None])
    return np.vstack(pairs)


def _neighbours(points: Floats) -> Integers:
    """Pairs of points that lie close, a few for each. An inexact search stays quick where they are dense."""
    found = KDTree(points).query(points, _NEIGHBOURS + 1, eps=1, p=np.inf, distance_upper_bound=_SEARCH_RADIUS)[1]
    pairs = np.column_stack([np.repeat(np.arange(len(points)), _NEIGHBOURS + 1), np.ravel(found)])
    return pairs[(pairs[:, 1] < len(points)) & (pairs[:, 0] != pairs[:, 1])]


def _are_in_one_order(first: Floats, second: Floats) -> np.ndarray:
    """For each of these [window, row, column]."""
    order = np.argsort(first + second, axis=1)
    are_sorted = [(np.diff(np.take_along_axis(each, order, 1), axis=1) >= 0).all((1, 2)) for each in (first, second)]
    shared_steps = (np.diff(first, axis=1) * np.diff(second, axis=1) > 0).sum(axis=(1, 2))
    return np.all([*are_sorted, shared_steps >= _LEAST_SHARED_STEPS], axis=0)


def _extent(first: _Track, second: _Track, row: int, shift: int) -> tuple[int, int]:
    """The first track's rows around this one, as far as rounding explains how the two differ in every column."""
    lowest, highest = max(0, -shift), min(len(first.rows), len(second.rows) - shift)
    names, reach = sorted(first.numbers.keys() & second.numbers), 2 * _WINDOW_ROWS
    grains = np.array([max(first.grains[name], second.grains[name]) for name in names])
    while True:
        start, stop = max(row - reach, lowest), min(row + reach, highest)
        own, other = first.columns(names, start, stop), second.columns(names, start + shift, stop + shift)
        is_far = (np.abs(own - other) > 0.51 * grains + _RELATIVE_ROUNDING * np.abs(own)).any(axis=1)
        is_opposed = (np.diff(own, axis=0) * np.diff(other, axis=0) < 0).any(axis=1)
        breaks = start + 1 + np.flatnonzero(is_opposed | is_far[:-1] | is_far[1:])
        begin, end = breaks[breaks <= row].max(initial=start), breaks[breaks > row].min(initial=stop)
        if end < row + _WINDOW_ROWS:
            return row, row
        if (begin > start or start == lowest) and (end < stop or stop == highest):
            return int(begin), int(end)
        reach *= 4
