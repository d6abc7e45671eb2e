"""A limb's signals, 25 times a second.

`values` is x y z of: acceleration without gravity (mm/s²), velocity (mm/s) and position (mm), all in a level frame that
keeps the sensor's average heading; then rates (tenths of °/s) and the up direction (1,024 to 1), in the sensor's own.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import GYRO, reading_at
from kinekit_fw.motion import gyro_offset
from kinekit_fw.motion.fixed import atan2, rotate
from kinekit_fw.motion.orientation import Orientation

_HISTORY = const(256)
_HALF_TURN = const(180 << 16)
_SETTLED_FRAMES = const(250)
_QUATERNION = const(9)  # in a rotation's array

# The state array.
_SUMS = const(0)  # of world acceleration and of rates, then their count
_HEADING = const(7)
_AGE = const(8)
_NEWEST = const(9)


@micropython.viper
def _accumulate(state: ptr32, rotation: ptr32, sample: ptr32, at: int) -> object:
    for axis in range(3):
        total = 0
        for part in range(3):
            total += rotation[3 * axis + part] * (sample[at + part] >> 4)
        state[_SUMS + axis] += total >> 13  # Q12 g
        state[_SUMS + 3 + axis] += sample[at + int(GYRO) + axis]
    state[_SUMS + 6] += 1


@micropython.viper
def _finish(state: ptr32, rotation: ptr32, values: object, history: ptr16) -> object:
    out = ptr32(values)  # type: ignore[arg-type]
    count = state[_SUMS + 6]
    state[_SUMS + 2] -= 4096 * count
    for axis in range(3):
        value = state[_SUMS + axis] // count * 613 >> 8
        out[axis] = 20_000 if value > 20_000 else -20_000 if value < -20_000 else value
        out[9 + axis] = state[_SUMS + 3 + axis] // count * 625 >> 13
        out[12 + axis] = rotation[6 + axis] >> 5
    for at in range(7):
        state[_SUMS + at] = 0
    twist = 2 * int(atan2(rotation[_QUATERNION + 3] >> 2, rotation[_QUATERNION] >> 2))
    if state[_AGE] < _SETTLED_FRAMES:
        state[_AGE] += 1
    turn = (twist - state[_HEADING] + _HALF_TURN) % (2 * _HALF_TURN) - _HALF_TURN
    state[_HEADING] = (state[_HEADING] + turn // state[_AGE]) % (2 * _HALF_TURN)
    rotate(values, 0, 0 - state[_HEADING])
    before = state[_NEWEST]
    state[_NEWEST] = before + 1 & _HISTORY - 1
    for axis in range(3):
        out[axis] = out[axis] + history[axis * _HISTORY + before] - 32768 >> 1  # a low-pass at 3 Hz
        history[axis * _HISTORY + state[_NEWEST]] = out[axis] + 32768


@micropython.viper
def _integrate(history: ptr16, newest: int, period: int, out: ptr32) -> object:
    """Over one period, acceleration, velocity and position each average zero. Taking off those means removes drift."""
    for axis in range(3):
        total = 0
        for age in range(period):
            total += history[axis * _HISTORY + (newest - age & _HISTORY - 1)]
        mean = (total << 2) // period
        # Backwards from now, where both are zero. Velocity is in hundredths of mm/s.
        velocity = 0
        velocities = 0
        position = 0
        positions = 0
        for age in range(period):
            velocities += velocity >> 2
            positions += position >> 6
            velocity -= (history[axis * _HISTORY + (newest - age & _HISTORY - 1)] << 2) - mean
            position -= velocity >> 2
        drift = velocities // period
        # The position is carried a frame and a half on, which the averaging and the low-pass have cost.
        out[3 + axis] = 0 - drift // 25
        out[6 + axis] = 0 - (positions // period + (drift * (period + 2) >> 7)) * 64 // 625


@micropython.viper
def _to_sensor(rotation: ptr32, vector: ptr32) -> object:
    x = vector[0]
    y = vector[1]
    z = vector[2]
    for axis in range(3):
        vector[axis] = rotation[axis] * x + rotation[3 + axis] * y + rotation[6 + axis] * z >> 15


class Limb:
    def __init__(self, sensor: int) -> None:
        self.values = array("i", [0] * 15)
        self._at = reading_at(sensor)
        self._orientation = Orientation()
        self._offsets = gyro_offset.new_state()
        self._state = array("i", [0] * 10)
        self._history = array("H", b"\x00\x80" * (3 * _HISTORY))

    def step(self, sample: array[int], dt_us: int) -> None:
        gyro_offset.remove(self._offsets, sample, self._at, dt_us)
        self._orientation.step(sample, self._at, dt_us)
        _accumulate(self._state, self._orientation.rotation, sample, self._at)

    def finish_frame(self, period_frames: int) -> None:
        """With a period of 0, velocity and position are left out."""
        _finish(self._state, self._orientation.rotation, self.values, self._history)
        if period_frames:
            _integrate(self._history, self._state[_NEWEST], min(period_frames, _HISTORY), self.values)

    def to_sensor(self, vector: array[int]) -> None:
        """Turn a vector of the level frame into the sensor's."""
        rotate(vector, 0, self._state[_HEADING])
        _to_sensor(self._orientation.rotation, vector)
