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


@micropython.viper
def _push(history: ptr16, at: int, value: int) -> object:
    history[at] = (32767 if value > 32767 else -32767 if value < -32767 else value) + 32768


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


class Matcher:
    """Follows the tempo and phase of the first signals, which have weights. `patterns` has a row for every signal."""

    def __init__(self, patterns: bytes, weights: list[int], signal_count: int, periods: list[int], tempo: int) -> None:
        self.patterns = patterns
        self.periods = periods  # in frames, Q8, from slow to fast in steps of 3%
        self.tempo = tempo
        self.phase = 0
        self.distance = FARTHEST
        self.windows = array("i", bytearray(4 * _ROW * signal_count))
        self._weights = weights
        self._count = signal_count
        self._history = array("H", bytearray(2 * _HISTORY * signal_count))
        self._signals = [memoryview(self._history)[n * _HISTORY :] for n in range(signal_count)]
        self._newest = -1
        self._swept = 0
        self._best = [0, 0, 0]

    def push(self, values: array[int]) -> None:
        for signal in range(self._count):
            for at in range(_HISTORY if self._newest < 0 else 1):  # the first frame stands in for those before it
                _push(self._signals[signal], self._newest + 1 + at & _HISTORY - 1, values[signal])
        self._newest = self._newest + 1 & _HISTORY - 1

    def search(self) -> None:
        """Climb from the last match, and try a few other tempos: many, if the match is lost."""
        best = self._best
        self._climb(self.tempo, self.phase + (PHASES * 256 + 128) // self.periods[self.tempo])
        is_lost = best[0] > _LOST
        self.distance, self.tempo, self.phase = best
        best[0] = FARTHEST + 1
        for _ in range(max(_SWEEP_WORK // len(self._weights), 1) if is_lost else 1):
            self._swept = (self._swept + 4) % (len(self.periods) | 1)
            self._try(self._swept, 0, PHASES, 4)
        if best[0] < self.distance + _LOST:
            self._climb(best[1], best[2])
            if best[0] < self.distance:
                self.distance, self.tempo, self.phase = best
        self.phase &= PHASES - 1
        _sample(self._history, self._newest, self.periods[self.tempo], self.windows, self._count)

    def fit(self, signal: int, row: int, phase: int) -> int:
        """One signal's distance from a pattern, at the tempo that was found."""
        return _fit(self.windows, self.patterns, signal, row, phase)

    def best_shift(self, signal: int, reach: int) -> int:
        """How far this signal alone is ahead of the common phase."""
        return _best_shift(self.windows, self.patterns, signal, self.phase, reach)

    def size(self, signal: int) -> int:
        """The window's RMS, Q4."""
        return self.windows[_ROW * signal + _SIZE]

    def _climb(self, tempo: int, phase: int) -> None:
        best = self._best
        best[0] = FARTHEST + 1
        self._try(tempo, phase - 1, phase + 2, 1)
        for direction in range(-1, 2, 2):
            for step in range(1, 7):
                before = best[0]
                self._try(tempo + direction * step, best[2] - 2, best[2] + 3, 1)
                if best[0] == before:
                    break
            if best[1] != tempo:
                break

    def _try(self, tempo: int, first: int, last: int, step: int) -> None:
        if 0 <= tempo < len(self.periods):
            _sample(self._history, self._newest, self.periods[tempo], self.windows, len(self._weights))
            _scan(self.windows, self.patterns, self._weights, tempo, first, last, step, self._best)


@micropython.viper
def _scan(
    windows: object, patterns: object, weights: object, tempo: int, phase: int, last: int, step: int, best: object
) -> object:
    while phase < last:
        distance = 0
        for signal in range(int(len(weights))):  # type: ignore[arg-type]
            distance += int(weights[signal]) * int(_fit(windows, patterns, signal, signal, phase))  # type: ignore[index]
        distance >>= 8
        if distance < int(best[0]):  # type: ignore[index]
            best[0] = distance  # type: ignore[index]
            best[1] = tempo  # type: ignore[index]
            best[2] = phase  # type: ignore[index]
        phase += step
