"""Orientation from a gyroscope and an accelerometer: sensor to a z-up world, with a heading that starts at zero.

Acceleration is averaged in the world's frame, where a limb's own accelerations cancel and gravity stays, and what is
left of it in the horizontal is turned away. The two lags make a Butterworth low-pass, as in Laidig and Seel's VQF.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import GYRO
from kinekit_fw.motion.fixed import root
from kinekit_fw.motion.rotation import new_rotation, turn

# Times are in seconds times 65,536. The lag that tilt is corrected with is a third of the filter's age.
_YOUNGEST = const(1 << 16)
_GROWN = const(9 << 16)
_COUNTS_PER_RADIAN = const(7510)  # a second
_CALM = const(30 * 131)  # the offset is learned only below this rate
_LARGEST_TRIM = const(2 * 131 << 16)
_QUATERNION = const(9)  # in a rotation's array

# The state array.
_RATES = const(0)  # for the next turn
_CORRECTION = const(3)  # in 64ths of a count
_TRIM = const(6)  # gyroscope offset that shows only in motion, Q16
_LEAN_X = const(9)  # averaged horizontal acceleration, Q26 g
_LEAN_Y = const(10)
_AGE = const(11)


@micropython.viper
def _step(state: ptr32, sample: ptr32, at: int, dt_us: int, state_array: object, rotation: object) -> object:
    for axis in range(3):
        rate = (sample[at + int(GYRO) + axis] << 6) - (state[_TRIM + axis] >> 10)
        state[_RATES + axis] = rate + state[_CORRECTION + axis]
    turn(rotation, 0, state_array, dt_us)

    matrix = ptr32(rotation)  # type: ignore[arg-type]
    x = sample[at] + 4 >> 3
    y = sample[at + 1] + 4 >> 3
    z = sample[at + 2] + 4 >> 3
    world_x = matrix[0] * x + matrix[1] * y + matrix[2] * z + 0x2000 >> 14  # Q12 g
    world_y = matrix[3] * x + matrix[4] * y + matrix[5] * z + 0x2000 >> 14

    dt = dt_us * 4295 + 0x8000 >> 16
    age = state[_AGE]
    if age < _GROWN:
        state[_AGE] = age + dt
    gain = (dt * 6 << 16) // age
    state[_LEAN_X] += (world_x - (state[_LEAN_X] + 0x2000 >> 14)) * gain >> 2
    state[_LEAN_Y] += (world_y - (state[_LEAN_Y] + 0x2000 >> 14)) * gain >> 2

    # Undoing the lean is a turn about the world's (y, -x, 0), at lean / lag.
    pace = (3 * _COUNTS_PER_RADIAN << 12) // (age >> 4)
    lean_x = state[_LEAN_X] + 0x800 >> 12  # Q14
    lean_y = state[_LEAN_Y] + 0x800 >> 12
    # Beyond a g the average is of movement, not of tilt.
    lean_x = 16384 if lean_x > 16384 else -16384 if lean_x < -16384 else lean_x
    lean_y = 16384 if lean_y > 16384 else -16384 if lean_y < -16384 else lean_y
    calm = age >= _GROWN and lean_x * lean_x + lean_y * lean_y < 800 * 800
    for axis in range(3):
        rate = sample[at + int(GYRO) + axis]
        if rate > _CALM or rate < 0 - _CALM:
            calm = False
    for axis in range(3):
        about = matrix[axis] * lean_y - matrix[3 + axis] * lean_x + 0x4000 >> 15
        correction = about * pace + 128 >> 8
        state[_CORRECTION + axis] = correction
        if calm:  # a correction that lasts is an offset; learn it over 32 s
            trim = state[_TRIM + axis] - (correction * dt + 1024 >> 11)
            if trim > 0 - _LARGEST_TRIM and trim < _LARGEST_TRIM:
                state[_TRIM + axis] = trim


@micropython.viper
def _narrow(rotation: ptr32, target: ptr32, at: int) -> object:
    for part in range(4):
        target[at + part] = rotation[_QUATERNION + part] + 0x4000 >> 15


def steps_per_sample(rate_hz: int) -> tuple[int, int]:
    """How many steps, of how many microseconds, keep each within 20 ms."""
    steps = (49 + rate_hz) // rate_hz
    return steps, 1_000_000 // (rate_hz * steps)


class Orientation:
    def __init__(self) -> None:
        self.rotation = new_rotation()
        self._state = array("i", [0] * 12)
        self._is_level = False  # the state's age would tell too, but takes longer to read

    def step(self, sample: array[int], at: int, dt_us: int) -> None:
        """Take ax ay az gx gy gz from sample[at:], up to 20 ms after the last."""
        if not self._is_level:
            self._level(sample, at)
            dt_us = 0
        _step(self._state, sample, at, dt_us, self._state, self.rotation)

    def write_quaternion(self, target: array[int], at: int) -> None:
        """Put w, x, y, z into target[at:], as Q15."""
        _narrow(self.rotation, target, at)

    def doubt(self) -> None:
        """Some turning was missed, so follow gravity quickly for a while."""
        self._state[_AGE] = _YOUNGEST

    def restart(self) -> None:
        """Level again from the next sample, with the heading at zero."""
        for word in range(len(self._state)):
            self._state[word] = 0
        self._is_level = False

    def forget_trim(self) -> None:
        """The offset has just been measured at rest."""
        for axis in range(3):
            self._state[_TRIM + axis] = 0

    def _level(self, sample: array[int], at: int) -> None:
        """Start with the shortest rotation that takes this acceleration to the vertical."""
        self._is_level = True
        self._state[_AGE] = _YOUNGEST
        x = sample[at] >> 4
        y = sample[at + 1] >> 4
        z = sample[at + 2] >> 4
        size = root(x * x + y * y + z * z)
        w = (size + z) >> 1
        x >>= 1
        y >>= 1
        if size and not w | x | y:
            y = 1  # exactly upside down
        while 0 < w + abs(x) + abs(y) < 4096:
            w <<= 1
            x <<= 1
            y <<= 1
        size = root(w * w + x * x + y * y)
        if size:
            self.rotation[_QUATERNION] = w * 32767 // size << 15
            self.rotation[_QUATERNION + 1] = y * 32767 // size << 15
            self.rotation[_QUATERNION + 2] = -x * 32767 // size << 15
            self.rotation[_QUATERNION + 3] = 0
