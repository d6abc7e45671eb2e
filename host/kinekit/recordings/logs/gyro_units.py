"""A gyroscope's unit, by what is stated and by the change of tilt."""

from collections.abc import Sequence

import numpy as np

from kinekit.recordings import physics
from kinekit.recordings.logs.doubts import Doubt
from kinekit.recordings.logs.gyro_scale import misfits_of_gains
from kinekit.recordings.logs.sensors import Finding, Sensor, are_whole_numbers, has_an_offset
from kinekit.recordings.logs.unit_names import UNITS, counts_of_range, flag_for, gain_of

_FASTEST_RAD_S = 40  # beyond any of these gyroscopes
_FASTEST_DPS = 4000
_LEAST_RADIANS_A_G, _MOST_RADIANS_A_G = 0.5, 25
_LEAST_SWING_G = 0.05
_MOST_NOISE_RAD_S = 0.012  # from one sample to the next, at rest. In °/s it is more
_RANGES = [counts_of_range(limit, "gyro") for limit in (250, 500, 1000, 2000)]
_RARE = ["8.75mdps", "17.5mdps", "35mdps", "70mdps", counts_of_range(125, "gyro"), counts_of_range(4000, "gyro")]
_DECIMALS = ["0.1deg/s", "0.01deg/s", "0.001rad/s", "0.01rad/s"]
_RARITY = 0.3  # in the logarithm of the misfit. A logger that scales one sensor to decimals does so with both
_RANGE_ASIDE = "DPS is the range that the gyroscope was set to: 250, 500, 1000 or 2000."
_UNIT_ASIDE = "That is the likeliest --gyro-unit, of deg/s, rad/s, mdps and such as 0.01deg/s."
_OFFSET_DOUBT = Doubt(
    "its gyroscope seems to be counts whose zero is mid-scale",
    "--gyro-zero REST --gyro-unit STEPdeg/s",
    "REST is what it reads when still, and STEP is the °/s in one count. If their zero is 0, give only --gyro-range.",
)


def find_gyro_unit(sensor: Sensor) -> Finding:
    """With no unit and no doubt, it is for `pooled_gyro_unit` to say."""
    stated, is_own = sensor.stated("gyro"), sensor.has_own_names("gyro")
    values, unit = sensor.values("gyro"), stated[0].unit if stated else None
    is_known = len(stated) < 2 and (unit in (None, "counts") or gain_of("gyro", unit))
    said = " and ".join(sorted(str(each.unit) for each in stated)) + (f" by {stated[0].unit_source}" if stated else "")
    largest = np.abs(values).max(initial=0)
    if values.shape[1] < 3 or len(values) < 2 or not largest:
        return Finding(unit if gain_of("gyro", unit) else "deg/s" if is_own or (values.size and not largest) else None)
    if not is_own and (unit == "counts" or (not unit and are_whole_numbers(values))):
        return Finding(None, True, _OFFSET_DOUBT) if has_an_offset(values) else Finding(None)
    gain = sensor.tilt_gain
    if gain and sensor.times_s is None:  # the tilt will tell, once the rate is known
        return Finding(unit if is_known and unit else "deg/s")
    # Clapping fools the tilt by more than a factor of 4. In kinekit's own columns it takes more to raise a doubt.
    factor = 7 if is_own else 4
    fitting = {
        **UNITS["gyro"],
        **({unit: gain_of("gyro", unit) or 0} if unit and is_known and unit != "counts" else {}),
    }
    found = next((each for each in reversed(fitting) if gain and 1 / factor < gain / fitting[each] < factor), None)
    if is_known and found and unit in (None, found) and not (found == "mdps" and is_own):
        return Finding(found, True)
    if is_known and not gain:
        if is_own or (unit and not (unit == "rad/s" and _cannot_be_radians(sensor, largest, stated[0].unit_source))):
            return Finding(unit or "deg/s")
        if not unit and _FASTEST_RAD_S < largest < _FASTEST_DPS:
            return Finding("deg/s")
    if not (stated or is_own):
        return Finding(None)
    evidence = f"one unit of it tilts the sensor by {gain:.3g} °/s" if gain else "its tilt does not bear that out"
    best = found or (_likeliest([sensor], _RANGES + _DECIMALS) if gain else None) or "deg/s"
    doubt = Doubt(f"its gyroscope is in {said or 'deg/s'}, and {evidence}", flag_for("gyro", best), _UNIT_ASIDE)
    return Finding(None, True, doubt)


