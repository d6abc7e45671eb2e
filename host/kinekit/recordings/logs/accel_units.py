"""An accelerometer's unit, by what is stated and by the size of gravity."""

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings import physics, quaternions
from kinekit.recordings.logs.doubts import Doubt
from kinekit.recordings.logs.sensors import Finding, Sensor, are_whole_numbers, has_an_offset
from kinekit.recordings.logs.unit_names import UNITS, counts_of_range, flag_for, gain_of

_COUNTS = [*(counts_of_range(limit, "accel") for limit in (2, 4, 8, 16)), "1/512g", "1/256g", "1/128g", "1/64g"]
_COUNTS += ["0.001m/s2", "0.01g"]
_STRETCH_ROWS = 20
_SURE_FACTOR = 1.12  # between gravity as it reads and as some counts would have it
_NEAR_FACTOR = 1.2  # which a clone's offset can explain
_LONGEST_SURGE_S = 3  # over which a body's own acceleration may fail to average away
_OFFSET_DOUBT = Doubt(
    "its accel seems to be counts whose zero is mid-scale",
    "--accel-zero ZERO --accel-unit 1/COUNTSg",
    "ZERO is what an axis reads at 0 g, and COUNTS is how much more it reads at 1 g. If they are truly a sensor's at "
    "a slant, give only --accel-unit.",
)


def find_accel_unit(sensor: Sensor) -> Finding:
    stated, is_own = sensor.stated("accel"), sensor.has_own_names("accel")
    values, unit = sensor.values("accel"), stated[0].unit if stated else None
    if values.shape[1] < 3 or len(values) < 2:
        if is_own or gain_of("accel", unit):
            return Finding(unit or "g")
        cause = "it has too little of x, y and z to tell the unit of its accel"
        return Finding(None, doubt=Doubt(cause, "--accel-unit UNIT", "UNIT is g, m/s2 or mg."))
    are_counts = unit == "counts" or (are_whole_numbers(values) and np.abs(values).max() > 50)
    if len(stated) > 1 or (unit and unit != "counts" and not gain_of("accel", unit)):
        cause = f"its accel columns are in {' and '.join(sorted(str(each.unit) for each in stated))}"
        return _doubted(cause, _nearest(physics.usual_size(values), list(UNITS["accel"])))
    unit = None if unit == "counts" else unit
    if not unit and ((are_counts and has_an_offset(values)) or _are_six_bits(values)):
        return Finding(None, True, _OFFSET_DOUBT)
    sizes = [sensor.gravity] if sensor.gravity else list(physics.gravity_sizes(values, lambda: sensor.tilt_gain))
    if not (is_own or unit or are_counts or sensor.gravity) and _quaternion_denies_gravity(sensor):
        sizes = []
    if not is_own and not unit and sizes and (counts := _sure_counts(values)):
        return Finding(counts, True)
    low, high = (0.85, 1.2) if is_own else (0.7, 1.4) if are_counts else (0.6, 2.2)
    for size in sizes:
        for each in [unit] if unit else UNITS["accel"]:
            if low < (size_g := size * _gain(each)) < high:
                return Finding(each, 1 / _SURE_FACTOR < size_g < _SURE_FACTOR)
    if is_own:  # it opens as it is, and whoever needs its gravity checks for it
        return Finding("g")
    if railed := [each for each in ([unit] if unit else UNITS["accel"]) if physics.is_railed(values * _gain(each))]:
        return Finding(railed[0])
    return _unexplained(sensor, values, sizes, unit, are_counts)


