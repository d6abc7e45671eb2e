"""From a head's turning to pixels: smoothed, parked while the head rests, and accelerated.

Rates are 16.384 to the °/s, and angles those times milliseconds. A pair of words is across, then down.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.control import activity

# The state array.
PIXELS = const(0)  # of this sample
TURN = const(2)  # of this sample, smoothed
AIM = const(4)  # what has moved the pointer in this sample
_FIRST_LAG = const(6)
_SECOND_LAG = const(8)
_FRACTION = const(10)
_SLACK = const(12)  # turned since it was parked; while it is free, turned since _SETTLING_MS began
_SPEED = const(14)  # smoothed
IS_FREE = const(15)
_SETTLING_MS = const(16)
_WITHHELD = const(17)  # pixels down
_WITHHOLD_MS = const(18)
_AIMING_MS = const(19)  # left of _CORRECTING_MS
_EXCESS_SPEED = const(20)  # over _BOOST_FROM
GAIN = const(21)  # pixels a degree, Q4. `halt` keeps all from here on
_CALM = const(22)  # how far the tremor's rate is below _FULL_TREMOR, Q8
_SLOW_LAG_MS = const(23)
_BOOST = const(24)  # what the quickest movement adds to the gain, Q8
_AWAITS_NODS = const(25)
_DRIFT_RATE = const(26)  # a steady turn up to this does not free it

_DPS = const(16)
_YAW_BIAS = const(-1)  # that level rate has been rounded down twice
_DEGREE = const(16_384)
_FASTEST = const(8191)
_LARGEST_STEP = const(40 << 10)  # 40°, which the highest gain does not overflow
_PIXEL_BITS = const(14)
_HALF_PIXEL = const(1 << _PIXEL_BITS - 1)
_QUICK_LAG_MS = const(20)
_HALVING_SPEED = const(20 * _DPS)  # of the lag
_FULL_TREMOR = const(24 * _DPS << 8)  # gets all of the smoothing
_TREMOR_RISE = const(8)  # a millisecond: 2 °/s², so that aiming hardly counts
_TREMOR_FALL = const(24)
_BOOST_FROM = const(24 * _DPS)
_BOOST_SPAN = const(40 * _DPS)
_FREEING_ANGLE = const(_DEGREE)
_FREEING_SPEED = const(4 * _DPS)
_AIMING_SPEED = const(8 * _DPS)
_CORRECTING_MS = const(4000)  # after that speed, the smallest corrections have to get through
_PARKING_MS = const(800)
_SWAY_ANGLE = const(_DEGREE * 3 // 10)
_FOLLOWED_DRIFT = const(5)  # 0.3 °/s
_UNFOLLOWED_DRIFT = const(20)  # 1.2 °/s
_NOD_RATE = const(50 * _DPS)
_NOD_TURN_RATE = const(6 * _DPS)
_NOD_MS = const(600)  # from its last quick moment until it counts. A head at rest waits a quarter of that


def new_state(lag_ms: int, boost: int, awaits_nods: bool, is_drift_followed: bool) -> array[int]:
    drift_rate = _FOLLOWED_DRIFT if is_drift_followed else _UNFOLLOWED_DRIFT
    return array("i", [0] * _SLOW_LAG_MS + [lag_ms, boost, awaits_nods, drift_rate])


@micropython.viper
def halt(state: ptr32) -> object:
    for word in range(GAIN):
        state[word] = 0


@micropython.viper
def length(first: int, second: int) -> int:
    """Of that vector, to within 7%."""
    first = first if first > 0 else 0 - first
    second = second if second > 0 else 0 - second
    return first + (3 * second >> 3) if first > second else second + (3 * first >> 3)


@micropython.viper
def update(state_array: object, level_rates: object, activity_state: object, dt_ms: int) -> object:
    _smooth(state_array, level_rates, dt_ms)
    _park(state_array, dt_ms)
    _scale(state_array)
    _withhold(state_array, activity_state, dt_ms)


@micropython.viper
def _smooth(state: ptr32, level_rates: ptr32, dt_ms: int) -> object:
    """Two lags in a row. They shorten with the speed that comes out of them, which a tremor hardly raises.

    Once the pointer is free, a head with no tremor gets a fifth of them. The tremor is the lower quartile of the rates
    that they remove.
    """
    lag_ms = state[_SLOW_LAG_MS]
    if state[IS_FREE]:
        lag_ms -= 4 * lag_ms * state[_CALM] // (5 * _FULL_TREMOR)
    lag_ms = _QUICK_LAG_MS + lag_ms * _HALVING_SPEED // (_HALVING_SPEED + state[_SPEED]) + dt_ms
    for axis in range(2):
        rate = level_rates[int(activity.PITCH)] if axis else _YAW_BIAS - level_rates[int(activity.YAW)]
        rate = _FASTEST if rate > _FASTEST else 0 - _FASTEST if rate < 0 - _FASTEST else rate
        urge = 7 * state[_SECOND_LAG + axis] >> 4  # a damping ratio of 0.78, which settles sooner than 1
        step = (state[_FIRST_LAG + axis] + rate * dt_ms + urge + (lag_ms >> 1)) // lag_ms * dt_ms
        state[_FIRST_LAG + axis] += rate * dt_ms - step
        state[TURN + axis] = (state[_SECOND_LAG + axis] + step + (lag_ms >> 1)) // lag_ms * dt_ms
        state[_SECOND_LAG + axis] += step - state[TURN + axis]
    state[_SPEED] = int(length(state[TURN], state[TURN + 1])) // dt_ms
    # The head's own speed has the tremor in it, and the pointer's has its catching up.
    speed = int(length(level_rates[int(activity.YAW)], level_rates[int(activity.PITCH)]))
    state[_EXCESS_SPEED] = (speed if speed < state[_SPEED] else state[_SPEED]) - _BOOST_FROM
    across = level_rates[int(activity.YAW)] + state[TURN] // dt_ms
    removed = int(length(across, level_rates[int(activity.PITCH)] - state[TURN + 1] // dt_ms))
    is_shaking = removed << 8 > _FULL_TREMOR - state[_CALM]
    calm = state[_CALM] - _TREMOR_RISE * dt_ms if is_shaking else state[_CALM] + _TREMOR_FALL * dt_ms
    state[_CALM] = 0 if calm < 0 else _FULL_TREMOR if calm > _FULL_TREMOR else calm


@micropython.viper
def _park(state: ptr32, dt_ms: int) -> object:
    """A parked pointer ignores sway and drift. What frees it is then made up for, so slow aiming is not lost."""
    is_free = state[IS_FREE]
    for axis in range(2):
        state[AIM + axis] = is_free * state[TURN + axis]
        state[_SLACK + axis] += state[TURN + axis]
        if not is_free:
            state[_SLACK + axis] -= state[_SLACK + axis] * state[_DRIFT_RATE] * dt_ms + (_DEGREE >> 1) >> 14
    slack = int(length(state[_SLACK], state[_SLACK + 1]))
    if is_free:
        state[_SETTLING_MS] += dt_ms
        if state[_SPEED] > _AIMING_SPEED:
            state[_AIMING_MS] = _CORRECTING_MS
        elif state[_AIMING_MS] > 0:
            state[_AIMING_MS] -= dt_ms
        if slack <= _SWAY_ANGLE + state[_DRIFT_RATE] * _PARKING_MS:
            if state[_SETTLING_MS] < _PARKING_MS or state[_AIMING_MS] > 0:
                return None
            state[IS_FREE] = 0
    elif slack > _FREEING_ANGLE or state[_SPEED] > _FREEING_SPEED:
        state[IS_FREE] = 1
        state[AIM] = state[_SLACK]
        state[AIM + 1] = state[_SLACK + 1]
    else:
        return None
    state[_SLACK] = 0
    state[_SLACK + 1] = 0
    state[_SETTLING_MS] = 0


@micropython.viper
def _scale(state: ptr32) -> object:
    excess = state[_EXCESS_SPEED]
    excess = 0 if excess < 0 else _BOOST_SPAN if excess > _BOOST_SPAN else excess
    gain = state[GAIN] * (256 + state[_BOOST] * excess // _BOOST_SPAN) >> 8
    for axis in range(2):
        step = state[AIM + axis] + 8 >> 4
        step = _LARGEST_STEP if step > _LARGEST_STEP else 0 - _LARGEST_STEP if step < 0 - _LARGEST_STEP else step
        due = state[_FRACTION + axis] + step * gain
        state[PIXELS + axis] = due + _HALF_PIXEL >> _PIXEL_BITS
        state[_FRACTION + axis] = due - (state[PIXELS + axis] << _PIXEL_BITS)


@micropython.viper
def _withhold(state: ptr32, activity_state: ptr32, dt_ms: int) -> object:
    """What may be a nod is sent only once it has proved to be none.

    Taking it back would not do: the screen's edge, and a computer's own acceleration, spoil the way back.
    """
    pitch = int(length(activity_state[int(activity.RATES) + int(activity.PITCH)] >> 4, 0))
    yaw = int(length(activity_state[int(activity.RATES) + int(activity.YAW)] >> 4, 0))
    if state[_AWAITS_NODS] and pitch > _NOD_RATE and pitch > 2 * yaw:
        state[_WITHHOLD_MS] = _NOD_MS
    if state[_WITHHOLD_MS] > 0:
        state[_WITHHOLD_MS] -= dt_ms if pitch > _NOD_TURN_RATE else 4 * dt_ms
        state[_WITHHELD] = (state[_WITHHELD] + state[PIXELS + 1] + 0x8000 & 0xFFFF) - 0x8000
        state[PIXELS + 1] = 0
    elif state[_WITHHELD]:
        share = state[_WITHHELD] * dt_ms + (63 if state[_WITHHELD] > 0 else 0) >> 6
        state[_WITHHELD] -= share
        state[PIXELS + 1] += share
