"""What a classifier sees of a sample. kinekit.learning.features is the host's twin, equal bit for bit."""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root

# What `motion` writes: shares of roll, pitch and yaw, their level, the side, and the direction of up.
_LEVEL = const(3)
_SIDE = const(4)
_UP = const(5)

_UNIT = const(4096)  # length of the up vector
_FREE_FALL = const(128)  # 1/8 g: below this, the accelerometer does not say where up is
_KNEE = const(98)  # 6 °/s: slower turning is noise and sway, and shows no direction
_UPRIGHT = const(8 << 10)  # rolls are in 1024ths of a degree

# The state array. The sums are over the ring, which has seven values a sample: acceleration, speeds and roll.
_POSITION = const(7)
_WINDOW = const(8)
_RATE_HZ = const(9)
_ROLL = const(10)
_NEUTRAL = const(11)  # the roll that gravity shows when the head is upright, Q10
_AGE = const(12)
RATES = const(13)  # of this sample in the level frame, 16.384 to the °/s, for later stages
_RING = const(16)


@micropython.viper
def motion(state: ptr32, sample: ptr32, features: ptr32) -> object:
    """Rates are first turned into a level frame, so the angle at which the sensor sits drops out."""
    window = state[_WINDOW]
    slot = _RING + 7 * state[_POSITION]
    state[_POSITION] += 1
    if state[_POSITION] == window:
        state[_POSITION] = 0

    for axis in range(3):
        state[axis] += sample[1 + axis] - state[slot + axis]
        state[slot + axis] = sample[1 + axis]
    up_x = (state[0] // window) >> 4  # 1024 to the g
    up_y = (state[1] // window) >> 4
    up_z = (state[2] // window) >> 4
    length = int(root(up_x * up_x + up_y * up_y + up_z * up_z))
    if length < _FREE_FALL:
        up_x = 0
        up_y = 0
        up_z = _UNIT
    else:
        up_x = up_x * _UNIT // length
        up_y = up_y * _UNIT // length
        up_z = up_z * _UNIT // length
    features[_UP] = up_x >> 2
    features[_UP + 1] = up_y >> 2
    features[_UP + 2] = up_z >> 2
    leaning = up_y * 14

    # Down serves as well as up, and keeps the divisor away from zero.
    if up_z < 0:
        up_x = 0 - up_x
        up_y = 0 - up_y
        up_z = 0 - up_z
    rate_x = sample[4] >> 3
    rate_y = sample[5] >> 3
    rate_z = sample[6] >> 3
    yaw = (rate_x * up_x + rate_y * up_y + rate_z * up_z) >> 12
    lean = (yaw + rate_z) * _UNIT // (_UNIT + up_z)  # of the shortest rotation that takes up to z
    state[RATES] = rate_x - (up_x * lean >> 12)
    state[RATES + 1] = rate_y - (up_y * lean >> 12)
    state[RATES + 2] = yaw

    total = _KNEE
    for axis in range(3):
        speed = state[RATES + axis]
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
    features[_LEVEL] = (octaves << 8) + ratio - 256

    # The roll from upright: the gyroscope's, drawn towards gravity's. Upright is the first pose, then the usual one.
    roll = state[_ROLL]
    if state[_AGE] < window:
        state[_AGE] += 1
        state[_NEUTRAL] = leaning << 10
    else:
        patience = window << 3 if roll > 0 - _UPRIGHT and roll < _UPRIGHT else window << 7
        state[_NEUTRAL] += ((leaning << 10) - state[_NEUTRAL]) // patience
    roll += state[RATES] * 125 // (2 * state[_RATE_HZ]) + (leaning - (state[_NEUTRAL] >> 10) - roll) // window
    state[_ROLL] = roll
    state[6] += roll - state[slot + 6]
    state[slot + 6] = roll
    # With its mean added, the side stays clear while the head comes back.
    roll = roll + state[6] // window >> 2
    features[_SIDE] = features[0] * (1024 if roll > 1024 else -1024 if roll < -1024 else roll) >> 10


@micropython.viper
def raw(sample: ptr32, features: ptr32) -> object:
    """The six values as they come."""
    for axis in range(6):
        features[axis] = sample[1 + axis]


def new_state(window_samples: int, rate_hz: int) -> array[int]:
    """The state of `motion`, for a window of up to a second."""
    state = array("i", [0] * (_RING + 7 * window_samples))
    state[_WINDOW] = window_samples
    state[_RATE_HZ] = rate_hz
    return state
