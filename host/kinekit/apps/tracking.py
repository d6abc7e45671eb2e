"""The firmware's tracking of a recording, row by row, on a simulated board."""

from typing import Any

import numpy as np

from kinekit.apps.batches import batches
from kinekit.board.pose import pose_columns, pose_values
from kinekit.connection import connect_simulated
from kinekit.errors import DataError, suggestion
from kinekit.project import Project, nearest_project
from kinekit.project.calibration import stored_planes
from kinekit.project.glove import FILTERS, SENSORS
from kinekit.project.sensor import COUNTS_PER_UNIT, Integers, SensorSettings
from kinekit.recordings.clipping import clipping_level_dps
from kinekit.recordings.plausibility import warn_of_implausible
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import sample_times_s
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.bundle import firmware_sources

_ROWS_PER_BATCH = 50_000
_LONGEST_STEP_US = 1_000_000
_FULL_SCALE = 1 << 18  # 16 g and 2,000 °/s: the recording need not have been made with the project's ranges
_WIDEST_RANGE_DPS = 2000
_NEARLY_FULL = 0.98


def track(
    recording: Recording,
    filter: str | None = None,
    joint_limits: bool | None = None,
    project: Project | None = None,
    port: str = "sim",
) -> Recording:
    """Orientation, and for a glove its joints, with a row for each of the recording's. None is the project's choice."""
    project = project or nearest_project()
    with connect_simulated(port, project) as board:
        return track_on(Workbench(board), recording, filter, joint_limits, project)


def track_on(
    bench: Workbench, recording: Recording, filter: str | None, joint_limits: bool | None, project: Project
) -> Recording:
    if filter is not None and filter not in FILTERS:
        raise DataError(f"Unknown filter {filter!r}. {suggestion(filter, FILTERS)}")
    choices = {"filter": filter, "joint_limits": joint_limits}
    glove = project.settings.glove.model_copy(update={key: one for key, one in choices.items() if one is not None})
    prefixes = _sensor_prefixes(recording)
    warn_of_implausible([recording])
    settings = glove.tracking(project.settings.sensor, [prefix[:-1] or "hand" for prefix in prefixes])
    settings["saturation"] = _saturation(recording, prefixes, project.settings.sensor)
    rows = _frames(recording, prefixes)
    calibration: dict[str, Any] = {"planes": stored_planes(project)}

    bench.load(firmware_sources("kinekit_fw.motion.files", f"kinekit_fw.motion.filters.{glove.filter}"))
    bench.run(f"from kinekit_fw.motion.files import Hand, track\nhand = Hand({settings!r}, {calibration!r})")
    poses = []
    for batch in batches(bench, len(rows), _ROWS_PER_BATCH):
        bench.write_file("scratch/frames", rows[batch].tobytes())
        bench.run(f"track(hand, {len(prefixes)}, 'scratch/frames', 'scratch/poses')", timeout_s=3600)
        poses.append(bench.read_file("scratch/poses"))
    values = pose_values(np.frombuffer(b"".join(poses), "<i4").reshape(len(rows), -1))
    columns = dict(zip(pose_columns(settings["fingers"], prefixes[0]), values.T, strict=True))
    labels = {name: texts for name, texts in recording.texts.items() if name == "label"}
    return Recording(recording.name, recording.times_s, columns, labels)


def _saturation(recording: Recording, prefixes: list[str], sensor: SensorSettings) -> int:
    """The rate, in counts, from which turning is taken to be missed. The log need not have the project's range."""
    names = [name for prefix in prefixes for axis in "xyz" if recording.has([name := f"{prefix}g{axis}"])]
    rates_dps = [recording.numbers[name] for name in names]
    peak_dps = max((np.nanmax(np.abs(each)) for each in rates_dps), default=0)
    range_dps: float = sensor.gyro_range_dps if peak_dps <= 1.1 * sensor.gyro_range_dps else _WIDEST_RANGE_DPS
    range_dps = min(clipping_level_dps(rates_dps) or range_dps, _WIDEST_RANGE_DPS)
    return int(_NEARLY_FULL * range_dps * COUNTS_PER_UNIT[3])


def _sensor_prefixes(recording: Recording) -> list[str]:
    found = {column.rpartition(".")[0] for column in recording.numbers if column[-2:] in ("ax", "gx")}
    if not found - {""}:
        return [""]
    for name in sorted(found - {"", *SENSORS}):
        raise DataError(f"{recording.name} has the unknown sensor {name!r}. {suggestion(name, SENSORS)}")
    if "hand" not in found:
        raise DataError(f"{recording.name} has no sensor `hand`, which the fingers are measured against. Add it.")
    return [f"{name}." for name in SENSORS if name in found]


def _frames(recording: Recording, prefixes: list[str]) -> Integers:
    """Rows for kinekit_fw.motion.files. A sensor is absent wherever one of its values is blank."""
    rows = np.zeros((len(recording.times_s), 3 + 6 * len(prefixes)), "<i4")
    for number, prefix in enumerate(prefixes):
        if number and np.isnan(recording.numbers.get(prefix + "ax", 0)).all():
            continue
        motion = recording.motion(prefix)
        rows[:, 1] |= ~np.isnan(motion).any(axis=1) << number
        counts = np.rint(np.nan_to_num(motion) * COUNTS_PER_UNIT)
        rows[:, 3 + 6 * number : 9 + 6 * number] = np.clip(counts, -_FULL_SCALE, _FULL_SCALE)
    times_s = sample_times_s(recording, np.arange(len(rows)))
    rows[1:, 0] = np.minimum(np.diff(np.rint((times_s - times_s[0]) * 1e6)), _LONGEST_STEP_US)
    return rows
