"""One sensor, read through its FIFO in whole frames, so that a slow moment loses no sample."""

import time
from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.drivers.bus import DIRECT, Bus
from kinekit_fw.drivers.mpu import Mpu, unpack
from kinekit_fw.drivers.source import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from kinekit_fw.rig import Rig

_FIFO_EN = const(0x23)
_INT_ENABLE = const(0x38)
_INT_STATUS = const(0x3A)
_USER_CTRL = const(0x6A)
_FIFO_COUNT = const(0x72)
_FIFO_R_W = const(0x74)

_ACCEL_AND_GYRO = const(0x78)
_FIFO_ON = const(0x40)
_FIFO_RESET = const(0x04)
_FIFO_OVERFLOW = const(0x10)

_FRAME_BYTES = const(12)
_MAX_FRAMES = const(42)  # what the smallest FIFO, 512 bytes, holds
_SILENCE_MS = const(500)


class FifoSensor(Source):
    def __init__(self, bus: Bus, settings: dict[str, Any]) -> None:
        self._period_ms: int = 1000 // settings["rate_hz"]
        self._mpu = Mpu(bus, DIRECT, settings["address"], settings, self._period_ms)
        super().__init__([self._mpu], 7)
        self._count = bytearray(2)
        self._frames = bytearray(_MAX_FRAMES * _FRAME_BYTES)
        # Slicing allocates, so each length of read has its view ready.
        view = memoryview(self._frames)
        self._views = [view[: count * _FRAME_BYTES] for count in range(_MAX_FRAMES + 1)]
        self._started = False
        self._accounted_ms = time.ticks_ms()  # every sample up to then is delivered or counted as lost

    def poll(self) -> int:
        mpu = self._mpu
        try:
            if mpu.state == protocol.RUNNING:
                return self._read_fifo()
            self._count_lost()
            if mpu.is_due():
                mpu.advance()
                self.changed = True
                if mpu.state == protocol.RUNNING:
                    self._restart_fifo()
        except OSError:
            self._fail()  # a broken read may have taken part of a frame, so the FIFO has to start again
        return 0

    def load(self, frame: int, sample: array[int]) -> None:
        unpack(self._frames, frame * _FRAME_BYTES, _FRAME_BYTES, 1, sample, self._mpu.shifts)

    def _fail(self) -> None:
        self.changed = self._mpu.state != protocol.ABSENT
        self._mpu.fail()

    def _restart_fifo(self) -> None:
        mpu = self._mpu
        mpu.write(_USER_CTRL, 0)  # the 6050 resets its FIFO only while it is off
        mpu.write(_USER_CTRL, _FIFO_RESET)
        mpu.write(_INT_ENABLE, _FIFO_OVERFLOW)
        mpu.write(_FIFO_EN, _ACCEL_AND_GYRO)
        mpu.read(_INT_STATUS)
        mpu.write(_USER_CTRL, _FIFO_ON)
        self._count_lost()
        self._accounted_ms = time.ticks_ms()
        self._started = True

    def _read_fifo(self) -> int:
        mpu = self._mpu
        now_ms = time.ticks_ms()
        mpu.bus.i2c.readfrom_mem_into(mpu.address, _FIFO_COUNT, self._count)
        waiting = (self._count[0] << 8 | self._count[1]) // _FRAME_BYTES
        if not waiting:
            if time.ticks_diff(now_ms, self._accounted_ms) > _SILENCE_MS:
                self._fail()  # a dip in its supply has cleared its registers
            return 0
        count = min(waiting, _MAX_FRAMES)
        mpu.bus.i2c.readfrom_mem_into(mpu.address, _FIFO_R_W, self._views[count])
        # An overflow drops bytes, not frames. Asking after the read also catches one that came during it.
        if mpu.read(_INT_STATUS) & _FIFO_OVERFLOW:
            self._restart_fifo()
            return 0
        self._accounted_ms = time.ticks_add(now_ms, (count - waiting) * self._period_ms)
        return count

    def _count_lost(self) -> None:
        if self._started:
            missed = time.ticks_diff(time.ticks_ms(), self._accounted_ms) // self._period_ms
            self._accounted_ms = time.ticks_add(self._accounted_ms, missed * self._period_ms)
            self.lost_samples += missed


def build(rig: Rig) -> FifoSensor:
    return FifoSensor(rig.buses[0], rig.settings["sensor"])
