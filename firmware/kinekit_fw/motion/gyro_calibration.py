"""Finds the gyroscope's offsets in the first still moment, and takes them off every later sample."""

from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.link import Link
from kinekit_fw.loop import Stage

# Stillness is judged on the means of quarter seconds, which a tremor hardly moves.
_BLOCKS_PER_S = const(4)
_STILL_BLOCKS = const(6)
_ACCEL_TOLERANCE = const(490)  # 0.03 g
_GYRO_TOLERANCE = const(328)  # 2.5 °/s
_LARGEST_OFFSET = const(3932)  # 30 °/s: the 6050 is sold with up to 20, and warmth adds to it


@micropython.viper
def _subtract(sample: ptr32, result: ptr32) -> object:
    sample[4] -= result[1]
    sample[5] -= result[2]
    sample[6] -= result[3]


class GyroCalibration(Stage):
    """Holds samples back until the offsets are known: 20 °/s of offset would look like a gesture."""

    def __init__(self, rate_hz: int, link: Link) -> None:
        self._link = link
        self._result = array("i", [0] * 4)  # done, then the offsets
        self._block_samples = rate_hz // _BLOCKS_PER_S
        self._samples = 0
        self._still_blocks = 0
        self._sums = [0] * 6
        self._first_means = [0] * 6
        self._still_sums = [0] * 6

    def step(self, sample: array[int]) -> bool:
        if self._result[0]:
            _subtract(sample, self._result)
            return True
        for axis in range(6):
            self._sums[axis] += sample[1 + axis]
        self._samples += 1
        if self._samples == self._block_samples:
            self._end_block()
        return False

    def report(self) -> None:
        self._link.send(protocol.CALIBRATION, self._result, 4)

    def _end_block(self) -> None:
        if not self._block_is_still():
            self._still_blocks = 0
        for axis in range(6):
            if not self._still_blocks:
                self._first_means[axis] = self._sums[axis] // self._samples
                self._still_sums[axis] = 0
            self._still_sums[axis] += self._sums[axis]
            self._sums[axis] = 0
        self._samples = 0
        self._still_blocks += 1
        if self._still_blocks == _STILL_BLOCKS:
            count = _STILL_BLOCKS * self._block_samples
            for axis in range(3):
                self._result[1 + axis] = (self._still_sums[3 + axis] + count // 2) // count
            self._result[0] = 1
            self.report()

    def _block_is_still(self) -> bool:
        for axis in range(6):
            mean = self._sums[axis] // self._samples
            if abs(mean - self._first_means[axis]) > (_ACCEL_TOLERANCE if axis < 3 else _GYRO_TOLERANCE):
                return False
            if axis >= 3 and abs(mean) > _LARGEST_OFFSET:
                return False
        return True