def _unexplained(sensor: Sensor, values: Floats, sizes: list[float], unit: str | None, are_counts: bool) -> Finding:
    size = physics.usual_size(values)
    found = next((each for gravity in sizes for each in UNITS["accel"] if 0.6 < gravity * _gain(each) < 2.2), None)
    if are_counts and not unit and sizes:
        best = _nearest(sizes[0], [*_COUNTS, "mg"])
        gravity = float(f"{_calm_size(values):.3g}")
        if (
            physics.unsteadiness(values) < 0.5
            and gravity > 1
            and not 1 / _NEAR_FACTOR < gravity * _gain(best) < _NEAR_FACTOR
        ):
            best = f"1/{gravity:.0f}g"
        return _doubted(f"it holds raw counts, in which gravity reads {sizes[0]:.0f}", best)
    if sizes and (found or sizes[0] * _gain(unit or "g") >= 0.3):
        best = found or _nearest(size, [*UNITS["accel"], *_COUNTS[:4] * (size > 1500)])
        return _doubted(f"gravity reads {sizes[0]:.4g} {unit or 'of an unknown unit'}", unit if best == unit else best)
    cause = "gravity has been removed from its acceleration"
    if len(sensor.numbers) == 3:
        aside = "Give the file of gravity with it, or the file of the total acceleration in its place."
        return Finding(None, doubt=Doubt(f"{cause}, and it has nothing else", "", aside))
    best = unit or _nearest(size, list(UNITS["accel"]))
    aside = (
        "That sets the acceleration aside; to keep it, give the file of gravity too. If gravity is there, and only "
        f"hidden by brisk movement, give {flag_for('accel', best)} instead."
    )
    return Finding(None, doubt=Doubt(cause, "--gravity-removed", aside))


def _quaternion_denies_gravity(sensor: Sensor) -> bool:
    """Brisk movement in m/s² with no gravity can pass for g. But along the true vertical, the mean is 1 g."""
    keys = sensor.keys("accel") + [sensor.prefix + each for each in quaternions.COLUMNS]
    if not set(keys) <= set(sensor.numbers) or sensor.times_s is None or np.ptp(sensor.times_s) < _LONGEST_SURGE_S:
        return False
    rows = np.column_stack([sensor.numbers[key] for key in keys])
    accel, poses = np.hsplit(rows[~np.isnan(rows).any(axis=1)], [3])
    if not (size := abs(physics.vertical_mean(accel, poses))) or size > physics.usual_size(accel) / 2:
        return False
    return not any(1 / _NEAR_FACTOR < size * _gain(each) < _NEAR_FACTOR for each in UNITS["accel"])


def _doubted(cause: str, best: str | None) -> Finding:
    aside = "That fits gravity best; if you know its --accel-range, or an --accel-unit such as 1/256g, give that."
    return Finding(None, doubt=Doubt(cause, flag_for("accel", best or "g"), aside))


def _sure_counts(values: Floats) -> str | None:
    """Only of a sensor that is calm enough for its gravity to be read closely."""
    best = _nearest(gravity := _calm_size(values), [*_COUNTS, "mg"])
    is_close = 1 / _SURE_FACTOR < gravity * _gain(best) < _SURE_FACTOR and physics.unsteadiness(values) < 0.5
    return best if is_close and gravity > 50 and best != "mg" else None


def _calm_size(values: Floats) -> float:
    """In the calmest stretches, since a swing adds to it."""
    count = max(len(values) // _STRETCH_ROWS, 1)
    stretches = values[: len(values) // count * count].reshape(count, -1, 3)
    sizes = np.linalg.norm(stretches, axis=2).mean(axis=1)
    unrest = np.where(sizes > 0, stretches.std(axis=1).sum(axis=1), np.inf)
    return float(np.median(sizes[np.argsort(unrest)[: count // 20 + 1]]))


def _are_six_bits(values: Floats) -> bool:
    """With no sign. Gravity is a third of so short a scale, and so the axes' means are not alike."""
    return bool(values.min() >= 0 and values.max() < 64 and values.mean(axis=0).min() > 8 and are_whole_numbers(values))


def _nearest(gravity: float, units: list[str]) -> str:
    return min(units, key=lambda each: abs(np.log(max(gravity, 1e-12) * _gain(each))))


def _gain(unit: str) -> float:
    return gain_of("accel", unit) or 1
