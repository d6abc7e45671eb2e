"""MPU-9250, 9255, 6500 and 6050, read through the FIFO. The magnetometer is not used."""

import time
from array import array

import micropython
from micropython import const

from kinekit_fw import protocol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import I2C

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_GYRO_CONFIG = const(0x1B)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG2 = const(0x1D)
_FIFO_EN = const(0x23)
_INT_ENABLE = const(0x38)
_INT_STATUS = const(0x3A)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_PWR_MGMT_2 = const(0x6C)
_FIFO_COUNT = const(0x72)
_FIFO_R_W = const(0x74)
_WHO_AM_I = const(0x75)

_CLOCK_PLL = const(0x01)
_ACCEL_AND_GYRO = const(0x78)
_FIFO_ON = const(0x40)
_FIFO_RESET = const(0x04)
_FIFO_OVERFLOW = const(0x10)
_MPU_6050 = const(0x68)

_FRAME_BYTES = const(12)
_MAX_FRAMES = const(42)  # what the smallest FIFO, 512 bytes, holds
_GYRO_START_MS = const(70)
_RETRY_MS = const(250)
_SILENCE_MS = const(500)

# In the order of their register values.
_ACCEL_RANGES_G = (2, 4, 8, 16)
_GYRO_RANGES_DPS = (250, 500, 1000, 2000)
_LOW_PASS_HZ = (250, 184, 92, 41, 20, 10, 5)


@micropython.viper
def _unpack(frames: ptr8, start: int, sample: ptr32, accel_shift: int, gyro_shift: int) -> object:
    shift = accel_shift
    for axis in range(1, 7):
        if axis == 4:
            shift = gyro_shift
        sample[axis] = (((frames[start] << 8 | frames[start + 1]) ^ 0x8000) - 0x8000) << shift
        start += 2


class Mpu:
    """A sensor that may come and go. No method waits, and a bus error only changes `state`."""

    def __init__(self, i2c: I2C, settings: dict[str, Any]) -> None:
        self.state = protocol.ABSENT
        self.identity = -1
        self.lost_samples = 0  # the reader clears this
        self._i2c = i2c
        self._address: int = settings["address"]
        self._period_ms: int = 1000 // settings["rate_hz"]
        self._accel_range = _ACCEL_RANGES_G.index(settings["accel_range_g"])
        self._gyro_range = _GYRO_RANGES_DPS.index(settings["gyro_range_dps"])
        self._low_pass = _LOW_PASS_HZ.index(settings["low_pass_hz"])
        self._byte = bytearray(1)
        self._pair = bytearray(2)
        self._frames = bytearray(_MAX_FRAMES * _FRAME_BYTES)
        # Slicing allocates, so each length of read has its view ready.
        view = memoryview(self._frames)
        self._views = [view[: count * _FRAME_BYTES] for count in range(_MAX_FRAMES + 1)]
        self._next_try_ms = time.ticks_ms()
        self._started = False
        self._accounted_ms = self._next_try_ms  # every sample up to then is delivered or counted as lost

    def poll(self) -> int:
        """Fetch the waiting frames and return how many there are."""
        try:
            if self.state == protocol.RUNNING:
                return self._read_fifo()
            self._count_lost()
            if time.ticks_diff(time.ticks_ms(), self._next_try_ms) >= 0:
                if self.state == protocol.ABSENT:
                    self._configure()
                else:
                    self._restart_fifo()
        except OSError:
            # A broken read may have taken part of a frame, so the FIFO has to start again.
            self._enter(protocol.ABSENT, 0 if self.state == protocol.RUNNING else _RETRY_MS)
        return 0

    def load(self, frame: int, sample: array[int]) -> None:
        """Put a fetched frame into sample[1:7], in the units of `protocol`."""
        _unpack(self._frames, frame * _FRAME_BYTES, sample, self._accel_range, self._gyro_range)

    def _configure(self) -> None:
        # Every register that matters is written, which spares a reset and its 100 ms.
        identity = self._read(_WHO_AM_I)
        if identity != self.identity and identity not in protocol.SENSOR_NAMES:
            print("warning: unknown sensor ID", hex(identity), "- treating it as an MPU-9250")
        self.identity = identity
        self._write(_PWR_MGMT_1, _CLOCK_PLL)
        self._write(_PWR_MGMT_2, 0)
        self._write(_CONFIG, self._low_pass)
        self._write(_SMPLRT_DIV, self._period_ms - 1)
        self._write(_GYRO_CONFIG, self._gyro_range << 3)
        self._write(_ACCEL_CONFIG, self._accel_range << 3)
        if identity != _MPU_6050:
            self._write(_ACCEL_CONFIG2, self._low_pass)
        self._write(_INT_ENABLE, _FIFO_OVERFLOW)
        self._write(_FIFO_EN, _ACCEL_AND_GYRO)
        self._enter(protocol.WAKING, _GYRO_START_MS)

    def _restart_fifo(self) -> None:
        self._write(_USER_CTRL, 0)  # the 6050 resets its FIFO only while it is off
        self._write(_USER_CTRL, _FIFO_RESET)
        self._read(_INT_STATUS)
        self._write(_USER_CTRL, _FIFO_ON)
        self._count_lost()
        self._accounted_ms = time.ticks_ms()
        self._started = True
        self.state = protocol.RUNNING

    def _read_fifo(self) -> int:
        now_ms = time.ticks_ms()
        self._i2c.readfrom_mem_into(self._address, _FIFO_COUNT, self._pair)
        waiting = (self._pair[0] << 8 | self._pair[1]) // _FRAME_BYTES
        if not waiting:
            if time.ticks_diff(now_ms, self._accounted_ms) > _SILENCE_MS:
                self._enter(protocol.ABSENT, 0)  # a dip in its supply has cleared its registers
            return 0
        count = min(waiting, _MAX_FRAMES)
        self._i2c.readfrom_mem_into(self._address, _FIFO_R_W, self._views[count])
        # An overflow drops bytes, not frames. Asking after the read also catches one that came during it.
        if self._read(_INT_STATUS) & _FIFO_OVERFLOW:
            self._restart_fifo()
            return 0
        self._accounted_ms = time.ticks_add(now_ms, (count - waiting) * self._period_ms)
        return count

    def _count_lost(self) -> None:
        if self._started:
            missed = time.ticks_diff(time.ticks_ms(), self._accounted_ms) // self._period_ms
            self._accounted_ms = time.ticks_add(self._accounted_ms, missed * self._period_ms)
            self.lost_samples += missed

    def _enter(self, state: int, wait_ms: int) -> None:
        self.state = state
        self._next_try_ms = time.ticks_add(time.ticks_ms(), wait_ms)

    def _read(self, register: int) -> int:
        self._i2c.readfrom_mem_into(self._address, register, self._byte)
        return self._byte[0]

    def _write(self, register: int, value: int) -> None:
        self._pair[0] = register
        self._pair[1] = value
        self._i2c.writeto(self._address, self._pair)  # writeto_mem allocates on a Pico
