"""MPU-9250, 9255, 6500 and 6050, which sample at the project's rate. The magnetometer is not used."""

import time

from micropython import const

from kinekit_fw.drivers.chip import OVERFLOW, Chip
from kinekit_fw.drivers.sensor import POLLED, Sensor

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

_CLOCK_PLL = const(0x01)
_MPU_6050 = const(0x68)
_ACCEL_AND_GYRO = const(0x78)
_FIFO_ON = const(0x40)
_FIFO_RESET = const(0x04)
_FIFO_OVERFLOW = const(0x10)

_FRAME_BYTES = const(12)
_MAX_FRAMES = const(42)  # what the smallest FIFO, 512 bytes, holds


class Mpu(Chip):
    NAME = "mpu"
    START_MS = 70
    DATA_REGISTER = 0x3B

    def __init__(self, sensor: Sensor) -> None:
        super().__init__(sensor)
        if sensor.period_ms != POLLED:
            self._count = bytearray(2)
            self._status = bytearray(1)
            self.frames = bytearray(_MAX_FRAMES * _FRAME_BYTES)
            # Slicing allocates, so each length of read has its view ready.
            view = memoryview(self.frames)
            self._views = [view[: count * _FRAME_BYTES] for count in range(_MAX_FRAMES + 1)]

    def configure(self) -> None:
        sensor = self.sensor
        sensor.write(_PWR_MGMT_1, _CLOCK_PLL)
        sensor.write(_PWR_MGMT_2, 0)
        sensor.write(_CONFIG, sensor.low_pass)
        sensor.write(_SMPLRT_DIV, sensor.period_ms - 1)
        sensor.write(_GYRO_CONFIG, sensor.shifts >> 2 << 3)
        sensor.write(_ACCEL_CONFIG, (sensor.shifts & 3) << 3)
        if sensor.identity != _MPU_6050:
            sensor.write(_ACCEL_CONFIG2, sensor.low_pass)

    def is_configured(self) -> bool:
        sensor = self.sensor
        return sensor.read(_CONFIG) == sensor.low_pass

    def start_fifo(self) -> None:
        sensor = self.sensor
        sensor.write(_USER_CTRL, 0)  # the 6050 resets its FIFO only while it is off
        sensor.write(_USER_CTRL, _FIFO_RESET)
        sensor.write(_INT_ENABLE, _FIFO_OVERFLOW)
        sensor.write(_FIFO_EN, _ACCEL_AND_GYRO)
        sensor.read(_INT_STATUS)
        sensor.write(_USER_CTRL, _FIFO_ON)

    def fetch(self) -> int:
        sensor = self.sensor
        i2c = sensor.bus.i2c
        now_ms = time.ticks_ms()
        i2c.readfrom_mem_into(sensor.address, _FIFO_COUNT, self._count)
        count = (self._count[0] << 8 | self._count[1]) // _FRAME_BYTES
        if not count:
            return 0
        if count > _MAX_FRAMES:
            now_ms = time.ticks_add(now_ms, (_MAX_FRAMES - count) * sensor.period_ms)
            count = _MAX_FRAMES
        i2c.readfrom_mem_into(sensor.address, _FIFO_R_W, self._views[count])
        # An overflow drops bytes, not frames. Asking after the read also catches one that came during it.
        i2c.readfrom_mem_into(sensor.address, _INT_STATUS, self._status)
        if self._status[0] & _FIFO_OVERFLOW:
            return OVERFLOW
        sensor.accounted_ms = now_ms
        return count