def pooled_gyro_unit(sensors: Sequence[Sensor], accel_unit: str | None) -> Finding:
    """Of files of one layout that could not each tell. Counts are never assumed, since chips differ by a seventh."""
    values = [each.values("gyro") for each in sensors]
    largest = max(np.abs(each).max(initial=0) for each in values)
    are_counts = all(map(are_whole_numbers, values)) or largest > _FASTEST_DPS
    if any(each.times_s is None and each.tilt_gain for each in sensors):  # the tilt will tell, once the rate is known
        return Finding("deg/s")
    has_counts_family = accel_unit is None or "/" in accel_unit.removesuffix("m/s2")
    usual, others = (_RANGES, _DECIMALS) if has_counts_family else (_DECIMALS, _RANGES)
    best = _likeliest(sensors, [*UNITS["gyro"], *usual], others + _RARE)
    if best in UNITS["gyro"]:
        return Finding(best)
    if best:
        aside = "That fits the tilt best; if you know its --gyro-range, or a --gyro-unit such as 8.75mdps, give that."
        return Finding(None, doubt=Doubt("its gyroscope is in raw counts", flag_for("gyro", best), aside))
    if are_counts and not has_counts_family and _FASTEST_RAD_S < largest <= 2000 and accel_unit in ("g", "m/s2"):
        return Finding("deg/s")
    if are_counts and (largest > 100 or has_counts_family):
        aside = f"{_RANGE_ASIDE} If they are no 16-bit counts, give --gyro-unit instead, such as 0.01deg/s."
        return Finding(
            None, doubt=Doubt("its gyroscope is in raw counts, and its tilt shows no range", "--gyro-range DPS", aside)
        )
    return _by_vigour(sensors, largest, accel_unit == "m/s2")


def _by_vigour(sensors: Sequence[Sensor], largest: float, is_in_si: bool) -> Finding:
    """On a body, rates swing by 40 to 1,200 °/s for each g that the acceleration does. In radians that is under 21."""
    motions = [motion for each in sensors for motion in each.motions()[:1] if len(motion.accel) > 1]
    swings_g = [np.linalg.norm(each.accel.std(axis=0)) / max(physics.usual_size(each.accel), 1e-12) for each in motions]
    swing = sum(np.linalg.norm(each.gyro.std(axis=0)) for each in motions)
    if is_moved := max(swings_g, default=1) > _LEAST_SWING_G:
        are_radians = swing <= _MOST_RADIANS_A_G * (1 + 2 * is_in_si) * sum(swings_g)
    else:
        are_radians = np.mean([np.abs(np.diff(each.gyro, axis=0)).mean() for each in motions]) < _MOST_NOISE_RAD_S
    are_radians = are_radians and largest < _FASTEST_RAD_S
    is_shown = len(motions) > 1 and is_moved and swing > _LEAST_RADIANS_A_G * sum(swings_g)
    if are_radians and is_in_si and is_shown:
        return Finding("rad/s")
    cause = "its gyroscope has no stated unit, and its tilt shows none"
    return Finding(None, doubt=Doubt(cause, f"--gyro-unit {'rad/s' if are_radians else 'deg/s'}", _UNIT_ASIDE))


def _likeliest(sensors: Sequence[Sensor], usual: Sequence[str], others: Sequence[str] = ()) -> str | None:
    units = [*usual, *others]
    motions = [motion for each in sensors if each.times_s is not None for motion in each.motions()]
    misfits = misfits_of_gains(motions, np.array([gain_of("gyro", each) for each in units]))
    return None if misfits is None else units[np.argmin(misfits + _RARITY * (np.arange(len(units)) >= len(usual)))]


def _cannot_be_radians(sensor: Sensor, largest: float, source: str) -> bool:
    """Drivers often put degrees where their tool's format says radians."""
    if largest > 2 * _FASTEST_RAD_S:
        return True
    motions = sensor.motions()[: source not in ("its header", "--columns")]
    return any(physics.tilts_far_less(times_s, accel, np.degrees(gyro)) for times_s, accel, gyro in motions)
