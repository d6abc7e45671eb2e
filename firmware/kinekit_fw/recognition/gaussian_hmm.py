"""Left-to-right Gaussian HMMs on the shape of a movement. The host's `gestures.shape` is the twin of `_describe`.

The path is the rotation from its first pose, so heading drops out. Points at equal distances along it drop speed, and
scaling drops size. Each step has its progress and the whole path's straightness, then a place and a direction for each
of five signals: x, y, z, the tilt, and the turn about the vertical. All are Q10.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root
from kinekit_fw.recognition.hmms import Hmms
from kinekit_fw.recognition.trail import Trail, path_length
from kinekit_fw.recognition.viterbi import viterbi

_STEPS = const(24)
_FEATURES = const(12)
_LIMIT = const(2048)


@micropython.viper
def _resample(ring: ptr16, first: int, count: int, mask: int, length: int, points: ptr32) -> object:
    """Leaves x, y and z of each point, Q13."""
    w0 = ring[5 * first] - 32768
    x0 = ring[5 * first + 1] - 32768
    y0 = ring[5 * first + 2] - 32768
    z0 = ring[5 * first + 3] - 32768
    frame = 1
    passed = 0
    for point in range(_STEPS + 1):
        due = length * point // _STEPS
        after = 5 * (first + frame & mask)
        while frame < count - 1 and passed + ring[after + 4] < due:
            passed += ring[after + 4]
            frame += 1
            after = 5 * (first + frame & mask)
        before = 5 * (first + frame - 1 & mask)
        share = (due - passed << 8) // (ring[after + 4] + 1)
        at = 5 * point
        for part in range(4):
            points[at + part] = ring[before + part] - 32768 + ((ring[after + part] - ring[before + part]) * share >> 8)
        w = points[at]
        x = points[at + 1]
        y = points[at + 2]
        z = points[at + 3]
        points[at] = w0 * x - x0 * w - y0 * z + z0 * y >> 15
        points[at + 1] = w0 * y - y0 * w - z0 * x + x0 * z >> 15
        points[at + 2] = w0 * z - z0 * w - x0 * y + y0 * x >> 15
        x = points[at]
        y = points[at + 1]
        z = points[at + 2]
        about = x * (x0 * z0 - w0 * y0 >> 13) + y * (y0 * z0 + w0 * x0 >> 13)
        about = about + z * (16384 - (x0 * x0 + y0 * y0 >> 13)) >> 14
        points[at + 3] = int(root(x * x + y * y + z * z - about * about))
        points[at + 4] = about


@micropython.viper
def _describe(points: ptr32, features: ptr32) -> object:
    for signal in range(5):
        total = 0
        for point in range(_STEPS + 1):
            total += points[5 * point + signal]
        for point in range(_STEPS + 1):
            points[5 * point + signal] -= total // (_STEPS + 1)
    farthest = 0
    stride = 0
    for point in range(1, _STEPS + 1):
        square = 0
        step = 0
        for at in range(5 * point, 5 * point + 3):
            square += points[at] * points[at]
            step += (points[at] - points[at - 5]) * (points[at] - points[at - 5])
        farthest = square if square > farthest else farthest
        stride += int(root(step))
    size = int(root(farthest)) + 1
    stride = stride // _STEPS + 1
    for point in range(_STEPS):
        features[0] = (point << 10) // _STEPS
        features[1] = (size << 11) // (stride * _STEPS)
        for signal in range(5):
            at = 5 * point + 5 + signal
            features[2 + 2 * signal] = (points[at] << 10) // size
            features[3 + 2 * signal] = (points[at] - points[at - 5] << 10) // stride
        for at in range(_FEATURES):
            if features[at] > _LIMIT:
                features[at] = _LIMIT
            elif features[at] < 0 - _LIMIT:
                features[at] = 0 - _LIMIT
        features = ptr32(uint(features) + 4 * _FEATURES)


class GaussianHmms(Hmms):
    def __init__(self, table: bytes, states: int, feature_count: int, gates: tuple[tuple[int, int], ...]) -> None:
        super().__init__(gates)
        self._table = table
        self._states = states
        self._feature_count = feature_count
        self._points = array("i", bytearray(20 * (_STEPS + 1)))
        self._features = array("i", bytearray(4 * _STEPS * _FEATURES))
        self._costs = array("i", bytearray(4 * states))

    def _observe(self, trail: Trail, first: int, count: int) -> bool:
        length = path_length(trail.ring, first, count, trail.mask)
        _resample(trail.ring, first, count, trail.mask, length, self._points)
        _describe(self._points, self._features)
        return True

    def _cost(self, gesture: int) -> int:
        return viterbi(self._table, gesture, self._states, self._feature_count, self._features, self._costs)
