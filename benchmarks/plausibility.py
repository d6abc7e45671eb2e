"""What is named as untrue in real recordings as they are, and how many of the faults that are put into them."""

import functools
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import DATA, data_set, table
from kinekit import Recording
from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.dataset import read_sessions
from kinekit.recordings.plausibility import find_flaws
from kinekit.recordings.plausibility.readings import Kind

_TAKES = ("wrist_commands", "glove_signs", "head_casual")
_LONG = ("head_everyday", "head_iisc", "wrist_everyday", "counted_watch", "exercises_imu", "swimming", "orientation")
_MOST_FILES = 150  # of a set, evenly spread
_COLUMNS: dict[str, tuple[Kind, ...]] = {
    "Clipped": ("clipped",),
    "Dead or frozen": ("dead", "frozen"),
    "Opposed, range or clock": ("opposed", "range", "clock"),
}


@functools.cache
def _read(name: str) -> tuple[list[Recording], float]:
    """Also returns the seconds that it took."""
    started_s = time.process_time()
    recordings = [each.recording for each in read_sessions([data_set(name)])]
    return recordings, time.process_time() - started_s


def as_recorded() -> str:
    rows = []
    data_set("wrist_commands")  # which says so if the data are not here
    for name in sorted({path.relative_to(DATA).parts[0] for path in DATA.rglob("*.csv.gz")} - {"logs"}):
        recordings, reading_s = _read(name)
        if not any(column.endswith("ax") for column in recordings[0].numbers):
            continue
        started_s = time.process_time()
        kinds = [{flaw.kind for flaw in find_flaws(each)} for each in recordings]
        share = (time.process_time() - started_s) / reading_s
        hours = sum(np.ptp(each.times_s) for each in recordings) / 3600
        counts = [sum(not own.isdisjoint(wanted) for own in kinds) for wanted in _COLUMNS.values()]
        rows.append([f"`{name}`", f"{len(recordings):,}", f"{hours:.2f}", *counts, f"{share:.0%}"])
    return table(["Data", "Files", "Hours", *_COLUMNS, "Time, beside reading"], rows)


def _middle(times_s: Floats, seconds: float) -> slice:
    return slice(len(times_s) // 2 - 1, times_s.searchsorted(times_s[len(times_s) // 2 - 1] + seconds))


def _held(columns: slice, seconds: float | None, share: float) -> Callable[[Floats, Floats], Floats]:
    """At this share of their first value, for so long from the middle, or else throughout."""

    def spoil(times_s: Floats, motion: Floats) -> Floats:
        rows, motion = _middle(times_s, seconds) if seconds else slice(None), motion.copy()
        motion[rows, columns] = share * motion[rows, columns][0]
        return motion

    return spoil


def _clipped(limits: list[float]) -> Callable[[Floats, Floats], Floats | None]:
    def spoil(_: Floats, motion: Floats) -> Floats | None:
        is_reached = np.count_nonzero(np.abs(motion) > limits, axis=0).max() >= 5
        return np.clip(motion, np.negative(limits), limits) if is_reached else None

    return spoil


def _late(seconds: float) -> Callable[[Floats, Floats], Floats]:
    def spoil(times_s: Floats, motion: Floats) -> Floats:
        return np.column_stack([motion[:, :3], *(np.interp(times_s - seconds, times_s, each) for each in motion.T[3:])])

    return spoil


_FAULTS: dict[str, tuple[Kind, Callable[[Floats, Floats], Floats | None]]] = {
    "all six are zero for 0.5 s": ("dead", _held(slice(6), 0.5, 0)),
    "the gyroscope is zero throughout": ("dead", _held(slice(3, 6), None, 0)),
    "all six are frozen for 1 s": ("frozen", _held(slice(6), 1, 1)),
    "all six are frozen throughout": ("frozen", _held(slice(6), None, 1)),
    "the accelerometer is frozen throughout": ("frozen", _held(slice(3), None, 1)),
    "gy is stuck throughout": ("frozen", _held(slice(4, 5), None, 1)),
    "clipped at 2 g, in 5 samples or more": ("clipped", _clipped([2] * 3 + [np.inf] * 3)),
    "clipped at 250 °/s, in 5 samples or more": ("clipped", _clipped([np.inf] * 3 + [250] * 3)),
    "both ranges are given 8 times too wide": ("range", lambda _, motion: 8 * motion),
    "the accelerometer's is given twice too wide": ("range", lambda _, motion: motion * np.repeat([2, 1], 3)),
    "the gyroscope's is given 4 times too wide": ("range", lambda _, motion: motion * np.repeat([1, 4], 3)),
    "the gyroscope is reversed": ("opposed", lambda _, motion: motion * np.repeat([1, -1], 3)),
    "gx and gy are swapped": ("opposed", lambda _, motion: motion[:, [0, 1, 2, 4, 3, 5]]),
    "the gyroscope is 0.3 s late": ("clock", _late(0.3)),
}
_CURES = {"the gyroscope is reversed": "--gyro-axes=-x,-y,-z", "gx and gy are swapped": "--gyro-axes=y,x,z"}


def _sound(names: tuple[str, ...]) -> Iterator[Recording]:
    """Each file's first sensor, if nothing but clipping is named in it."""
    for name in names:
        recordings = _read(name)[0]
        for each in recordings[:: -(-len(recordings) // _MOST_FILES)]:
            lone = Recording(each.name, each.times_s, {axis: each.numbers[each.prefixes[0] + axis] for axis in AXES})
            if all(flaw.kind == "clipped" for flaw in find_flaws(lone)):
                yield lone


def _outcomes(recordings: list[Recording], fault: str, cure: str) -> dict[Path, list[bool]]:
    """Whether it is named as what it is, and with this in its remedy, in each file of each folder."""
    (kind, spoil), outcomes = _FAULTS[fault], defaultdict(list)
    kinds = {"dead", "frozen"} if kind == "frozen" else {kind}  # it may freeze at zero
    for each in recordings:
        if (motion := spoil(each.times_s, each.columns(AXES))) is not None:
            flaws = find_flaws(replace(each, numbers=dict(zip(AXES, motion.T, strict=True))))
            outcomes[Path(each.name).parent].append(any(flaw.kind in kinds and cure in flaw.remedy for flaw in flaws))
    return outcomes


def _share(outcomes: list[bool]) -> str:
    return f"{np.mean(outcomes):.0%} of {len(outcomes)}" if outcomes else ""


def injected() -> str:
    groups, rows = [list(_sound(names)) for names in (_TAKES, _LONG)], []
    for fault in _FAULTS:
        for cure in dict.fromkeys(["", _CURES.get(fault, "")]):
            folders = [list(_outcomes(group, fault, cure).values()) for group in groups]
            files = [_share([outcome for folder in each for outcome in folder]) for each in folders]
            people = _share([any(folder) for each in folders for folder in each])
            rows.append([f"… and the remedy is `{cure}`" if cure else fault, *files, people])
    return table(["Fault", "Takes of a few seconds", "Longer recordings", "People, in any of their files"], rows)
