"""Cuts the turning about each axis into strokes, and measures each turn-round: a stroke and the one that undoes it.

Rates are 16.384 to the °/s, and angles 1,024 to the degree.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import FIRST_READING

_ROLL = const(0)
_PITCH = const(1)

_FASTEST = const(8191)  # 500 °/s
_SLOWEST = const(82)  # 5 °/s
_NUMBER_MASK = const(0xFFFF)
_WIDEST = const(360 << 10)
_LONGEST_MS = const(3000)
_WOBBLE = const(1536)  # 1.5°: going back less than this does not end a wide stroke
_LEANING = const(6 << 10)
_SMOOTHING_MS = const(10)
_HESITATION_MS = const(100)  # besides twice its width, a stroke may stop for so long and go on,
_HOLD_MS = const(1200)  # or for so long and be undone
_UNREST_MS = const(1536)
_FORCE_MS = const(80)
_USUAL_FORCE_MS = const(1280)
_JOLTS_MS = const(640)
_HARDEST_BLOW = const(8 << 16)
_VIGOROUS = const(1966)  # 120 °/s: from here on, the turning itself jolts the sensor,
_JOLTS_PER_RATE = const(12)  # by 0.15 g for each further 100 °/s
_MOST_UNREST = const(490)  # 30 °/s: what matters is how long the head moved, more than how fast

# The state array.
RATES = const(0)  # smoothed
UNREST = const(3)  # the mean speed of the last moments, Q8
JOLTS = const(4)  # how much the body has lately heaved or bounced: the mean change in squared acceleration, Q16
_FORCE = const(5)  # squared acceleration, without vibration
_USUAL_FORCE = const(6)
_PATIENCE = const(7)  # per cent: this wearer's pauses, against the usual
_AWAY = const(8)  # the side to which the head was left tilted, or 0
GAIN = const(9)  # of the rates, in 50ths
AXES = const(10)
# A stroke's words. An axis has those of its present stroke, then those of the last.
DIRECTION = const(0)  # 0 if there is no stroke
PEAK = const(1)
WIDTH_MS = const(2)  # its size over its peak: unlike its duration, this ignores a slow start
UNREST_BEFORE = const(3)
_SIZE = const(4)
_MS = const(5)
_PAUSE_BEFORE_MS = const(6)
_IS_RETURN = const(7)  # to upright
_TURN = const(8)  # about each of the three axes
_PATH = const(11)  # the same, whichever way it went
LAST = const(14)
# The rest of an axis's words.
NUMBER = const(28)  # changes with the stroke
_QUIET_MS = const(29)
_BACK = const(30)
MEASURES = const(31)
AXIS_WORDS = const(45)

# The measures. Their numbers are the reasons of a near miss. More is better in each, so some are negative.
_SMALLER = const(0)
_SLOWER_PEAK = const(1)
_SHARE = const(2)
_BALANCE = const(3)
_PAUSE = const(4)
_BRISKNESS = const(5)
_LARGER = const(6)
_LONGER_MS = const(7)
_OUTWARD = const(8)
_REST = const(9)
_ENDING = const(10)
_PURITY = const(11)
_STEADINESS = const(12)
_NARROWNESS = const(13)


def new_state(patience_per_cent: int) -> array[int]:
    state = array("i", [0] * (AXES + 3 * AXIS_WORDS))
    state[_PATIENCE] = patience_per_cent
    state[GAIN] = 50
    return state


@micropython.viper
def forget(state: ptr32, axis: int) -> object:
    at = AXES + axis * AXIS_WORDS
    for word in range(NUMBER):
        state[at + word] = 0
    state[at + NUMBER] = state[at + NUMBER] + 1 & _NUMBER_MASK


@micropython.viper
def follow(state: ptr32, rates: ptr32, sample: ptr32, dt_ms: int) -> bool:
    """False while there is no stroke, and was none a sample ago."""
    # How the head and the body move as a whole.
    speeds = 0
    force = 0
    for axis in range(3):
        force += (sample[int(FIRST_READING) + axis] >> 6) * (sample[int(FIRST_READING) + axis] >> 6)
        rate = rates[axis] * state[GAIN] // 50
        rate = _FASTEST if rate > _FASTEST else 0 - _FASTEST if rate < 0 - _FASTEST else rate
        rate = state[RATES + axis] + (rate - state[RATES + axis]) * dt_ms // (dt_ms + _SMOOTHING_MS)
        state[RATES + axis] = rate
        speeds += rate if rate > 0 else 0 - rate
    state[UNREST] += (((speeds if speeds < _MOST_UNREST else _MOST_UNREST) << 8) - state[UNREST]) * dt_ms // _UNREST_MS
    force = force if force < _HARDEST_BLOW else _HARDEST_BLOW
    if not state[_FORCE]:
        state[_FORCE] = force
        state[_USUAL_FORCE] = force
    state[_FORCE] += (force - state[_FORCE]) * dt_ms // _FORCE_MS
    jolt = state[_FORCE] - state[_USUAL_FORCE]
    if speeds < _VIGOROUS:
        state[_USUAL_FORCE] += jolt * dt_ms // _USUAL_FORCE_MS
    state[JOLTS] += ((jolt if jolt > 0 else 0 - jolt) - state[JOLTS]) * dt_ms // _JOLTS_MS

    is_busy = False
    for axis in range(3):
        at = AXES + axis * AXIS_WORDS
        direction = 1 if state[RATES + axis] > 0 else -1
        speed = direction * state[RATES + axis]
        is_moving = speed > _SLOWEST and speed > state[at + PEAK] >> 3
        if not (is_moving or state[at + DIRECTION]):
            continue
        is_busy = True
        is_back = is_moving and direction == 0 - state[at + DIRECTION]
        if is_back:
            state[at + _BACK] += speed * dt_ms >> 4
            if state[at + _BACK] < _WOBBLE and state[at + _BACK] < state[at + _SIZE] >> 3:
                continue
        if not is_moving:
            state[at + _QUIET_MS] += dt_ms
        patience_ms = 2 * state[at + WIDTH_MS] + (_HESITATION_MS if is_moving else _HOLD_MS)
        has_stopped = 100 * state[at + _QUIET_MS] > patience_ms * state[_PATIENCE]
        if not (is_moving or has_stopped):
            continue

        if is_back or has_stopped or not state[at + DIRECTION]:  # one stroke is over, and another may begin
            if axis == _ROLL and state[at + _SIZE] >= _LEANING:  # coming upright is no tilt to the other side
                state[at + _IS_RETURN] = int(state[at + DIRECTION] == 0 - state[_AWAY])
                others = state[at + _PATH + 1] + state[at + _PATH + 2] + 2 * state[at + LAST + _SIZE]
                state[_AWAY] = 0
                if state[at + _SIZE] > others and not (is_back or state[at + _IS_RETURN]):
                    state[_AWAY] = state[at + DIRECTION]
            for word in range(LAST):
                state[at + LAST + word] = state[at + word] if is_back else 0
                state[at + word] = 0
            state[at + NUMBER] = state[at + NUMBER] + 1 & _NUMBER_MASK
            if not is_moving:
                continue
            state[at + DIRECTION] = direction
            state[at + UNREST_BEFORE] = state[UNREST]
            state[at + _PAUSE_BEFORE_MS] = state[at + _QUIET_MS]
            state[at + _SIZE] = state[at + _BACK] - (speed * dt_ms >> 4) if is_back else 0
        state[at + _QUIET_MS] = 0
        state[at + _BACK] = 0
        if state[at + _SIZE] < _WIDEST:
            state[at + _SIZE] += speed * dt_ms >> 4
            state[at + _MS] += dt_ms
            for other in range(3):
                step = state[RATES + other] * dt_ms >> 4
                state[at + _TURN + other] += step
                state[at + _PATH + other] += step if step > 0 else 0 - step
        if speed > state[at + PEAK]:
            state[at + PEAK] = speed
        width_ms = (state[at + _SIZE] << 4) // state[at + PEAK]
        state[at + WIDTH_MS] = width_ms if width_ms < _LONGEST_MS else _LONGEST_MS
    return is_busy


@micropython.viper
def measure(state: ptr32) -> object:
    for axis in range(3):
        back = AXES + axis * AXIS_WORDS
        out = back + LAST
        if not state[out + DIRECTION]:
            continue
        at = back + MEASURES
        larger = out if state[out + _SIZE] > state[back + _SIZE] else back
        smaller = out + back - larger
        state[at + _SMALLER] = state[smaller + _SIZE]
        state[at + _LARGER] = state[larger + _SIZE]
        state[at + _NARROWNESS] = 0 - state[larger + _SIZE]
        state[at + _BALANCE] = 100 * state[smaller + _SIZE] // (state[larger + _SIZE] + 1)
        state[at + _SLOWER_PEAK] = state[out + PEAK] if state[out + PEAK] < state[back + PEAK] else state[back + PEAK]
        state[at + _LONGER_MS] = state[larger + WIDTH_MS]
        state[at + _BRISKNESS] = 0 - state[larger + WIDTH_MS]
        width_ms = state[larger + WIDTH_MS]
        width_ms = width_ms if width_ms > state[out + WIDTH_MS] else state[out + WIDTH_MS]
        state[at + _PAUSE] = -10_000 * state[back + _PAUSE_BEFORE_MS] // ((width_ms + 1) * state[_PATIENCE])
        state[at + _OUTWARD] = state[out + DIRECTION] if axis == _PITCH else 1 - 2 * state[out + _IS_RETURN]
        state[at + _REST] = 0 - (state[out + UNREST_BEFORE] >> 8)
        vigour = state[at + _SLOWER_PEAK] - _VIGOROUS
        state[at + _STEADINESS] = (vigour * _JOLTS_PER_RATE if vigour > 0 else 0) - state[JOLTS]
        state[at + _ENDING] = -100 * state[back + DIRECTION] * state[RATES + axis] // state[back + PEAK]

        # _PURITY is the axis's share of the squared mean speeds. _SHARE is that of the change in mean velocity, from
        # which a turn that goes on meanwhile drops out.
        for each in range(_SHARE, _PURITY + 1, _PURITY - _SHARE):
            own = 0
            total = 1
            for other in range(3):
                if each == _PURITY:
                    part = state[out + _PATH + other] + state[back + _PATH + other] << 2
                    part //= state[out + _MS] + state[back + _MS]
                else:
                    part = (state[out + _TURN + other] << 2) // state[out + _MS]
                    part -= (state[back + _TURN + other] << 2) // state[back + _MS]
                    if other == _ROLL:  # it comes with a shake while looking up or down, and with a turned sensor's nod
                        part = part * 3 >> 2
                total += part * part
                if other == axis:
                    own = part * part
            state[at + each] = 100 * own // total if own < 1 << 20 else own // (total // 100)
