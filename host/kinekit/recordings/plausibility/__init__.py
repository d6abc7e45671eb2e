"""Readings that cannot be true. docs/faulty-sensors.md lists what is noticed."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from weakref import WeakValueDictionary

import numpy as np

from kinekit.errors import DataError
from kinekit.recordings.hints import Hints
from kinekit.recordings.plausibility.ranges import clipping_flaws, gravity_flaws, with_true_range
from kinekit.recordings.plausibility.readings import Flaw, sensors_of
from kinekit.recordings.plausibility.stuck import stuck_flaws
from kinekit.recordings.plausibility.tilt import tilt_flaws
from kinekit.recordings.recording import Recording

__all__ = ["Flaw", "find_flaws", "require_some_life", "warn_of_implausible"]

_MOST_IN_FULL = 3  # of one kind. The others' files are only named, or counted
_MOST_NAMED = 5

_log = logging.getLogger(__name__)
_examined: WeakValueDictionary[int, Recording] = WeakValueDictionary()


def find_flaws(recording: Recording) -> Iterator[Flaw]:
    for readings in sensors_of(recording):
        stuck, are_stuck = stuck_flaws(readings)
        clipped, are_clipped = clipping_flaws(readings, are_stuck)
        yield from stuck + clipped
        yield from gravity_flaws(readings, are_stuck)
        yield from tilt_flaws(readings, are_stuck | are_clipped)


def warn_of_implausible(recordings: Sequence[Recording], hints: Hints | None = None) -> None:
    """One warning for each kind of flaw, however many files have it. A recording is spoken of only once."""
    found: dict[tuple[str, str], list[tuple[str, Flaw]]] = defaultdict(list)
    for recording in recordings:
        if id(recording) not in _examined:
            _examined[id(recording)] = recording
            for flaw in find_flaws(recording):
                found[flaw.kind, flaw.part].append((recording.name, with_true_range(flaw, hints or Hints())))
    for cases in found.values():
        _log.warning("%s", _summary(cases))


def _summary(cases: list[tuple[str, Flaw]]) -> str:
    remedies = [flaw.remedy for _, flaw in cases]
    remedy = max(dict.fromkeys(remedies), key=remedies.count)
    cases = sorted(cases, key=lambda case: (case[1].remedy != remedy, case[1].start_s - case[1].end_s))
    text = "; ".join(f"{name}: {flaw}" for name, flaw in cases[:_MOST_IN_FULL])
    if others := [name + f" ({flaw.sensor})" * bool(flaw.sensor) for name, flaw in cases[_MOST_IN_FULL:]]:
        text += f"; likewise {', '.join(others[:_MOST_NAMED])}"
        text += f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
    return f"{text}. {remedy}"


def require_some_life(recordings: Sequence[Recording]) -> None:
    """Refuse data in which nothing ever moves, unless they are sound poses that differ from file to file."""
    held: dict[str, set[float]] = defaultdict(set)
    for recording in recordings:
        for name, values in recording.numbers.items():
            if len(known := values[~np.isnan(values)]):
                if np.ptp(known):
                    return
                held[name].add(known[0])
    are_alike = all(len(values) == 1 for values in held.values())
    if held and (are_alike or all(any(find_flaws(each)) for each in recordings)):
        more = f" and {len(recordings) - 1} more" * (len(recordings) > 1)
        raise DataError(
            f"{recordings[0].name}{more}: no reading ever changes, so the sensor was dead or frozen, and there is "
            "nothing to learn. Check it with `kinekit doctor`, and record again."
        )
