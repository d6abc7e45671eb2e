"""What a classifier sees of a sample. kinekit.learning.features is the host's twin, equal bit for bit."""

from array import array

import micropython
from micropython import const

_UNIT = const(4096)  # length of the up vector
_FREE_FALL = const(128)  # 1/8 g: below this, the accelerometer does not say where up is
_KNEE = const(98)  # 6 °/s: slower turning is noise and sway, and shows no direction

# The state array: six running sums, the ring's position and length, then the ring of six values a sample.
_POSITION = const(6)
_WINDOW = const(7)
_RING = const(8)


@micropython.viper
def motion(state: ptr32, sample: ptr32, features: ptr32) -> object:
    """Roll, pitch and yaw shares of the recent turning, its level, then the direction of up.

    Rates are first turned into a level frame, so the angle at which the sensor sits drops out.
    """
    window = state[_WINDOW]
    slot = _RING + 6 * state[_POSITION]
    state[_POSITION] += 1
    if state[_POSITION] == window:
        state[_POSITION] = 0

    for axis in range(3):
        state[axis] += sample[1 + axis] - state[slot + axis]
        state[slot + axis] = sample[1 + axis]
    up_x = (state[0] // window) >> 4  # 1024 to the g
    up_y = (state[1] // window) >> 4
    up_z = (state[2] // window) >> 4
    squared = up_x * up_x + up_y * up_y + up_z * up_z
    length = 0
    bit = 1 << 14
    while bit:
        trial = length | bit
        if trial * trial <= squared:
            length = trial
        bit >>= 1
    if length < _FREE_FALL:
        up_x = 0
        up_y = 0
        up_z = _UNIT
    else:
        up_x = up_x * _UNIT // length
        up_y = up_y * _UNIT // length
        up_z = up_z * _UNIT // length
    features[4] = up_x >> 2
    features[5] = up_y >> 2
    features[6] = up_z >> 2

    # Only magnitudes are kept, so down serves as well as up, and keeps the divisor away from zero.
    if up_z < 0:
        up_x = 0 - up_x
        up_y = 0 - up_y
        up_z = 0 - up_z
    rate_x = sample[4] >> 3  # 16.384 to the °/s
    rate_y = sample[5] >> 3
    rate_z = sample[6] >> 3
    yaw = (rate_x * up_x + rate_y * up_y + rate_z * up_z) >> 12
    lean = (yaw + rate_z) * _UNIT // (_UNIT + up_z)  # of the shortest rotation that takes up to z
    features[0] = rate_x - (up_x * lean >> 12)
    features[1] = rate_y - (up_y * lean >> 12)
    features[2] = yaw

    total = _KNEE
    for axis in range(3):
        speed = features[axis]
        if speed < 0:
            speed = 0 - speed
        state[3 + axis] += speed - state[slot + 3 + axis]
        state[slot + 3 + axis] = speed
        features[axis] = state[3 + axis] // window
        total += features[axis]
    for axis in range(3):
        features[axis] = (features[axis] << 10) // total

    # 256 to the octave above the knee, in straight lines between the powers of two.
    ratio = (total << 8) // _KNEE
    octaves = 0
    while ratio >= 512:
        ratio >>= 1
        octaves += 1
    features[3] = (octaves << 8) + ratio - 256


@micropython.viper
def raw(state: ptr32, sample: ptr32, features: ptr32) -> object:
    """The six values as they come."""
    for axis in range(6):
        features[axis] = sample[1 + axis]


def new_state(window_samples: int) -> array[int]:
    """The state of `motion`, for a window of at most 256 samples."""
    state = array("i", [0] * (_RING + 6 * window_samples))
    state[_WINDOW] = window_samples
    return state
