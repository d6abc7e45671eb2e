"""Picks the turn-round that may be a gesture, and measures it for the judge.

The judge takes each measure's logarithm. So most are _ONE plus a multiple of the least amount that matters.
"""

import micropython
from micropython import const

from kinekit_fw.control.head.body import CLIMB, HEAVE, JOLTS, LONG_UNREST, RATES, SPEEDS, UNREST
from kinekit_fw.control.head.strokes import (
    AXES,
    AXIS_WORDS,
    CONTEXT_BEFORE,
    DIRECTION,
    EARLIER,
    HOLD_MS,
    IS_RETURN,
    LAST,
    MS,
    PATH,
    PATIENCE,
    PAUSE_BEFORE_MS,
    PEAK,
    POSTURE_BEFORE,
    QUIET_MS,
    REGAINED,
    RUN,
    SIZE,
    TURN,
    WIDTH_MS,
)

TURN_MS = const(30)  # the judge is asked no more often than this

_ROLL = const(0)
_PITCH = const(1)
_YAW = const(2)

_ONE = const(16)
_YES = const(4 * _ONE)
_SMALLEST = const(768)  # 0.75°
_LATEST_MS = const(50)  # after a stroke has stopped
_FRESH_START_MS = const(1000)
_LONGEST_RUN = const(6)

# The measures. "Out" is the first stroke, and "back" the second. Those of one fault are together, for near_misses.py.
SIZE_MEASURE = const(0)
BACK_TO_OUT = const(1)
PAUSE = const(2)
INWARD = const(3)  # a nod that begins upwards, or a tilt that begins by coming upright
_UNDOING = const(4)  # how far the head had lately turned the other way, against the stroke
SWING_OFF_AXIS = const(5)
_PATH_OFF_AXIS = const(6)
_LATELY_OFF_AXIS = const(7)
_WIGGLE = const(8)  # to and fro about the other axes. Unlike the last three, a turned sensor adds nothing to this,
_ASKEW = const(9)  # nor to how far the way back is from the way out
UNREST_BEFORE = const(10)
_LONG_UNREST_BEFORE = const(11)
JOLTS_BEFORE = const(12)
_HEAVE_BEFORE = const(13)
_JOLTS = const(14)
_HEAVE = const(15)
_CLIMB = const(16)
OUT_WIDTH = const(17)
_BACK_WIDTH = const(18)
_OUT_LENGTH = const(19)  # its duration over its width: an uneven stroke has more
_BACK_LENGTH = const(20)
_OUT_ROUGHNESS = const(21)
_BACK_ROUGHNESS = const(22)
_PACE = const(23)  # the present speed, of the peak
_RUN = const(24)
_PAUSE_BEFORE = const(25)
_EARLIER_TO_OUT = const(26)
_EARLIER_WIDTH = const(27)
_IS_ROLL = const(28)
_IS_YAW = const(29)
MEASURE_COUNT = const(30)


@micropython.viper
def candidate(strokes: ptr32) -> int:
    """The axis with the fastest turn-round that is under way, and is not dwarfed by other turning. Or -1."""
    found = -1
    fastest = 0
    for axis in range(3):
        back = int(AXES) + axis * int(AXIS_WORDS)
        out = back + int(LAST)
        if strokes[out + int(SIZE)] < _SMALLEST or strokes[back + int(SIZE)] < _SMALLEST:
            continue
        path = 0
        for other in range(int(PATH), int(PATH) + 3):
            path += strokes[out + other] + strokes[back + other] >> 2
        peak = strokes[out + int(PEAK)]
        peak = peak if peak < strokes[back + int(PEAK)] else strokes[back + int(PEAK)]
        is_clear = strokes[out + int(SIZE)] + strokes[back + int(SIZE)] > path + (path >> 2)
        if is_clear and peak > fastest and strokes[back + int(QUIET_MS)] <= _LATEST_MS:
            found = axis
            fastest = peak
    return found


