"""Fits the head controller to one wearer: their axes, their range, their pauses and their tremor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinekit.apps.gesture_trial import AXES, GestureTrial, gesture_trial
from kinekit.apps.swing_labels import ROLL, YAW
from kinekit.project import Project
from kinekit.project.calibration import GAIN_UNIT, LARGEST_GAIN, Alignment, Fit
from kinekit.project.sensor import Floats
from kinekit.workflows.alignment import failure, mounting_of

_TREMOR_HZ = (2.5, 12)
_LEAST_TREMOR_DPS = 2.5  # RMS
_LEAST_GESTURE_DEG = 1
_LEAST_VOLUME = 0.3  # of the three axes: below it, two gestures are nearly the same movement
_GAINS = 0.5 * 2 ** (np.arange(9) / 2)
_LARGEST_DEG = np.array([50, 45, 90])  # enlarged beyond these, a sway would be as good as a gesture
_MARGINS = (1.7, 1.3, 1)  # over the least gain that works, for nobody does their best every time
_PATIENCES = (100, 200, 350)


@dataclass(frozen=True)
class Take:
    gesture: str
    rows: slice


def fit_head(project: Project, motion: Floats, rest: slice, takes: Sequence[Take]) -> tuple[Alignment, Fit]:
    """`motion` is uncalibrated, in g and °/s at the project's rate."""
    rate_hz, at_rest = project.settings.sensor.rate_hz, motion[rest].mean(axis=0)
    rates = motion[:, 3:] - at_rest[3:]
    tremor_hz = _tremor_hz(rates[rest], rate_hz)
    smooth = uniform_filter1d(rates, round(rate_hz / tremor_hz), axis=0) if tremor_hz else rates
    if _extent_deg(smooth[rest], rate_hz) > 6:
        raise failure("the head moved while it should have been still")
    found = {name: _direction(name, takes, rates, smooth, rest, rate_hz) for name in AXES}
    if (nod := found["nod"]) is None:
        remedy = "Nod more slowly than the tremor" if tremor_hz else "Check that the sensor is fixed to the head"
        raise failure(f"no nod was seen. {remedy}")
    mounting = mounting_of(at_rest[:3], nod)
    axes = _axes({name: mounting.apply(each) for name, each in found.items() if each is not None})
    in_head_frame = np.hstack([mounting.apply(motion[:, :3]), mounting.apply(rates)])
    unmixing = np.linalg.inv(axes).astype(float)
    own_rates = mounting.apply(smooth) @ unmixing.T
    extents_deg = np.array([_usual_extent_deg(own_rates[:, axis], takes, axis, rate_hz) for axis in range(3)])
    with gesture_trial(project, in_head_frame) as trial:
        fit = _best(_Search(trial, takes, unmixing, _LARGEST_DEG / np.maximum(extents_deg, 1)), tremor_hz)
    return Alignment({"head": np.append([0, 0, 0], at_rest[3:])}, {"head": mounting}, {}), fit


def _tremor_hz(rates: Floats, rate_hz: int) -> float | None:
    power = (np.abs(np.fft.rfft(rates * np.hanning(len(rates))[:, None], 8 * len(rates), axis=0)) ** 2).sum(axis=1)
    frequencies_hz = np.fft.rfftfreq(8 * len(rates), 1 / rate_hz)
    band = (frequencies_hz >= _TREMOR_HZ[0]) & (frequencies_hz <= _TREMOR_HZ[1])
    tremor_dps = np.sqrt(rates.var(axis=0).sum() * power[band].sum() / (power.sum() + 1e-9))
    return float(frequencies_hz[band][power[band].argmax()]) if tremor_dps >= _LEAST_TREMOR_DPS else None


def _extent_deg(rates: Floats, rate_hz: int) -> float:
    return float(np.ptp(np.cumsum(rates, axis=0), axis=0).max() / rate_hz)


def _usual_extent_deg(rates: Floats, takes: Sequence[Take], axis: int, rate_hz: int) -> float:
    return float(np.median([_extent_deg(rates[take.rows], rate_hz) for take in takes if AXES[take.gesture] == axis]))


