"""What a simulated board's sensors feel."""

from pathlib import Path

import numpy as np

from kinekit.errors import DataError, suggestion
from kinekit.project import Project
from kinekit.recordings.reading import read_recording
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import resample
from kinekit.sensor import Floats
from kinekit.simulation import learner
from kinekit.simulation.board import SimulatedBoard
from kinekit.simulation.hand import Movement, SensorErrors, SimulatedHand
from kinekit.simulation.hand_movements import SHAPES, shapes
from kinekit.simulation.wearer import Script, Wearer

# A glove's sensors are read at different instants, so its feed has to be finer than its frames.
FEED_RATE_HZ = {"head": 100, "glove": 400, "reps": 100, "coach": learner.RATE_HZ}
GESTURES = {
    "head": ["still", "nod", "shake", "tilt_left", "tilt_right"],
    "glove": list(SHAPES),
    "coach": list(learner.STYLES),
}

_OWNER = 1002  # whoever wears it, it is the same headset, so that its calibration stays true
_REST_S = 2
_SHOWS: dict[str, Script] = {
    "head": [
        *(("still", 2), ("shake", 2), ("nod", 2), ("still", 3)),
        *(("nod", 3), ("still", 3), ("tilt_right", 1.5), ("still", 3), ("tilt_left", 1.5), ("still", 3)),
    ],
    "coach": [("", 1), ("correct", 12), ("late", 17)],
    "reps": [("still", 1), ("nod", 12), ("still", 2)],
    "glove": [("open", 2), ("fist", 2), ("open", 2), ("point", 2), ("open", 2), ("pinch", 2), ("open", 3)],
}


def act_out(project: Project, script: Script, seed: int = _OWNER) -> Floats:
    """A simulated wearer of the project's wearable follows the script."""
    if project.settings.app == "coach":
        return _motion(project, learner.perform(script, seed))
    if project.settings.app != "glove":
        return Wearer(seed, largest_gyro_offset_dps=20, headset=_OWNER).perform(script).motion()
    for name, _ in script:
        if name and name not in SHAPES:
            raise DataError(f"A simulated hand cannot do {name!r}. {suggestion(name, SHAPES)}")
    return move_glove(project, shapes(script), sum(seconds for _, seconds in script))


def move_glove(project: Project, movement: Movement, seconds: float) -> Floats:
    """It is always the same glove, a little crooked, so that its calibration stays true."""
    names = list(project.settings.sensor_places)
    thumb_turn_deg = 50 if project.settings.glove.side == "right" else -50
    hand = SimulatedHand(0, SensorErrors(crooked_deg=6), names, thumb_turn_deg)
    return _motion(project, hand.perform(movement, seconds, FEED_RATE_HZ["glove"]))


def start_feed(board: SimulatedBoard, project: Project, path: Path | None, repeat: bool = False) -> float:
    """Restart the board on a recording or a simulated wearer, after a rest to calibrate in. Returns its seconds."""
    rate_hz = FEED_RATE_HZ[project.settings.app]
    if path:
        recording = read_recording(path)
        motion = resample(recording, _motion(project, recording), rate_hz).values
        rest = motion[0] * np.tile([1, 1, 1, 0, 0, 0], motion.shape[1] // 6)
        motion = np.vstack([np.tile(rest, (_REST_S * rate_hz, 1)), motion])
    else:
        motion = act_out(project, [("", _REST_S), *_SHOWS[project.settings.app]])
    board.perform(motion, rate_hz, repeat)
    return np.inf if repeat else len(motion) / rate_hz


def _motion(project: Project, recording: Recording) -> Floats:
    return np.hstack([recording.motion(f"{name}." if name else "") for name in project.settings.sensor_places])
