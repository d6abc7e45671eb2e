"""Whether real recordings are taken for copies, whether copies of them are noticed, and what that costs."""

import dataclasses
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

from benchmarks.common import DATA, data_set, table
from kinekit import Recording, Wearer
from kinekit.recordings.copies import find_copies
from kinekit.recordings.dataset import read_sessions

_NOT_RECORDINGS = ("licences", "logs", "mag_raw")
_PLANTED = 20  # in each data set
_FILE_COUNTS = (20, 200, 2000)


def _rounded(recording: Recording, decimals: int) -> Recording:
    return dataclasses.replace(recording, numbers={x: own.round(decimals) for x, own in recording.numbers.items()})


def _middle(recording: Recording) -> Recording:
    rows = slice(len(recording.times_s) // 4, 3 * len(recording.times_s) // 4)
    numbers = {name: values[rows] for name, values in recording.numbers.items()}
    return Recording(recording.name, recording.times_s[rows], numbers)


_CHANGES: dict[str, Callable[[Recording], Recording]] = {
    "a copy": lambda recording: recording,
    "a copy rounded to 2 decimals": lambda recording: _rounded(recording, 2),
    "a copy of a file's middle half": _middle,
}


def noticed() -> str:
    data_set("activities")
    names = sorted(path.name for path in DATA.iterdir() if path.is_dir() and path.name not in _NOT_RECORDINGS)
    files, wrong, planted, found = 0, 0, 0, dict.fromkeys(_CHANGES, 0)
    for name in names:
        recordings = [each.recording for each in read_sessions([data_set(name)])]
        chosen = [recordings[at] for at in np.random.default_rng(0).permutation(len(recordings))[:_PLANTED]]
        files, planted = files + len(recordings), planted + len(chosen)
        wrong += sum(map(bool, find_copies(recordings, "label")))
        for kind, change in _CHANGES.items():
            found[kind] += sum(
                map(bool, find_copies([*recordings, *map(change, chosen)], None, range(len(recordings))))
            )
    rows = [[kind, f"{count} of {planted}"] for kind, count in found.items()]
    return table(
        ["File", "Taken for a copy"], [[f"as it is, in {len(names)} data sets", f"{wrong} of {files:,}"], *rows]
    )


def growth() -> str:
    """One file in ten is a copy."""
    script, rows = [("nod", 5), ("shake", 5), ("still", 5)], []
    every = [Wearer(number - (number % 10 == 9)).perform(script) for number in range(max(_FILE_COUNTS))]
    for count in _FILE_COUNTS:
        started_s = time.process_time()
        assert sum(map(bool, find_copies(every[:count], "label"))) == count // 10
        seconds = time.process_time() - started_s
        tracemalloc.start()
        find_copies(every[:count], "label")
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        rows.append([f"{sum(len(each.times_s) for each in every[:count]):,}", f"{seconds:.2f} s", f"{peak_mb:.0f} MB"])
    return table(["Rows", "Processor time", "Peak memory"], rows)
