"""Whether a gyroscope turns as the accelerometer's tilt does; and if not, which fault accounts for it.

Gravity's direction `up` moves at cross(up, rates). A fault is named only if undoing it explains most of the tilting,
and far more than the readings do as they are, even on a swinging limb. Mere shaking is explained by nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, permutations, product

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.optimize import lsq_linear

from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.logs.unit_names import STANDARD_GRAVITY
from kinekit.recordings.plausibility.ranges import range_remedy
from kinekit.recordings.plausibility.readings import Flags, Flaw, Kind, Readings, runs
from kinekit.recordings.resampling import GAP_S

_STEP_S = 0.05
_SMOOTHING_STEPS = 9  # twice over. Above 1 Hz a sensor on a lever feels the swing more than the tilt
_BLOCK_STEPS = 600
_LEAST_STEPS = 20
_LEAST_TILTING_DPS = 3
_LEAST_TILT_DEG = 15  # the whole way that gravity goes
_LEAST_MISFIT = 0.2  # as it is
_MOST_MISFIT = 0.45  # once the fault is undone
_BETTER, _BETTER_ON_A_LEVER = 2.5, 2  # times less misfit than as it is
_LONGEST_ARM_M = 0.6  # along each axis
_LEAST_FACTOR = 1.7
_LAGS_STEPS = (2, 40)

# Each signed order of the gyroscope's columns, the likeliest first: as they are, all reversed, then by their changes.
_ORDERS = sorted(
    ((order, signs) for order in permutations(range(3)) for signs in product((1, -1), repeat=3)),
    key=lambda each: (np.count_nonzero(np.subtract(each[0], range(3))), each[1].count(-1) % 3, each[1].count(-1)),
)
_MATRICES = np.array([(np.eye(3)[list(order)] * np.array(signs)[:, None]).ravel() for order, signs in _ORDERS])


@dataclass(frozen=True)
class Tilting:
    """Smoothed, on an even clock. The arrays are [axis, step], and `weights` is zero where the readings are unsound."""

    times_s: Floats
    up: Floats
    seen_dps: Floats  # the turning that would move gravity so
    gyro_dps: Floats
    weights: Floats

    def __getitem__(self, steps: slice) -> "Tilting":
        return Tilting(*(values[..., steps] for values in vars(self).values()))

    @property
    def energy(self) -> float:
        return float(np.einsum("it,it,t->", self.seen_dps, self.seen_dps, self.weights))

    def fits(self) -> tuple[Floats, Floats]:
        """For each order of the columns: its tilting's product with what is seen, and with itself."""
        gyro = self.gyro_dps * np.sqrt(self.weights)
        about_up = (self.up[:, None] * gyro).reshape(9, -1)
        gram = np.kron(np.eye(3), gyro @ gyro.T) - about_up @ about_up.T
        products = ((self.seen_dps * self.weights) @ self.gyro_dps.T).ravel()
        return _MATRICES @ products, ((_MATRICES @ gram) * _MATRICES).sum(axis=1)

    def misfit(self) -> float:
        """The share of the tilting's energy that the gyroscope leaves unexplained."""
        return float(np.sum(self._unexplained_dps() ** 2) / self.energy)

    def misfit_on_a_lever(self) -> float:
        """If it is sound, but swings about a joint, and so feels more than gravity."""
        rates = np.radians(self.gyro_dps).T
        up, spin_up = self.up.T, np.gradient(rates, _STEP_S, axis=0)
        arms = np.eye(3)[:, None]
        pulls_g = (np.cross(spin_up, arms) + np.cross(rates, np.cross(rates, arms))) / STANDARD_GRAVITY
        changes = np.gradient(pulls_g, _STEP_S, axis=1) + np.cross(rates, pulls_g)
        roots = np.sqrt(self.weights)[:, None]
        per_metre = (np.degrees(np.cross(changes, up)) * roots).reshape(3, -1).T
        rest = -self._unexplained_dps().T.ravel()
        arm_m = lsq_linear(per_metre, rest, (-_LONGEST_ARM_M, _LONGEST_ARM_M), "bvls").x
        return float(np.sum((rest - per_metre @ arm_m) ** 2) / self.energy)

    def without_lag(self, lag: int) -> "Tilting":
        """If the gyroscope's readings are stamped so many steps later than the accelerometer's."""
        early, late = self[: -abs(lag)], self[abs(lag) :]
        accel, gyro = (early, late) if lag > 0 else (late, early)
        return replace(accel, gyro_dps=gyro.gyro_dps, weights=np.minimum(accel.weights, gyro.weights))

    def _unexplained_dps(self) -> Floats:
        tilting_dps = self.gyro_dps - self.up * (self.up * self.gyro_dps).sum(axis=0)
        return np.asarray((self.seen_dps - tilting_dps) * np.sqrt(self.weights))


