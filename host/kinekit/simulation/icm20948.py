"""A register-level model of the ICM-20948. It has no magnetometer, and both sensors run at the gyroscope's rate."""

import math

import numpy as np

from kinekit.project.sensor import Integers
from kinekit.simulation.clocked_sensor import ClockedSensor

_BANK = 0x7F
# A register's place is 128 times its bank, and its address.
_WHO_AM_I = 0x00
_USER_CTRL = 0x03
_LP_CONFIG = 0x05
_PWR_MGMT_1 = 0x06
_PWR_MGMT_2 = 0x07
_INT_STATUS_1 = 0x1A
_INT_STATUS_2 = 0x1B
_DATA = 0x2D
_FIFO_EN_2 = 0x67
_FIFO_RST = 0x68
_FIFO_MODE = 0x69
_FIFO_COUNT = 0x70
_FIFO_R_W = 0x72
_GYRO_SMPLRT_DIV = 0x100
_GYRO_CONFIG_1 = 0x101
_ACCEL_CONFIG = 0x114

_FIFO_ON = 0x40
_RESET = 0x80
_SLEEP = 0x40
_FIFO_BYTES = 512
_FIFO_BITS = (0x10, 0x10, 0x10, 0x02, 0x04, 0x08, 0x01)  # of FIFO_EN_2, for each word
_AT_25_C = 1335
_READ_ONLY = {_WHO_AM_I, _INT_STATUS_1, _INT_STATUS_2, *range(_DATA, _DATA + 14)}


class Icm20948(ClockedSensor):
    def read(self, count: int, now_us: float) -> bytes:
        if self.bank or self._pointer != _FIFO_R_W:
            return super().read(count, now_us)
        data = bytes(self._fifo[:count])
        del self._fifo[:count]
        return data.ljust(count, b"\xff")

    def _reset(self) -> None:
        self.registers = bytearray(4 * 128)
        self.registers[_WHO_AM_I] = 0xEA
        self.registers[_LP_CONFIG] = 0x40
        self.registers[_PWR_MGMT_1] = _SLEEP | 0x01
        self.registers[_GYRO_CONFIG_1] = self.registers[_ACCEL_CONFIG] = 0x01
        self.bank = 0
        self._fifo = bytearray()

    def _rate_hz(self) -> float:
        if self.registers[_PWR_MGMT_1] & _SLEEP:
            return 0
        return 1125 / (1 + self.registers[_GYRO_SMPLRT_DIV]) if self.registers[_GYRO_CONFIG_1] & 1 else 9000

    def _gyro_start_us(self) -> float:
        return math.inf if self.registers[_PWR_MGMT_1] & _SLEEP or self.registers[_PWR_MGMT_2] & 7 else 35_000

    def _steps(self) -> tuple[float, float]:
        accel, gyro = (self.registers[register] >> 1 & 3 for register in (_ACCEL_CONFIG, _GYRO_CONFIG_1))
        return (2 << accel) / 32768, (250 << gyro) / 32768

    def _sampled(self, words: Integers, count: int) -> None:
        frames = np.full((len(words), 7), _AT_25_C, ">i2")
        frames[:, :6] = words
        self.registers[_DATA : _DATA + 14] = frames[-1].tobytes()
        self.registers[_INT_STATUS_1] = 1
        if not self.registers[_USER_CTRL] & _FIFO_ON or self.registers[_FIFO_RST] & 1:
            return
        chosen = [bool(self.registers[_FIFO_EN_2] & bit) for bit in _FIFO_BITS]
        self._fifo += frames[:, chosen].tobytes()
        if len(self._fifo) > _FIFO_BYTES:  # bytes are dropped, not frames: the alignment is lost
            self._fifo = self._fifo[:_FIFO_BYTES] if self.registers[_FIFO_MODE] & 1 else self._fifo[-_FIFO_BYTES:]
            self.registers[_INT_STATUS_2] = 1

    def _after(self, register: int) -> int:
        return register + 1 & 0x7F

    def _load(self, register: int) -> int:
        if register == _BANK:
            return self.bank << 4
        place = 128 * self.bank + register
        if place == _FIFO_COUNT:  # the high byte latches both
            self.registers[place : place + 2] = len(self._fifo).to_bytes(2)
        value = self.registers[place]
        if place in (_INT_STATUS_1, _INT_STATUS_2):
            self.registers[place] = 0
        return value

    def _store(self, register: int, value: int) -> None:
        place = 128 * self.bank + register
        if register == _BANK:
            self.bank = value >> 4 & 3
        elif place == _PWR_MGMT_1 and value & _RESET:
            self.power_on()
        elif place not in _READ_ONLY:
            if place == _FIFO_RST and value & 1:
                self._fifo.clear()
            if place == _USER_CTRL and value & ~self.registers[place] & _FIFO_ON:
                self._begin_motion()
            self.registers[place] = value
