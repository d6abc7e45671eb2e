"""The head's pose for opentrack's "UDP over network" input: six doubles, of which position is zero."""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import INDEX, QUATERNION
from kinekit_fw.loop import Output
from kinekit_fw.motion.fixed import atan2, root
from kinekit_fw.radio.numbers import multiply, put_double
from kinekit_fw.rig import Rig

_PACKET_BYTES = const(48)


@micropython.viper
def _write_angles(packet: object, turn: ptr32) -> object:
    """Yaw to the right, pitch up and roll to the right."""
    w = turn[0]
    x = turn[1]
    y = turn[2]
    z = turn[3]
    level = w * w + x * x - y * y - z * z >> 2
    upright = w * w - x * x - y * y + z * z >> 2
    rolled = w * x + y * z >> 1
    cosine = int(root((upright >> 14) * (upright >> 14) + (rolled >> 14) * (rolled >> 14)))
    put_double(packet, 24, 0 - int(atan2(w * z + x * y >> 1, level)), 16)
    put_double(packet, 32, 0 - int(atan2(w * y - x * z >> 15, cosine)), 16)
    put_double(packet, 40, atan2(rolled, upright), 16)


class Opentrack(Output):
    """Angles are from the first pose, which takes out the sensor's own tilt."""

    def __init__(self, rig: Rig) -> None:
        self._channel = rig.wifi.channel(rig.settings["opentrack"]["server"])
        self._signals = rig.signals
        self._packet = bytearray(_PACKET_BYTES)
        self._undo_first = array("i", [0] * 4)
        self._turn = array("i", [0] * 4)
        self._index = 0

    def update(self) -> None:
        pose = self._signals["pose"]
        if pose[INDEX] == self._index:
            return
        if not self._index:
            for part in range(4):
                self._undo_first[part] = -pose[QUATERNION + part] if part else pose[QUATERNION]
        self._index = pose[INDEX] or -1
        multiply(self._turn, pose, self._undo_first)
        _write_angles(self._packet, self._turn)
        self._channel.send(self._packet, _PACKET_BYTES)