def _direction(
    name: str, takes: Sequence[Take], rates: Floats, smooth: Floats, rest: slice, rate_hz: int
) -> Floats | None:
    """The axis about which the gesture begins, or None if it was not made."""
    own = [take.rows for take in takes if take.gesture == name]
    # Smoothing removes a tremor best, but a burst at the tremor's pace goes with it.
    for signal in (smooth, rates):
        energy, idle_energy = np.cov(np.vstack([signal[rows] for rows in own]).T), np.cov(signal[rest].T)
        sizes, axes = np.linalg.eigh(energy - idle_energy)
        axis: Floats = axes[:, -1]
        angles_deg = [np.cumsum(signal[rows] @ axis) / rate_hz for rows in own]
        stands_out = sizes[-1] > axis @ idle_energy @ axis / 2 and sizes[-1] > 2 * sizes[-2]
        if stands_out and np.median([np.ptp(each) for each in angles_deg]) >= _LEAST_GESTURE_DEG:
            break
    else:
        return None
    firsts = [each[np.argmax(np.abs(each) > np.abs(each).max() / 2)] for each in angles_deg]
    return axis if np.sign(firsts).sum() > 0 else -axis


def _axes(directions: dict[str, Floats]) -> Floats:
    """Roll, pitch and yaw as columns. One that the wearer has not shown is at right angles to the others."""
    pitch = directions["nod"]
    tilts = [sign * directions[name] for name, sign in (("tilt_left", -1), ("tilt_right", 1)) if name in directions]
    roll = np.sum(tilts, axis=0) if tilts else np.cross(pitch, directions.get("shake", np.eye(3)[YAW]))
    yaw = directions.get("shake", np.cross(roll, pitch))
    axes = np.column_stack([roll, pitch, yaw])
    axes /= np.linalg.norm(axes, axis=0) + 1e-9
    if abs(volume := np.linalg.det(axes)) < _LEAST_VOLUME:
        raise failure("two of the gestures were nearly the same movement. Make them more unlike, or leave one out")
    axes[:, YAW if tilts else ROLL] *= np.sign(volume)
    return axes


class _Search:
    def __init__(self, trial: GestureTrial, takes: Sequence[Take], unmixing: Floats, ceilings: Floats) -> None:
        self.asked = np.bincount([AXES[take.gesture] for take in takes], minlength=3)
        self._trial, self._takes, self._unmixing = trial, takes, unmixing
        self._ceilings = np.minimum(np.maximum(ceilings, 1), LARGEST_GAIN / np.abs(unmixing).max(axis=1))

    def attempt(self, gains: Floats, smoothing_ms: int, patience: int) -> tuple[Fit, Floats]:
        """The fit, and for each axis the takes that it catches less the gestures that it makes up."""
        matrix = np.minimum(gains, self._ceilings)[:, None] * self._unmixing
        words = np.trunc(GAIN_UNIT * matrix).astype(int).ravel().tolist()
        fit = Fit(matrix=words, smoothing_ms=smoothing_ms, patience=patience)
        heard, caught, scores = self._trial.hear(fit), dict.fromkeys(AXES, 0), np.zeros(3)
        for take in self._takes:
            if own := [
                each for each in heard if take.rows.start <= each[0] < take.rows.stop and each[1] == take.gesture
            ]:
                heard.remove(own[0])
                caught[take.gesture] += 1
                scores[AXES[take.gesture]] += 1
        for _, gesture in heard:
            scores[AXES[gesture]] -= 1
        return fit.model_copy(update={"caught": caught}), scores

    def candidates(self, smoothing_ms: int, patience: int) -> Iterator[tuple[Fit, Floats]]:
        """The least gains that do best, with ever less to spare."""
        least, best = np.ones(3), np.zeros(3)
        for gain in _GAINS:
            scores = self.attempt(
                np.where(best == self.asked, np.maximum(least, gain / 2), gain), smoothing_ms, patience
            )[1]
            least, best = np.where(scores > best, gain, least), np.maximum(scores, best)
            if (best == self.asked).all():
                break
        return (self.attempt(np.where(best > 0, least * margin, 1), smoothing_ms, patience) for margin in _MARGINS)


def _best(search: _Search, tremor_hz: float | None) -> Fit:
    """Of equals, the one with the least patience and the most to spare."""
    results = []
    for patience in _PATIENCES:
        for smoothing_ms in (round(1000 / tremor_hz), 0) if tremor_hz else (0,):
            for fit, scores in search.candidates(smoothing_ms, patience):
                if (scores == search.asked).all():
                    return fit
                results.append((scores.sum(), fit))
    return max(results, key=lambda result: result[0])[1]
