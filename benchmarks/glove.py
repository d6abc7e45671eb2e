"""Orientation and fingers, through the firmware's integers on the virtual board."""

import numpy as np
from scipy.spatial.transform import Rotation
from vqf import VQF

from benchmarks import float_finger, float_orientation
from benchmarks.common import data_set, table
from benchmarks.scores import hinge_rms_deg, inclination_rms_deg, joint_rms_deg, quaternions, rms
from kinekit import Recording, read_recording, track
from kinekit.project.glove import FILTERS
from kinekit.project.sensor import COUNTS_PER_UNIT
from kinekit.recordings.logs.unit_names import STANDARD_GRAVITY
from kinekit.wearers.hand import SimulatedHand
from kinekit.wearers.hand_movements import exercise

FINGER = ("hand", "index1", "index2")
_GLOVES = 8


def vqf_quaternions(recording: Recording) -> np.ndarray:
    motion = recording.motion()
    vqf = VQF(float(np.median(np.diff(recording.times_s))))
    return vqf.updateBatch(*map(np.ascontiguousarray, (np.radians(motion[:, 3:]), motion[:, :3] * STANDARD_GRAVITY)))[
        "quat6D"
    ]


def orientation() -> str:
    rows = []
    for path in sorted(data_set("orientation").glob("*.gz")):
        recording = read_recording(path)
        truth = quaternions(recording, "true.")
        ours, theirs = (
            inclination_rms_deg(q, truth) for q in (quaternions(track(recording)), vqf_quaternions(recording))
        )
        rows.append([path.name.removesuffix(".csv.gz"), f"{ours:.2f}°", f"{theirs:.2f}°", f"{ours / theirs:.2f}"])
    return table(["BROAD trial", "kinekit", "VQF", "Ratio"], rows)


def hinge() -> str:
    rows = []
    for path in sorted(data_set("hinge").glob("*.gz")):
        recording = read_recording(path)
        errors = (hinge_rms_deg(track(recording, name, False), recording, "yaw" in path.name) for name in FILTERS)
        rows.append([path.name.removesuffix(".csv.gz"), *(f"{error:.1f}°" for error in errors)])
    return table(["Recording", *FILTERS], rows)


def simulated_glove() -> str:
    rows = []
    for hand in ("still", "waving", "sideways"):
        recordings = [SimulatedHand(seed).perform(exercise(hand), 63) for seed in range(100, 100 + _GLOVES)]
        cells = []
        for name in FILTERS:
            errors = [list(joint_rms_deg(track(recording, name), recording).values()) for recording in recordings]
            cells.append(f"{np.mean(errors):.1f}°, worst {np.max(errors):.2f}°")
        rows.append([hand, *cells])
    return table(["The hand", *FILTERS], rows)


def orientation_gap_deg(recording: Recording, prefix: str = "") -> float:
    """The RMS of the whole rotation between fixed point and floats, heading included."""
    floats = float_orientation.orientations(_steps_s(recording), recording.motion(prefix))
    fixed = Rotation.from_quat(quaternions(track(recording), prefix), scalar_first=True)
    return rms(np.degrees((fixed.inv() * floats).magnitude()))


def finger_gap_deg(recording: Recording, name: str) -> float:
    # Both get the same input: what a sensor's registers can hold.
    motions = (np.rint(recording.motion(f"{sensor}.") * COUNTS_PER_UNIT) / COUNTS_PER_UNIT for sensor in FINGER)
    floats = float_finger.joints_deg(name, _steps_s(recording), *motions)
    return rms(track(recording, name, False).columns(["index.mcp", "index.pip"]) - floats)


def fixed_point() -> str:
    rows = [
        [f"real: {path.name[:2]} of BROAD", f"{orientation_gap_deg(read_recording(path)):.3f}°", "", "", ""]
        for path in sorted(data_set("orientation").glob("*.gz"))
    ]
    for hand in ("still", "waving", "sideways"):
        recording = SimulatedHand(100, sensors=FINGER).perform(exercise(hand), 63)
        gaps = [orientation_gap_deg(recording, "hand."), *(finger_gap_deg(recording, name) for name in FILTERS)]
        rows.append([f"simulated: hand {hand}", *(f"{gap:.3f}°" for gap in gaps)])
    return table(["Input", "orientation", *FILTERS], rows)


def _steps_s(recording: Recording) -> np.ndarray:
    return np.diff(recording.times_s, prepend=recording.times_s[0])
