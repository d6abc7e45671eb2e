"""The part of a model that is the same for every chip whose rates are not the motion's."""

from abc import abstractmethod

import numpy as np

from kinekit.project.sensor import Floats, Integers
from kinekit.simulation.motion_sensor import MotionSensor

_MOST_AT_ONCE = 600  # more samples than any FIFO holds


class ClockedSensor(MotionSensor):
    """Its oscillator ticks, and at each tick it feels the motion of that very instant, between two rows."""

    def __init__(self, clock_error: float = 0.0) -> None:
        self.began_us = 0.0  # the instant of the motion's first row, once the FIFO has started it
        self._now_us = self._ticked_us = 0.0
        super().__init__(clock_error)

    def play(self, motion: Floats, rate_hz: float, start_us: float | None = None, repeat: bool = False) -> None:
        """The oscillator's phase starts with the motion, so that a run does not depend on what came before it."""
        super().play(motion, rate_hz, start_us, repeat)
        if start_us is not None:
            self._ticked_us = start_us

    def power_on(self) -> None:
        self._pointer = 0
        self._gyro_ready_us = np.inf
        self._reset()

    def write(self, data: bytes, now_us: float) -> None:
        self._catch_up(now_us)
        if data:
            self._pointer = data[0] & 0x7F
        for value in data[1:]:
            register, self._pointer = self._pointer, self._after(self._pointer)
            self._store(register, value)
            self._gyro_ready_us = min(self._gyro_ready_us, now_us + self._gyro_start_us())

    def read(self, count: int, now_us: float) -> bytes:
        """Sampling happened when the pointer was written, so a burst sees one instant."""
        data = bytearray()
        for _ in range(count):
            data.append(self._load(self._pointer))
            self._pointer = self._after(self._pointer)
        return bytes(data)

    def _begin_motion(self) -> None:
        """The FIFO has been switched on. The first row comes one row later, as an MPU's does."""
        if not self._playing:
            self._playing = True
            self._ticked_us = self._now_us
            self.began_us = self._now_us + 1e6 / self._motion_rate_hz

    def _catch_up(self, now_us: float) -> None:
        self._now_us = now_us
        if self._gyro_start_us() == np.inf:
            self._gyro_ready_us = np.inf
        if not (rate_hz := self._rate_hz()):
            self._ticked_us = now_us
            return
        period_us = 1e6 * (1 + self._clock_error) / rate_hz
        count = int((now_us - self._ticked_us) // period_us)
        if count <= 0:
            return
        self._ticked_us += count * period_us
        times_us = self._ticked_us - period_us * np.arange(min(count, _MOST_AT_ONCE))[::-1]
        felt = self._as_given(self._felt(times_us))
        felt[times_us < self._gyro_ready_us, 3:] = 0
        steps = np.rint(felt / np.repeat(self._steps(), 3))
        self._sampled(np.clip(steps, -32768, 32767).astype(np.int64), count)

    def _felt(self, times_us: Floats) -> Floats:
        began_us = self.began_us if self._playing else self._start_us
        rows = np.maximum(times_us - (np.inf if began_us is None else began_us), 0) * self._motion_rate_hz / 1e6
        if self._playing:
            self.samples_taken = int(rows[-1]) + 1
        before = rows.astype(np.int64)
        first, second = self._motion.take([before, before + 1], axis=0, mode="wrap" if self._repeat else "clip")
        felt: Floats = first + (second - first) * (rows - before)[:, None]
        if rows[-1] >= len(self._motion) and self._ends_with_noise:
            noise = np.rint(np.sin(rows**2)) * (rows >= len(self._motion))
            felt += noise[:, None] * np.repeat(self._steps(), 3)
        return felt

    @abstractmethod
    def _reset(self) -> None: ...

    @abstractmethod
    def _rate_hz(self) -> float:
        """The nominal one, or 0 while it is off."""

    @abstractmethod
    def _gyro_start_us(self) -> float:
        """For how long the gyroscope reads zero once it is switched on. Infinite while it is off."""

    @abstractmethod
    def _steps(self) -> tuple[float, float]:
        """In g and °/s."""

    @abstractmethod
    def _sampled(self, words: Integers, count: int) -> None:
        """It has taken `count` samples, of which these are the last: ax ay az gx gy gz."""

    @abstractmethod
    def _after(self, register: int) -> int:
        """Where a burst goes next."""

    @abstractmethod
    def _load(self, register: int) -> int: ...

    @abstractmethod
    def _store(self, register: int, value: int) -> None: ...