def tilt_flaws(readings: Readings, are_unsound: Flags) -> Iterator[Flaw]:
    if len(readings.parts) < 2 or not (tilting := _tilting(readings, are_unsound)):
        return
    if flaw := _judge(readings.sensor, tilting):
        yield flaw
    elif (count := len(tilting.times_s) // _BLOCK_STEPS) > 1:  # it may have gone wrong on the way
        edges = np.linspace(0, len(tilting.times_s), count + 1).astype(int)
        blocks = [_judge(readings.sensor, tilting[start:stop]) for start, stop in pairwise(edges)]
        for kind in dict.fromkeys(each.kind for each in blocks if each):
            spans = runs(np.array([bool(each and each.kind == kind) for each in blocks]))
            first, stop = max(spans, key=lambda span: span[1] - span[0])
            if stop - first > 1 and (flaw := _judge(readings.sensor, tilting[edges[first] : edges[stop]])):
                yield flaw


def _tilting(readings: Readings, are_unsound: Flags) -> Tilting | None:
    intervals_s = np.diff(readings.times_s)
    clock_s = np.append(0, np.cumsum(np.clip(intervals_s, 0, GAP_S)))
    if (count := int(clock_s[-1] / _STEP_S)) < _LEAST_STEPS or count > 4 * len(clock_s):
        return None
    edges = np.interp(np.arange(count + 1) * _STEP_S, clock_s, np.arange(len(clock_s))) + 0.5
    rows, fractions = edges.astype(int), edges % 1
    lengths = np.maximum(np.diff(edges), 1e-9)

    def means(values: np.ndarray) -> Floats:
        totals = values.cumsum()[rows] - (1 - fractions) * values[rows]
        return np.asarray((totals[1:] - totals[:-1]) / lengths)

    def smooth(values: Floats) -> Floats:
        once = uniform_filter1d(values, _SMOOTHING_STEPS, mode="nearest")
        return np.asarray(uniform_filter1d(once, _SMOOTHING_STEPS, mode="nearest"))

    values = np.array([means(readings.axes[axis]) for axis in AXES])
    are_spoilt = means(are_unsound | np.append(intervals_s > GAP_S / 2, False)) > 0
    are_spoilt = maximum_filter1d(are_spoilt, 2 * _SMOOTHING_STEPS - 1)
    are_spoilt[: _SMOOTHING_STEPS // 2] = are_spoilt[-(_SMOOTHING_STEPS // 2) :] = True
    accel, gyro = smooth(values[:3]), smooth(values[3:])
    sizes = np.maximum(np.linalg.norm(accel, axis=0), 1e-9)
    up = accel / sizes
    seen_dps = np.degrees(np.cross(np.gradient(up, axis=1), up, axis=0)) / _STEP_S
    # Where the acceleration is not of gravity's size, its direction is not gravity's either.
    weights = ~are_spoilt / (1 + ((sizes / np.median(sizes) - 1) / 0.1) ** 2)
    times_s = readings.times_s[np.append(rows[:-2], len(clock_s) - 1)]
    return Tilting(times_s, up, seen_dps, gyro - _offsets_dps(gyro, seen_dps), weights)


def _offsets_dps(gyro_dps: Floats, seen_dps: Floats) -> Floats:
    """What it reads while the tilt is at rest, if it ever is."""
    are_resting = np.linalg.norm(seen_dps, axis=0) < _LEAST_TILTING_DPS
    return np.median(gyro_dps[:, are_resting], axis=1, keepdims=True) if are_resting.mean() > 0.1 else np.zeros((3, 1))


def _judge(sensor: str, tilting: Tilting) -> Flaw | None:
    energy, steps = tilting.energy, tilting.weights.sum()
    if steps < _LEAST_STEPS / 2 or np.sqrt(energy * steps) * _STEP_S < _LEAST_TILT_DEG:
        return None
    products, squares = tilting.fits()
    misfits = 1 - (2 * products - squares) / energy
    if misfits[0] < _LEAST_MISFIT:
        return None
    span_s = float(tilting.times_s[0]), float(tilting.times_s[-1])
    cures: list[tuple[Tilting, Flaw]] = []

    def consider(cured: Tilting, kind: Kind, symptom: str, remedy: str, factor: float = 1) -> None:
        if cured.energy > energy / 3 and cured.misfit() < min(_MOST_MISFIT, misfits[0] / _BETTER):
            cures.append((cured, Flaw(kind, sensor, "gyroscope", symptom, *span_s, remedy, factor=factor)))

    # Axes that hardly turn fit in any order, so the likeliest of the orders that fit is taken.
    if number := int(np.argmax(misfits <= 1.4 * misfits.min() + 0.01)):
        reordered = _MATRICES[number].reshape(3, 3) @ tilting.gyro_dps
        consider(replace(tilting, gyro_dps=reordered), "opposed", *_of_order(*_ORDERS[number]))
    if products[0] > 0 and not 1 / _LEAST_FACTOR < (factor := squares[0] / products[0]) < _LEAST_FACTOR:
        consider(replace(tilting, gyro_dps=tilting.gyro_dps / factor), "range", *_of_factor(factor), factor)
    if (lag := _likeliest_lag(tilting)) is not None:
        consider(tilting.without_lag(lag), "clock", *_of_lag(lag * _STEP_S))
    if not cures:
        return None
    # A movement that repeats also fits half a cycle later when it is reversed, so a lag has to fit better.
    cured, flaw = min(cures, key=lambda cure: (cure[0].misfit() + 0.02) * (1.3 if cure[1].kind == "clock" else 1))
    least = _LEAST_MISFIT / (4 if flaw.kind == "range" else 1)  # half of the true rates leaves only a quarter
    least = max(least, cured.misfit(), _BETTER_ON_A_LEVER * cured.misfit_on_a_lever())
    return flaw if tilting.misfit_on_a_lever() > least else None


def _likeliest_lag(tilting: Tilting) -> int | None:
    count = len(tilting.times_s)
    most = min(_LAGS_STEPS[1], count // 4)
    pairs = zip(tilting.gyro_dps, tilting.seen_dps * tilting.weights, strict=True)
    products = sum(np.correlate(np.pad(gyro, most), seen) for gyro, seen in pairs)
    lag = int(np.argmax(products)) - most
    return lag if _LAGS_STEPS[0] <= abs(lag) < most else None


def _of_order(order: tuple[int, ...], signs: tuple[int, ...]) -> tuple[str, str]:
    swapped = [f"g{'xyz'[axis]}" for axis in range(3) if order[axis] != axis]
    turned = [f"g{'xyz'[column]}" for column, sign in sorted(zip(order, signs, strict=True)) if sign < 0]
    changes = [f"{', '.join(axes)} {how}" for axes, how in ((swapped, "swapped"), (turned, "reversed")) if axes]
    value = ",".join("-" * (sign < 0) + "xyz"[column] for column, sign in zip(order, signs, strict=True))
    return f"opposes the tilt, as with {' and '.join(changes)},", f"Read it with --gyro-axes={value}."


def _of_factor(factor: float) -> tuple[str, str]:
    symptom = f"turns {float(f'{factor:.2g}'):g} times as far as the tilt shows"
    if not 1 / 12 < factor < 12:
        return symptom, "Its unit seems to be another. Give that with --gyro-unit."
    return symptom, range_remedy("--gyro-range", factor) + " A wrong --rate looks the same."


def _of_lag(lag_s: float) -> tuple[str, str]:
    return (
        f"is about {abs(lag_s):.2f} s {'behind' if lag_s > 0 else 'ahead of'} the accelerometer",
        "Their clocks disagree. Log both on one clock, or give each in a file of its own with its true times.",
    )
