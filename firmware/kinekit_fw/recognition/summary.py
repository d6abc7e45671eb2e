"""A summary of the last seconds of any triples of channels. kinekit.methods.classifier.summary is the host's twin.

Samples, within ±2^19, are averaged into ticks of 50 ms, so the board's rate drops out. A swing is a tick less the mean
of about half a window, a step is a tick less the one before, and the surge is the swing of the triple's length.
Each channel has five features:

    its mean                                  the pose
    the levels of its swings and its steps    how far and how abruptly it moves
    its swings' agreement with the next's     the direction of the movement
    its steps' agreement with the surge       the order within a cycle, which tells upstairs from down

Magnitudes stand in for squares, which 32 bits could not hold for both a tremor and a jump. Ticks are summed in up to
eight blocks, so RAM and time do not grow with the window, whose far edge moves a block at a time.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root

_AXES = const(3)
_WORD_BYTES = const(4)
_TICK_HZ = const(20)
_MOST_BLOCKS = const(8)
_RECENT_BLOCKS = const(4)  # swings are about their mean
_KNEE = const(128)  # 8 mg, 1 °/s or 2°: less is noise, and shows no direction
_SIZE_SHIFT = const(5)  # brings a squared length within reach of `root`
_UNIT = const(256)  # an octave of level, or full agreement

# The features of a channel.
_MEAN = const(0)
_SWING_LEVEL = const(1)
_STEP_LEVEL = const(2)
_DIRECTION = const(3)
_ORDER = const(4)
_FEATURES = const(5)

# A block: sums over its ticks. The signals are x, y, z and their length, whose swing is the surge.
_SIGNALS = const(4)
_SIZE = const(3)
_SWINGS = const(4)  # magnitudes, for each signal
_STEPS = const(8)  # magnitudes, for each axis
_SWING_BY_NEXT = const(11)  # |a + b| - |a - b|, which is to magnitudes what a product is to squares
_STEP_BY_SURGE = const(14)
_TERMS = const(17)

# A triple's record.
_AREA = const(0)  # under the samples of the unfinished tick
_TICK = const(3)  # the newest, for each signal
_STEP = const(7)  # the newest, for each axis
_RECENT = const(10)  # each signal's sum over the recent blocks that are full
_TOTALS = const(14)  # each term's over all that are full
_RING = const(_TOTALS + _TERMS)  # of blocks

# The state array.
_RATE_HZ = const(0)
_HOP = const(1)
_BLOCK_TICKS = const(2)
_BLOCKS = const(3)
_RECORD_WORDS = const(4)
_TRIPLES = const(5)
_COUNTDOWN = const(6)  # to the next hop
_PHASE = const(7)  # a sample adds _TICK_HZ, and a tick takes the rate
_NEWEST = const(8)  # the block that is filling
_FILL = const(9)  # its ticks; 0 only before the first sample
_FULL_TICKS = const(10)  # in the other blocks
_SCRATCH = const(11)  # as long as a block
_RECORDS = const(_SCRATCH + _TERMS)


def feature_count(channel_count: int) -> int:
    return _FEATURES * channel_count


def new_state(channel_count: int, window_samples: int, hop_samples: int, rate_hz: int) -> array[int]:
    """For a window of 0.2 to 10 s, and a rate of 20 to 200 Hz."""
    window_ticks = max(window_samples * _TICK_HZ // rate_hz, _RECENT_BLOCKS)
    block_ticks = -(-window_ticks // _MOST_BLOCKS)
    blocks = -(-window_ticks // block_ticks)
    record_words = _RING + blocks * _TERMS
    triples = channel_count // _AXES
    state = array("i", bytearray(_WORD_BYTES * (_RECORDS + triples * record_words)))
    state[:_COUNTDOWN] = array("i", (rate_hz, hop_samples, block_ticks, blocks, record_words, triples))
    return state


@micropython.viper
def push(state_array: object, values: ptr32) -> bool:
    """True if the features are due."""
    state = ptr32(state_array)  # type: ignore[arg-type]
    rate_hz = state[_RATE_HZ]
    is_first = state[_FILL] == 0  # it is a tick by itself, so that there is a row at once
    weight = rate_hz if is_first else _TICK_HZ
    spill = state[_PHASE] + weight - rate_hz  # the part of this sample that belongs to the next tick
    state[_PHASE] = spill if spill >= 0 else spill + rate_hz
    if spill >= 0:
        _count_tick(state_array)

    for triple in range(state[_TRIPLES]):
        at = _RECORDS + triple * state[_RECORD_WORDS]
        record = ptr32(uint(state) + _WORD_BYTES * at)
        for axis in range(_AXES):
            value = values[_AXES * triple + axis]
            record[_AREA + axis] += value * weight
            if spill >= 0:
                tick = (record[_AREA + axis] - value * spill) // rate_hz
                record[_AREA + axis] = value * spill
                record[_STEP + axis] = 0 if is_first else tick - record[_TICK + axis]
                record[_TICK + axis] = tick
        if spill >= 0:
            _add_tick(state_array, at)

    is_due = state[_COUNTDOWN] == 0
    state[_COUNTDOWN] = (state[_HOP] if is_due else state[_COUNTDOWN]) - 1
    return is_due


@micropython.viper
def compute(state: ptr32, features: ptr32) -> object:
    """At any time after the first push."""
    ticks = state[_FULL_TICKS] + state[_FILL]
    newest = _RING + state[_NEWEST] * _TERMS
    means = ptr32(uint(state) + _WORD_BYTES * _SCRATCH)
    for triple in range(state[_TRIPLES]):
        record = ptr32(uint(state) + _WORD_BYTES * (_RECORDS + triple * state[_RECORD_WORDS]))
        for term in range(_TERMS):
            means[term] = (record[_TOTALS + term] + record[newest + term]) // ticks
        for axis in range(_AXES):
            swing = means[_SWINGS + axis] + _KNEE
            step = means[_STEPS + axis] + _KNEE
            next_swing = means[_SWINGS + (axis + 1) % _AXES] + _KNEE
            surge = means[_SWINGS + _SIZE] + _KNEE
            features[_MEAN] = means[axis]
            features[_SWING_LEVEL] = int(_level(swing))
            features[_STEP_LEVEL] = int(_level(step))
            features[_DIRECTION] = means[_SWING_BY_NEXT + axis] * _UNIT // (swing + next_swing)
            features[_ORDER] = means[_STEP_BY_SURGE + axis] * _UNIT // (step + surge)
            features = ptr32(uint(features) + _WORD_BYTES * _FEATURES)


@micropython.viper
def _count_tick(state: ptr32) -> object:
    if state[_FILL] == state[_BLOCK_TICKS]:
        state[_FILL] = 0
        state[_NEWEST] = (state[_NEWEST] + 1) % state[_BLOCKS]
        if state[_FULL_TICKS] < (state[_BLOCKS] - 1) * state[_BLOCK_TICKS]:
            state[_FULL_TICKS] += state[_BLOCK_TICKS]
    state[_FILL] += 1


@micropython.viper
def _add_tick(state: ptr32, at: int) -> object:
    """Add the newest tick of the record at `at` to its block."""
    record = ptr32(uint(state) + _WORD_BYTES * at)
    block = ptr32(uint(record) + _WORD_BYTES * (_RING + state[_NEWEST] * _TERMS))
    if state[_FILL] == 1:  # the block just filled joins the sums, and the oldest leaves them
        filled = _RING + (state[_NEWEST] - 1) % state[_BLOCKS] * _TERMS
        stale = _RING + (state[_NEWEST] - _RECENT_BLOCKS) % state[_BLOCKS] * _TERMS
        for signal in range(_SIGNALS):
            record[_RECENT + signal] += record[filled + signal] - record[stale + signal]
        for term in range(_TERMS):
            record[_TOTALS + term] += record[filled + term] - block[term]
            block[term] = 0

    square = 0
    for axis in range(_AXES):
        coarse = record[_TICK + axis] >> _SIZE_SHIFT
        square += coarse * coarse
    record[_TICK + _SIZE] = int(root(square)) << _SIZE_SHIFT

    ticks = (_RECENT_BLOCKS - 1) * state[_BLOCK_TICKS]
    ticks = state[_FILL] + (ticks if ticks < state[_FULL_TICKS] else state[_FULL_TICKS])
    swings = ptr32(uint(state) + _WORD_BYTES * _SCRATCH)
    for signal in range(_SIGNALS):
        block[signal] += record[_TICK + signal]
        swing = record[_TICK + signal] - (record[_RECENT + signal] + block[signal]) // ticks
        swings[signal] = swing
        block[_SWINGS + signal] += swing if swing > 0 else 0 - swing

    for axis in range(_AXES):
        step = record[_STEP + axis]
        block[_STEPS + axis] += step if step > 0 else 0 - step
        block[_SWING_BY_NEXT + axis] += int(_shared(swings[axis], swings[(axis + 1) % _AXES]))
        block[_STEP_BY_SURGE + axis] += int(_shared(step, swings[_SIZE]))


@micropython.viper
def _shared(first: int, second: int) -> int:
    together = first + second
    apart = first - second
    return (together if together > 0 else 0 - together) - (apart if apart > 0 else 0 - apart)


@micropython.viper
def _level(amount: int) -> int:
    """The octaves above the knee, in straight lines between the powers of two."""
    ratio = amount * _UNIT // _KNEE
    level = 0
    while ratio >= 2 * _UNIT:
        ratio >>= 1
        level += _UNIT
    return level + ratio - _UNIT
