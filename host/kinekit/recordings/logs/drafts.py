"""A session's files as one set of columns on one clock, which lacks only its units."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinekit.project.sensor import AXES, Floats
from kinekit.recordings import physics, quaternions
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.doubts import Doubt, DoubtError, columns_flag, listed
from kinekit.recordings.logs.guessing import guess_gyroscope
from kinekit.recordings.logs.joining import join
from kinekit.recordings.logs.names import loose_clock
from kinekit.recordings.logs.parts import Part, parts_of
from kinekit.recordings.logs.sensors import Sensor, are_whole_numbers
from kinekit.recordings.logs.tables import read_table
from kinekit.recordings.recording import Recording, Texts

_SIGN_ASIDE = "--accel-sign 1 leaves it"


@dataclass
class Draft:
    """`names` are its first header's. Its `sensors` share its recording's numbers."""

    recording: Recording
    sensors: list[Sensor]
    names: tuple[str, ...]
    first: Part
    hints: Hints
    notes: list[str]
    doubts: list[Doubt]

    def finish(self) -> tuple[Recording, str]:
        """Once its units are settled. Also returns what had to be inferred."""
        if self.doubts:
            raise DoubtError(self.recording.name, self.doubts)
        numbers = self.recording.numbers
        for sensor in self.sensors:
            if self._sign(sensor) < 0:
                numbers.update({key: 0 - numbers[key] for key in sensor.keys("accel")})
        if not self.first.header.is_own and not any(key[-2:] in ("gx", "qw") for key in numbers):
            self.notes += self._of_no_gyroscope()
        return self.recording, "; ".join(dict.fromkeys(self.notes))

    def _of_no_gyroscope(self) -> list[str]:
        columns, names = self.first.header.columns, self.first.layout.header
        others = [at for at, each in enumerate(columns) if isinstance(each, str)]
        accel = [
            at for key in AXES[:3] for at, each in enumerate(columns) if not isinstance(each, str) and each.key == key
        ]
        if len(accel) == 3 and (at := guess_gyroscope(self.first.layout, accel, others)) is not None:
            flag = columns_flag(self.hints.columns, dict(enumerate(AXES[3:], at)))
            return [
                f"{listed(names[at : at + 3]) or 'three columns'} seem to be a gyroscope's (to read them, add `{flag}`)"
            ]
        unused = listed(names[at] for at in others if names[at] not in ("label", "rep") and not loose_clock(names[at]))
        return [f"it has no gyroscope that kinekit knows, and keeps {unused} as text"] * bool(unused)

    def _sign(self, sensor: Sensor) -> int:
        if self.hints.accel_sign or sensor.is_own or len(sensor.keys("accel")) < 3:
            return self.hints.accel_sign or 1
        tool = self.first.header.tool
        if sign := self.first.sheet.accel_sign or (tool.accel_sign if tool else None):
            self.notes += [
                f"its acceleration is turned round, since that tool has gravity point down ({_SIGN_ASIDE})"
            ] * (sign < 0)
            return sign
        if not self.recording.has(
            keys := sensor.keys("accel") + [sensor.prefix + each for each in quaternions.COLUMNS]
        ):
            return 1
        rows = self.recording.columns(keys)
        rows = rows[~np.isnan(rows).any(axis=1)]
        if not physics.points_down(rows[:, :3], rows[:, 3:]):
            return 1
        self.notes.append(
            "its acceleration is turned round, since its quaternion shows gravity to point down "
            f"(if it is the quaternion's z that points down, {_SIGN_ASIDE})"
        )
        return -1


def draft_of(paths: Sequence[Path], hints: Hints) -> Draft:
    name, doubts = str(paths[0]), list[Doubt]()
    parts = parts_of(paths[0], hints, has_companions=len(paths) > 1)
    parts += [part for path in paths[1:] for part in parts_of(path, hints, may_lack_sensors=True)]
    tables = [read_table(part) for part in parts]
    first, is_own = parts[0], all(part.header.is_own for part in parts)
    joined = join(name, tables, hints, doubts)
    times_s, texts, notes = joined.times_s, joined.texts, joined.notes
    if (read := [part.sheet.part for part in parts if part.sheet.part]) and not is_own:
        notes.insert(0, f"it is read from {listed(read)}")
    clock = tables[0].clock()
    if first.header.tool or hints.columns or not (clock and clock.is_plain) or times_s[0] > 1e8:
        times_s = times_s - times_s[0]
    numbers = {each.key: values for each, values in joined.columns.items()}
    meanings = {each.key: each for each in joined.columns}
    if not is_own:
        _drop_placeholders(numbers, texts, notes)
        if not (hints.accel_zero or hints.gyro_zero):
            _read_as_signed(numbers, notes)
    gravities = _restore_gravity(numbers, texts, notes)
    prefixes = dict.fromkeys(key[:-2] for key in numbers if meanings[key].quantity in ("accel", "gyro"))
    known_s = times_s if joined.has_clock else None
    sensors = [Sensor(each, known_s, numbers, meanings, is_own, gravities.get(each)) for each in prefixes]
    for sensor in sensors:
        for quantity in filter(hints.zero, ("accel", "gyro")):
            numbers.update({key: numbers[key] - hints.zero(quantity) for key in sensor.keys(quantity)})
        if hints.gyro_axes and len(keys := sensor.keys("gyro")) == 3:
            turned = [
                numbers[f"{sensor.prefix}g{axis[-1]}"] * (-1 if axis[0] == "-" else 1) + 0 for axis in hints.gyro_axes
            ]
            numbers.update(zip(keys, turned, strict=True))
        if hints.gravity_removed or _is_rightly_called_free(sensor, notes):
            _set_aside(sensor.keys("accel"), "free_", numbers, texts)
    return Draft(
        Recording(name, times_s, numbers, texts), sensors, tuple(first.layout.header), first, hints, notes, doubts
    )


def _set_aside(keys: Sequence[str], prefix: str, numbers: dict[str, Floats], texts: dict[str, Texts]) -> None:
    texts.update({prefix + key: numbers.pop(key).astype(str).astype(object) for key in keys})


def _drop_placeholders(numbers: dict[str, Floats], texts: dict[str, Texts], notes: list[str]) -> None:
    """A format that always has a quaternion is given zeros by a sensor that has none."""
    keys = quaternions.COLUMNS
    if set(keys) < set(numbers) and not any(np.nan_to_num(numbers[key]).any() for key in keys):
        _set_aside(keys, "unused_", numbers, texts)
        notes.append("its quaternion is all zeros, and is set aside")


def _read_as_signed(numbers: dict[str, Floats], notes: list[str]) -> None:
    """A logger that forgot the sign of a 16-bit word writes 65535 for -1."""
    keys = [key for key in numbers if key[-2:-1] in ("a", "g") and len(key.rpartition(".")[2]) == 2]
    if not keys or any((numbers[key][:1000] < 0).any() for key in keys):
        return
    values = np.nan_to_num(np.column_stack([numbers[key] for key in keys]))
    is_mid_scale = np.mean(np.abs(values - 2**15) < 2**13) > 0.5  # where signed counts would be nearly clipped
    if values.min() >= 0 and 60_000 < values.max() < 2**16 and are_whole_numbers(values) and not is_mid_scale:
        numbers.update({key: np.where(numbers[key] >= 2**15, numbers[key] - 2**16, numbers[key]) for key in keys})
        notes.append("its counts are read as signed")


def _restore_gravity(numbers: dict[str, Floats], texts: dict[str, Texts], notes: list[str]) -> dict[str, float]:
    """If gravity has columns of its own, and the acceleration lacks it. Returns its size, for each such sensor."""
    sizes = {}
    for prefix in {key.removesuffix("gravity_x") for key in numbers if key.endswith("gravity_x")}:
        accel, gravity = ([prefix + stem + axis for axis in "xyz"] for stem in ("a", "gravity_"))
        if set(accel + gravity) <= set(numbers):
            rows = np.column_stack([numbers[key] for key in accel + gravity])
            free, pull = np.hsplit(rows[~np.isnan(rows).any(axis=1)], 2)
            if abs((free * pull).sum()) < 0.5 * (pull * pull).sum() and not physics.follows(free, pull):
                numbers.update({key: numbers[key] + numbers.pop(own) for key, own in zip(accel, gravity, strict=True)})
                notes.append("gravity is added back")
                sizes[prefix] = physics.usual_size(pull)
    _set_aside([key for key in numbers if key[:-1].endswith("gravity_")], "", numbers, texts)
    return sizes


def _is_rightly_called_free(sensor: Sensor, notes: list[str]) -> bool:
    """Whether there is more to the log than an acceleration whose name, and physics, say that it lacks gravity."""
    if (
        len(keys := sensor.keys("accel")) < 3
        or not sensor.meanings[keys[0]].rank
        or sensor.gravity
        or len(sensor.numbers) == 3
    ):
        return False
    values = sensor.values("accel")
    sizes = physics.gravity_sizes(values, lambda: sensor.tilt_gain)
    if is_free := len(values) > 1 and not any(size > 0.6 for size in sizes):
        notes.append("its acceleration has no gravity, and is kept as free_ax, free_ay and free_az")
    return is_free
