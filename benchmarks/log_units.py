"""Real recordings, written as raw counts with no header: how often the flags that a refusal offers are right."""

import re
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.common import data_set, table
from kinekit import DataError, Recording
from kinekit.project.sensor import AXES
from kinekit.recordings.dataset import read_sessions, recordings_under
from kinekit.recordings.reading import read_with_notes

_DATA_SETS = ("head_casual", "head_earbud", "head_iisc", "exercises_imu", "counted_watch", "gym_barbell", "swimming")
_FILES = 12
_RANGES_DPS = (250, 500, 1000, 2000)
_COLUMNS = "--columns t,ax,ay,az,gx,gy,gz"


def _write_counts(path: Path, recording: Recording, range_dps: int) -> None:
    counts = np.clip(np.rint(recording.columns(AXES) * np.repeat([4096, 32_768 / range_dps], 3)), -32_768, 32_767)
    rows = np.column_stack([1000 * recording.times_s + 5000, counts])
    np.savetxt(path, rows[~np.isnan(rows).any(axis=1)], "%d", ",")


def _verdict(source: Path, range_dps: int) -> str:
    try:
        read_sessions([source])
    except DataError as error:
        offered = re.search(r"--gyro-\w+ (\S+?)[` ]", str(error))
        if _COLUMNS not in str(error):
            return "wrong"
        return "asks" if not offered or offered[1] == "DPS" else "right" if offered[1] == str(range_dps) else "wrong"
    raise AssertionError(f"{source} has no header, and was read")


def gyro_ranges() -> str:
    rows = []
    for name in _DATA_SETS:
        paths = recordings_under(data_set(name))
        recordings = [read_with_notes([path], None)[0] for path in paths[:: max(len(paths) // _FILES, 1)][:_FILES]]
        peak_dps = np.median([np.nanmax(np.abs(each.columns(AXES[3:]))) for each in recordings])
        range_dps = next((each for each in _RANGES_DPS if each > peak_dps), _RANGES_DPS[-1])
        with tempfile.TemporaryDirectory() as scratch:
            logs = [Path(scratch, f"{number}.csv") for number in range(len(recordings))]
            for log, recording in zip(logs, recordings, strict=True):
                _write_counts(log, recording, range_dps)
            singly = Counter(_verdict(log, range_dps) for log in logs)
            together = _verdict(Path(scratch), range_dps)
        rows.append([f"`{name}`", range_dps, singly["right"], singly["asks"], singly["wrong"], together])
    return table(["Data", "Range, °/s", "Files: right", "Asks", "Wrong", "As one folder"], rows)
