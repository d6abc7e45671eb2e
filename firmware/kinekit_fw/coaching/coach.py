"""The stage that cues the wearer. One motor runs at a time, and each cue is followed by its lag."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.coaching.follower import Follower
from kinekit_fw.coaching.matching import PHASES
from kinekit_fw.events import CYCLE
from kinekit_fw.layout import INDEX, PRESENT
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SETTLING_FRAMES = const(75)


def ring_motor(x: int, z: int) -> int:
    """Of four round the sensor's y axis, at +z, +x, -z and -x: the one on the side to move towards."""
    if abs(z) >= abs(x):
        return 0 if z > 0 else 2
    return 1 if x > 0 else 3


class Coach(Stage):
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._first_label: int = model["first_label"]
        self._cues = model["cues"]
        self._needs: int = model["needs"]
        self.follower = Follower(model, __import__(model["module"]).PATTERNS, rig.rate_hz)
        self._vector = array("i", (0, 0, 0))
        self._message = array("i", [0] * 10)
        self._index = self._quiet_samples = self._matched_frames = self._time_point = 0
        self._rate_hz = rig.rate_hz
        self._on_cue = rig.on_cue
        self._events = rig.events
        self._link = rig.link

    def step(self, sample: array[int]) -> bool:
        self._index = sample[INDEX]
        if self._quiet_samples:
            self._quiet_samples -= 1
        if sample[PRESENT] & self._needs != self._needs:  # half a wearer must not be corrected
            self._matched_frames = 0
            return True
        self.follower.step(sample)
        if self.follower.has_decided:
            self._respond()
        return True

    def _respond(self) -> None:
        follower = self.follower
        self._matched_frames = min(self._matched_frames + 1, _SETTLING_FRAMES) if follower.is_matched else 0
        if follower.is_cycle_over:
            self._link.send_numbers(protocol.CONFIDENCE, self._first_label + follower.label, follower.confidence())
        if follower.is_matched:
            self._send_state()
        if self._matched_frames == _SETTLING_FRAMES and not self._quiet_samples:
            self._correct()
        self._time_point = follower.time_point
        if follower.is_cycle_over:  # last, so that the host hears of a cycle before any command that comes of it
            self._notify_cycle()

    def _notify_cycle(self) -> None:
        follower = self.follower
        start = max(self._index - follower.period_frames() * self._rate_hz // protocol.FRAME_HZ, 0)
        self._events.notify(CYCLE, self._first_label + follower.label, start, self._index, follower.confidence())

    def _correct(self) -> None:
        follower, cues = self.follower, self._cues
        if cues["motor"] >= 0:  # tempo and range come first: until they are right, the path cannot be
            kind = -1
            if abs(follower.tempo - 256) > cues["tempo"]:
                kind = protocol.FASTER if follower.tempo < 256 else protocol.SLOWER
            elif abs(follower.range - 256) > cues["range"]:
                kind = protocol.LARGER if follower.range < 256 else protocol.SMALLER
            if kind >= 0:
                self._cue(kind, cues["motor"], cues["timing_lag"])
                return
        if cues["by_class"]:
            algorithm = cues["by_class"][follower.label]
        else:
            algorithm = protocol.TIMING if abs(follower.late_ms) > cues["switch_ms"] else protocol.PATH
        if algorithm == protocol.TIMING and abs(follower.late_ms) <= cues["dead_ms"]:
            algorithm = protocol.PATH  # or a fault too small to change the class would stay for ever
        if algorithm == protocol.PATH and cues["ring"]:
            self._correct_path()
        elif algorithm == protocol.TIMING and cues["timing_motor"] >= 0:
            self._correct_timing()

    def _correct_path(self) -> None:
        """A1."""
        vector, cues = self._vector, self._cues
        for axis in range(3):
            vector[axis] = min(max(-self.follower.error[axis], -2000), 2000)
        self.follower.limbs[cues["path_limb"]].to_sensor(vector)
        if vector[0] * vector[0] + vector[2] * vector[2] > cues["path_mm"] * cues["path_mm"]:
            self._cue(protocol.PATH, cues["ring"][ring_motor(vector[0], vector[2])], cues["path_lag"])

    def _correct_timing(self) -> None:
        """A2. If its moment has gone by, or falls in a lag, it comes round again in the next period."""
        follower, cues = self.follower, self._cues
        moment = cues["moments"][follower.late_ms > 0]
        passed = follower.time_point - self._time_point & PHASES - 1
        if 0 < (moment - self._time_point & PHASES - 1) <= passed < PHASES // 4:
            self._cue(protocol.TIMING, cues["timing_motor"], cues["timing_lag"])

    def _cue(self, kind: int, motor: int, lag_samples: int) -> None:
        self._quiet_samples = lag_samples
        for listener in self._on_cue:
            listener(kind, motor)
        self._link.send_numbers(protocol.CUE, self._index, kind, motor)

    def _send_state(self) -> None:
        follower, message = self.follower, self._message
        message[0] = self._index
        message[1] = follower.is_cycle_over
        message[2] = self._first_label + follower.label
        message[3] = follower.tempo
        message[4] = follower.range
        message[5] = follower.time_point
        message[6] = follower.late_ms
        for axis in range(3):
            message[7 + axis] = follower.error[axis]
        self._link.send(protocol.PRACTICE, message, 10)
