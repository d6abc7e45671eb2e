"""How one sensor's turning divides into roll, pitch and yaw. kinekit.methods.classifier.features is the host's twin."""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import FIRST_READING, GYRO
from kinekit_fw.loop import Stage
from kinekit_fw.motion.fixed import root
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The features. The first three are the shares of roll, pitch and yaw, Q10.
_LEVEL = const(3)
_SIDE = const(4)
_UP = const(5)
_FEATURE_COUNT = const(8)

_LEVELLING_MS = const(800)  # the window, where no model has one
_UNIT = const(4096)  # length of the up vector
_FREE_FALL = const(128)  # 1/8 g: below this, the accelerometer does not say where up is
_KNEE = const(98)  # 6 °/s: slower turning is noise and sway, and shows no direction
_OCTAVE = const(256)
_WHOLE = const(1024)
# Rolls are in 1024ths of a degree.
_UPRIGHT = const(8 << 10)
_ROLL_PER_LEAN = const(14)  # for small angles: 57.3 * 1024 / _UNIT
_ROLL_PER_TWO_COUNTS = const(125)  # a second: 2 * 1024 / 16.384
_QUICK_WINDOWS_SHIFT = const(3)  # upright is learned in 8 windows while the head is near it,
_SLOW_WINDOWS_SHIFT = const(7)  # and else in 128

# A slot of the ring, and the sums over the ring at the start of the state array.
_ACCELERATION = const(0)
_SPEEDS = const(3)
_ROLLS = const(6)
_SLOT_WORDS = const(7)
# The rest of the state array.
_POSITION = const(7)
_WINDOW = const(8)
_RATE_HZ = const(9)
_ROLL = const(10)
_NEUTRAL = const(11)  # the roll that gravity shows when the head is upright, Q10
_AGE = const(12)
_RATES = const(13)  # of this sample in the level frame, 16.384 to the °/s
_AT = const(16)  # where the sensor's values are in a sample
_RING = const(17)


@micropython.viper
def motion(state: ptr32, sample: ptr32, features: ptr32) -> object:
    """Rates are first turned into a level frame, so the angle at which the sensor sits drops out."""
    at = state[_AT]
    window = state[_WINDOW]
    slot = _RING + _SLOT_WORDS * state[_POSITION]
    state[_POSITION] += 1
    if state[_POSITION] == window:
        state[_POSITION] = 0
    for axis in range(3):
        state[_ACCELERATION + axis] += sample[at + axis] - state[slot + _ACCELERATION + axis]
        state[slot + _ACCELERATION + axis] = sample[at + axis]

    up_x = (state[_ACCELERATION] // window) >> 4  # 1024 to the g
    up_y = (state[_ACCELERATION + 1] // window) >> 4
    up_z = (state[_ACCELERATION + 2] // window) >> 4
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
    leaning = up_y * _ROLL_PER_LEAN
    # Down serves as well as up, and keeps the divisor away from zero.
    if up_z < 0:
        up_x = 0 - up_x
        up_y = 0 - up_y
        up_z = 0 - up_z

    rate_x = sample[at + int(GYRO)] >> 3
    rate_y = sample[at + int(GYRO) + 1] >> 3
    rate_z = sample[at + int(GYRO) + 2] >> 3
    yaw = (rate_x * up_x + rate_y * up_y + rate_z * up_z) >> 12
    lean = (yaw + rate_z) * _UNIT // (_UNIT + up_z)  # of the shortest rotation that takes up to z
    state[_RATES] = rate_x - (up_x * lean >> 12)
    state[_RATES + 1] = rate_y - (up_y * lean >> 12)
    state[_RATES + 2] = yaw

    total = _KNEE
    for axis in range(3):
        speed = state[_RATES + axis]
        if speed < 0:
            speed = 0 - speed
        state[_SPEEDS + axis] += speed - state[slot + _SPEEDS + axis]
        state[slot + _SPEEDS + axis] = speed
        features[axis] = state[_SPEEDS + axis] // window
        total += features[axis]
    for axis in range(3):
        features[axis] = features[axis] * _WHOLE // total

    # Octaves above the knee, in straight lines between the powers of two.
    ratio = total * _OCTAVE // _KNEE
    octaves = 0
    while ratio >= 2 * _OCTAVE:
        ratio >>= 1
        octaves += 1
    features[_LEVEL] = (octaves - 1) * _OCTAVE + ratio

    # The roll from upright: the gyroscope's, drawn towards gravity's. Upright is the first pose, then the usual one.
    roll = state[_ROLL]
    if state[_AGE] < window:
        state[_AGE] += 1
        state[_NEUTRAL] = leaning << 10
    else:
        shift = _QUICK_WINDOWS_SHIFT if roll > 0 - _UPRIGHT and roll < _UPRIGHT else _SLOW_WINDOWS_SHIFT
        state[_NEUTRAL] += ((leaning << 10) - state[_NEUTRAL]) // (window << shift)
    turn = state[_RATES] * _ROLL_PER_TWO_COUNTS // (2 * state[_RATE_HZ])
    roll += turn + (leaning - (state[_NEUTRAL] >> 10) - roll) // window
    state[_ROLL] = roll
    state[_ROLLS] += roll - state[slot + _ROLLS]
    state[slot + _ROLLS] = roll
    # With its mean added, the side stays clear while the head comes back.
    roll = roll + state[_ROLLS] // window >> 2
    features[_SIDE] = features[0] * (_WHOLE if roll > _WHOLE else 0 - _WHOLE if roll < 0 - _WHOLE else roll) >> 10


def new_state(window_samples: int, rate_hz: int, at: int = FIRST_READING) -> array[int]:
    """For a window of up to a second."""
    state = array("i", [0] * (_RING + _SLOT_WORDS * window_samples))
    state[_WINDOW] = window_samples
    state[_RATE_HZ] = rate_hz
    state[_AT] = at
    return state


class Motion(Stage):
    """A classifier's input. It is also a stage, where the controller needs the level rates and no classifier does."""

    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self.features = array("i", [0] * _FEATURE_COUNT)
        self.state = new_state(model["motion_samples"], rig.rate_hz, model["places"][0])
        self._kernel = motion  # so that it goes with the last instance
        self.level_rates = memoryview(self.state)[_RATES : _RATES + 3]
        rig.signals.setdefault("level_rates", self.level_rates)

    def step(self, sample: array[int]) -> bool:
        self._kernel(self.state, sample, self.features)
        return True


def level_rates(rig: Rig) -> Motion | None:
    """The stage that gives the signal "level_rates", unless a classifier's input already does."""
    if "level_rates" in rig.signals:
        return None
    return Motion(rig, {"motion_samples": _LEVELLING_MS * rig.rate_hz // 1000, "places": [FIRST_READING]})