@micropython.viper
def measure(measures: ptr32, strokes: ptr32, body: ptr32, axis: int) -> object:
    back = int(AXES) + axis * int(AXIS_WORDS)
    out = back + int(LAST)
    size = strokes[out + int(SIZE)]
    measures[_IS_ROLL] = _YES if axis == _ROLL else _ONE
    measures[_IS_YAW] = _YES if axis == _YAW else _ONE
    measures[SIZE_MEASURE] = size >> 5
    measures[BACK_TO_OUT] = _ONE + (strokes[back + int(SIZE)] << 8) // size
    measures[_EARLIER_TO_OUT] = _ONE + (strokes[back + int(EARLIER) + int(SIZE)] << 8) // size
    for each in range(2):
        stroke = back if each else out
        measures[OUT_WIDTH + each] = _ONE + strokes[stroke + int(WIDTH_MS)]
        measures[_OUT_LENGTH + each] = (strokes[stroke + int(MS)] << 6) // (strokes[stroke + int(WIDTH_MS)] + 1)
        measures[_OUT_ROUGHNESS + each] = _ONE + (strokes[stroke + int(REGAINED)] << 7) // strokes[stroke + int(PEAK)]
        pause = 40 * strokes[stroke + int(PAUSE_BEFORE_MS)] // strokes[int(PATIENCE)]
        measures[PAUSE if each else _PAUSE_BEFORE] = _ONE + pause
    measures[_EARLIER_WIDTH] = 4 * _ONE + strokes[back + int(EARLIER) + int(WIDTH_MS)]
    if strokes[out + int(PAUSE_BEFORE_MS)] >= _FRESH_START_MS:  # so that a miss does not count against the next try
        measures[_EARLIER_TO_OUT] = _ONE
        measures[_EARLIER_WIDTH] = 4 * _ONE
        measures[_PAUSE_BEFORE] = _ONE + 40 * int(HOLD_MS) // strokes[int(PATIENCE)]
    pace = 3 * _ONE * strokes[back + int(DIRECTION)] * body[int(RATES) + axis] // strokes[back + int(PEAK)]
    measures[_PACE] = _ONE + (pace if pace > 0 else 0)
    run = strokes[out + int(RUN)]
    measures[_RUN] = _ONE + _ONE * (run if run < _LONGEST_RUN else _LONGEST_RUN)
    is_inward = strokes[out + int(IS_RETURN)] or int(axis == _PITCH and strokes[out + int(DIRECTION)] < 0)
    measures[INWARD] = _YES if is_inward else _ONE
    undoing = -4 * _ONE * strokes[out + int(POSTURE_BEFORE)] // size
    measures[_UNDOING] = _ONE + (0 if undoing < 0 else undoing if undoing < 2 * _YES else 2 * _YES)

    # The other axes' share of three squared speeds. From the first, a turn that goes on meanwhile drops out.
    for each in range(SWING_OFF_AXIS, _LATELY_OFF_AXIS + 1):
        others = 0
        total = 256
        for other in range(3):
            if each == SWING_OFF_AXIS:
                part = (strokes[out + int(TURN) + other] << 3) // strokes[out + int(MS)]
                part -= (strokes[back + int(TURN) + other] << 3) // strokes[back + int(MS)]
            elif each == _PATH_OFF_AXIS:
                part = strokes[out + int(PATH) + other] + strokes[back + int(PATH) + other] << 3
                part //= strokes[out + int(MS)] + strokes[back + int(MS)]
            else:
                part = body[int(SPEEDS) + other] >> 7
            total += part * part
            if other != axis:
                others += part * part
        measures[each] = _ONE + others // (total >> 8)

    wiggle = 0
    askew = 0
    for other in range(3):
        if other != axis:
            part = 0
            for each in range(2):
                stroke = back if each else out
                turn = strokes[stroke + int(TURN) + other]
                wiggle += strokes[stroke + int(PATH) + other] - (turn if turn > 0 else 0 - turn)
                part += (turn << 6) // (strokes[stroke + int(SIZE)] >> 2)
            askew += part if part > 0 else 0 - part
    measures[_WIGGLE] = _ONE + (wiggle << 6) // (size + strokes[back + int(SIZE)] >> 3)
    measures[_ASKEW] = _ONE + askew

    before = out + int(CONTEXT_BEFORE)
    measures[UNREST_BEFORE] = _ONE + (strokes[before + int(UNREST)] >> 10)
    measures[_LONG_UNREST_BEFORE] = _ONE + (strokes[before + int(LONG_UNREST)] >> 11)
    measures[JOLTS_BEFORE] = _ONE + (strokes[before + int(JOLTS)] >> 7)
    measures[_HEAVE_BEFORE] = _ONE + (strokes[before + int(HEAVE)] >> 7)
    measures[_JOLTS] = _ONE + (body[int(JOLTS)] >> 7)
    measures[_HEAVE] = _ONE + (body[int(HEAVE)] >> 7)
    climb = body[int(CLIMB)] >> 7
    measures[_CLIMB] = _ONE + (climb if climb > 0 else 0 - climb)
