"""Makes one wearer's movements look like anyone's, with what `kinekit calibrate --fit` has stored."""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import FIRST_GYRO
from kinekit_fw.loop import Stage
from kinekit_fw.motion.stored_calibration import load_calibration
from kinekit_fw.rig import Rig

_LARGEST_GAIN = const(4096)  # Q8
_LONGEST_MS = const(500)
_FASTEST = const(32_767)

# The state array.
_RATES = const(0)  # roll, pitch and yaw, 16.384 to the °/s
_SUMS = const(3)
_POSITION = const(6)
_WINDOW = const(7)
_MATRIX = const(8)
_RING = const(17)


def new_state(matrix: list[int], window_samples: int) -> array[int]:
    return array("i", [0] * _WINDOW + [window_samples] + matrix + [0] * (3 * window_samples))


@micropython.viper
def update(state: ptr32, sample: ptr32) -> object:
    """A mean over one period of a tremor removes it. The matrix then finds the wearer's own three axes and sizes."""
    slot = _RING + 3 * state[_POSITION]
    state[_POSITION] = state[_POSITION] + 1 if state[_POSITION] + 1 < state[_WINDOW] else 0
    for axis in range(3):
        state[_SUMS + axis] += (sample[int(FIRST_GYRO) + axis] >> 3) - state[slot + axis]
        state[slot + axis] = sample[int(FIRST_GYRO) + axis] >> 3
    x = state[_SUMS] // state[_WINDOW]
    y = state[_SUMS + 1] // state[_WINDOW]
    z = state[_SUMS + 2] // state[_WINDOW]
    for axis in range(3):
        row = _MATRIX + 3 * axis
        rate = state[row] * x + state[row + 1] * y + state[row + 2] * z >> 8
        state[_RATES + axis] = _FASTEST if rate > _FASTEST else 0 - _FASTEST if rate < 0 - _FASTEST else rate


class Fit(Stage):
    def __init__(self, rig: Rig, matrix: list[int], smoothing_ms: int, patience: int) -> None:
        self._state = new_state(matrix, max((smoothing_ms * rig.rate_hz + 500) // 1000, 1))
        self._update = update  # so that a board without a fit can free it
        rig.signals["fitted_rates"] = self._state
        rig.signals["patience"] = patience

    def step(self, sample: array[int]) -> bool:
        self._update(self._state, sample)
        return True


def stored(rig: Rig) -> Fit | None:
    """None if there is no fit, or a damaged one: the controller must work regardless."""
    try:
        fit = load_calibration("head", rig.calibration_file)["fit"]
        matrix, smoothing_ms, patience = list(map(int, fit["matrix"])), int(fit["smoothing_ms"]), int(fit["patience"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    is_sound = len(matrix) == 9 and 0 < max(map(abs, matrix)) <= _LARGEST_GAIN
    is_sound = is_sound and 0 <= smoothing_ms <= _LONGEST_MS and 100 <= patience <= 400
    return Fit(rig, matrix, smoothing_ms, patience) if is_sound else None
