"""The distance between signals and patterns that ignores scale and shift, in time (a, b) and in value (c, d).

A window is 32 points over the last period, newest first. It and the patterns have zero mean and an RMS of 256, which
settles c and d, so each (a, b) costs one dot product a signal. A pattern is 64 points, backwards and twice over, with
1,024 added. Its last two places hold the energies of its even and of its odd points, over 64.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import root

PHASES = const(64)
FARTHEST = const(1024)
_POINTS = const(32)
_HISTORY = const(512)
# A window's row is its points, and then:
_SIZE = const(32)  # RMS, Q4
_SUM = const(33)
_ENERGY = const(34)  # over 64
_ROW = const(35)
_LOST = const(250)
_SWEEP_WORK = const(8)  # tempos times signals in a frame, while the match is lost

# The search's array.
_BEST_DISTANCE = const(0)
_BEST_TEMPO = const(1)
_BEST_PHASE = const(2)
_NEWEST = const(3)  # in the history, or -1
_WEIGHT_COUNT = const(4)
_TEMPO_COUNT = const(5)
_PERIODS = const(6)


@micropython.viper
def _push(history: ptr16, search: ptr32, values: ptr32, count: int) -> object:
    first = search[_NEWEST] + 1 & _HISTORY - 1
    end = _HISTORY if search[_NEWEST] < 0 else first + 1  # the first frame stands in for those before it
    search[_NEWEST] = first
    for signal in range(count):
        value = values[signal]
        for at in range(first, end):
            history[signal * _HISTORY + at] = (32767 if value > 32767 else -32767 if value < -32767 else value) + 32768


@micropython.viper
def _sample(history: ptr16, newest: int, period: int, windows: ptr32, count: int) -> object:
    """`period` is in frames, Q8."""
    for _ in range(count):
        total = 0
        for point in range(_POINTS):
            back = point * period >> 5
            near = history[newest - (back >> 8) & _HISTORY - 1]
            windows[point] = (near << 4) + (
                (history[newest - 1 - (back >> 8) & _HISTORY - 1] - near) * (back & 255) >> 4
            )
            total += windows[point]
        total >>= 5
        bits = 0
        for point in range(_POINTS):
            windows[point] -= total
            bits |= windows[point] if windows[point] > 0 else 0 - windows[point]
        shift = 0
        while bits >> shift > 4095:
            shift += 1
        bits = 0
        for point in range(_POINTS):
            bits += (windows[point] >> shift) * (windows[point] >> shift)
        size = int(root(bits >> 5)) << shift
        gain = (1 << 28) // (size + 1)
        total = 0
        bits = 32
        for point in range(_POINTS):
            near = windows[point] * (gain >> 1) + (1 << 18) >> 19
            windows[point] = near
            total += near
            bits += near * near
        windows[_SIZE] = size
        windows[_SUM] = total
        windows[_ENERGY] = bits >> 6 | 1
        history = ptr16(uint(history) + 2 * _HISTORY)
        windows = ptr32(uint(windows) + 4 * _ROW)


@micropython.viper
def _fit(window: ptr32, pattern: ptr16, signal: int, row: int, phase: int) -> int:
    """The distance: the residual's share of the window's RMS, of 1,024."""
    window = ptr32(uint(window) + 4 * _ROW * signal)
    pattern = ptr16(uint(pattern) + 4 * PHASES * row)
    own = pattern[2 * PHASES - 2 + (phase & 1)]
    other = window[_ENERGY]
    dot = 0 - (window[_SUM] << 10)
    pattern = ptr16(uint(pattern) + 2 * (0 - phase & PHASES - 1))
    for _ in range(4):
        dot += window[0] * pattern[0] + window[1] * pattern[2] + window[2] * pattern[4] + window[3] * pattern[6]
        dot += window[4] * pattern[8] + window[5] * pattern[10] + window[6] * pattern[12] + window[7] * pattern[14]
        window = ptr32(uint(window) + 32)
        pattern = ptr16(uint(pattern) + 32)
    if dot <= 0:
        return FARTHEST
    # The squared correlation, as the product of the two regression slopes.
    dot = ((dot << 9) // own) * ((dot << 9) // other >> 1)
    return int(root((1 << 29) - dot >> 9))


@micropython.viper
def _best_shift(windows: object, patterns: object, signal: int, phase: int, reach: int) -> int:
    nearest = FARTHEST
    best = 0
    for shift in range(0 - reach, reach + 1):
        distance = int(_fit(windows, patterns, signal, signal, phase + shift))
        if distance < nearest:
            nearest = distance
            best = shift
    return best


@micropython.viper
def _try(search: ptr32, parts: object, tempo: int, phase: int, last: int, step: int) -> object:
    """Keep the best of these phases, if it is the best so far. `parts` is history, windows, patterns, weights."""
    if tempo < 0 or tempo >= search[_TEMPO_COUNT]:
        return None
    windows = parts[1]  # type: ignore[index]
    patterns = parts[2]  # type: ignore[index]
    weights = ptr32(parts[3])  # type: ignore[index]
    _sample(parts[0], search[_NEWEST], search[_PERIODS + tempo], windows, search[_WEIGHT_COUNT])  # type: ignore[index]
    while phase < last:
        distance = 0
        for signal in range(search[_WEIGHT_COUNT]):
            distance += weights[signal] * int(_fit(windows, patterns, signal, signal, phase))
        distance >>= 8
        if distance < search[_BEST_DISTANCE]:
            search[_BEST_DISTANCE] = distance
            search[_BEST_TEMPO] = tempo
            search[_BEST_PHASE] = phase
        phase += step


@micropython.viper
def _climb(search: ptr32, search_array: object, parts: object, tempo: int, phase: int) -> object:
    search[_BEST_DISTANCE] = FARTHEST + 1
    _try(search_array, parts, tempo, phase - 1, phase + 2, 1)
    for direction in range(-1, 2, 2):
        for step in range(1, 7):
            before = search[_BEST_DISTANCE]
            _try(search_array, parts, tempo + direction * step, search[_BEST_PHASE] - 2, search[_BEST_PHASE] + 3, 1)
            if search[_BEST_DISTANCE] == before:
                break
        if search[_BEST_TEMPO] != tempo:
            break


class Matcher:
    """Follows the tempo and phase of the first signals, which have weights. `patterns` has a row for every signal."""

    def __init__(self, patterns: bytes, weights: list[int], signal_count: int, periods: list[int], tempo: int) -> None:
        self.patterns = patterns
        self.periods = periods  # in frames, Q8, from slow to fast in steps of 3%
        self.tempo = tempo
        self.phase = 0
        self.distance = FARTHEST
        self.windows = array("i", bytearray(4 * _ROW * signal_count))
        self._count = signal_count
        self._history = array("H", bytearray(2 * _HISTORY * signal_count))
        self._search = array("i", [0, 0, 0, -1, len(weights), len(periods)] + periods)
        self._parts = self._history, self.windows, patterns, array("i", weights)
        self._lost_sweeps = max(_SWEEP_WORK // max(len(weights), 1), 1)
        self._swept = 0

    def push(self, values: array[int]) -> None:
        _push(self._history, self._search, values, self._count)

    def search(self) -> None:
        """Climb from the last match, and try a few other tempos: many, if the match is lost."""
        best = self._search
        _climb(best, best, self._parts, self.tempo, self.phase + (PHASES * 256 + 128) // self.periods[self.tempo])
        self._take_best()
        best[_BEST_DISTANCE] = FARTHEST + 1
        for _ in range(self._lost_sweeps if self.distance > _LOST else 1):
            self._swept = (self._swept + 4) % (len(self.periods) | 1)
            _try(best, self._parts, self._swept, 0, PHASES, 4)
        if best[_BEST_DISTANCE] < self.distance + _LOST:
            _climb(best, best, self._parts, best[_BEST_TEMPO], best[_BEST_PHASE])
            if best[_BEST_DISTANCE] < self.distance:
                self._take_best()
        _sample(self._history, best[_NEWEST], self.periods[self.tempo], self.windows, self._count)

    def fit(self, signal: int, row: int, phase: int) -> int:
        """One signal's distance from a pattern, at the tempo that was found."""
        return _fit(self.windows, self.patterns, signal, row, phase)

    def best_shift(self, signal: int, reach: int) -> int:
        """How far this signal alone is ahead of the common phase."""
        return _best_shift(self.windows, self.patterns, signal, self.phase, reach)

    def size(self, signal: int) -> int:
        """The window's RMS, Q4."""
        return self.windows[_ROW * signal + _SIZE]

    def _take_best(self) -> None:
        self.distance = self._search[_BEST_DISTANCE]
        self.tempo = self._search[_BEST_TEMPO]
        self.phase = self._search[_BEST_PHASE] & PHASES - 1
