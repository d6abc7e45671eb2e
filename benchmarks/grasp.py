"""Lemak et al.'s experiment: the error of each method against the duration of a grasp."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import ROOT, table
from benchmarks.glove import FINGER
from benchmarks.scores import rms
from kinekit import Recording, track
from kinekit.project.glove import FILTERS
from kinekit.project.sensor import Floats
from kinekit.wearers.hand import SensorErrors, SimulatedHand
from kinekit.wearers.hand_movements import grasp

DURATIONS_S = np.geomspace(0.1, 1000, 32)
SERIES = {
    "noise": SensorErrors(gyro_offset_dps=0, accel_offset_g=0, scale=0),
    "offset": SensorErrors(gyro_noise_dps=0, accel_noise_g=0, scale=0),
    "noise and offset": SensorErrors(scale=0),
}
METHODS = ("integration", "gravity", *FILTERS)
_REST_S = 0.2
_HANDS = 3


def _joints_deg(recording: Recording, method: str) -> Floats:
    if method in FILTERS:
        return track(recording, method).columns(["index.mcp", "index.pip"])
    motion = np.stack([recording.motion(f"{name}.") for name in FINGER], axis=1)
    if method == "gravity":
        return (np.diff(np.degrees(np.arctan2(motion[:, :, 2], motion[:, :, 1]))) + 90) % 360 - 90
    return np.cumsum(-np.diff(motion[:, :, 3]), axis=0) * np.diff(recording.times_s).mean()


def _errors_deg(errors: SensorErrors, seconds: float) -> tuple[list[float], bool]:
    """Each method's RMS error in both joints during the grasp, and whether a gyroscope saturated."""
    misses: dict[str, list[Floats]] = {method: [] for method in METHODS}
    for seed in range(_HANDS):
        recording = SimulatedHand(seed, errors, FINGER).perform(grasp(seconds, _REST_S), _REST_S + seconds)
        truth = recording.columns(["true.index.mcp", "true.index.pip"])
        for method in METHODS:
            misses[method].append((_joints_deg(recording, method) - truth)[recording.times_s >= _REST_S])
    saturated = np.abs(recording.numbers["index2.gx"]).max() >= 2000
    return [rms(np.array(each)) for each in misses.values()], bool(saturated)


def experiment() -> str:
    figure = Figure(figsize=(12, 4.2), layout="constrained")
    panels = figure.subplots(1, len(SERIES), sharey=True)
    for panel, (title, errors) in zip(panels, SERIES.items(), strict=True):
        results, saturated = zip(*(_errors_deg(errors, seconds) for seconds in DURATIONS_S), strict=True)
        for method, curve in zip(METHODS, np.transpose(results), strict=True):
            alone = method not in FILTERS
            panel.loglog(DURATIONS_S, curve, "--" if alone else "-", label=f"{method} alone" if alone else method)
        panel.axvspan(DURATIONS_S[0], DURATIONS_S[list(saturated)].max(), color="0.88", label="gyroscope saturates")
        panel.set(title=title, xlabel="duration of the grasp, s", xlim=DURATIONS_S[[0, -1]])
        panel.grid(color="0.92")
    panels[0].set_ylabel("RMS error of the joints, degrees")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "grasp.png", dpi=100)
    rows = [[f"{DURATIONS_S[n]:.1f} s", *(f"{error:.1f}°" for error in results[n])] for n in (0, 4, 8, 16, 23, 31)]
    return "![Error against the duration of a grasp](images/grasp.png)\n\n" + table(
        ["Noise and offset", *METHODS], rows
    )
