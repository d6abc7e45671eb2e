"""The sample loop: sensor, stages, link. Once built, it allocates nothing."""

import time
from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.drivers.mpu import Mpu
from kinekit_fw.link import Link

_REPORT_EVERY_MS = const(1000)


class Stage:
    """One step of an app."""

    def step(self, sample: array[int]) -> bool:
        """Take a sample (index, ax, ay, az, gx, gy, gz). False keeps it from the later stages."""
        raise NotImplementedError

    def report(self) -> None:
        """Send the present state, so that a host that joins late or loses a frame catches up."""


class SampleStream(Stage):
    """Sends each sample to a host that records."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def step(self, sample: array[int]) -> bool:
        if self._link.topics & protocol.SAMPLES:
            self._link.send(protocol.SAMPLE, sample, len(sample))
        return True


class Loop:
    def __init__(self, sensor: Mpu, stages: list[Stage], link: Link) -> None:
        self.sensor = sensor
        self._stages = stages
        self._link = link
        self._sample = array("i", [0] * 7)
        self._index = 0
        self._lost_samples = 0
        self._reported_ms = time.ticks_ms()
        self._reported_state = sensor.state

    def run(self, period_ms: int) -> None:
        """Run until Ctrl-C. The sensor's clock paces the samples; a late pass takes several."""
        while True:
            started_ms = time.ticks_ms()
            self.run_once()
            time.sleep_ms(max(period_ms - time.ticks_diff(time.ticks_ms(), started_ms), 0))

    def run_once(self) -> None:
        asked = self._link.receive()
        self._process_samples()
        if self._link.topics:
            due = not 0 <= time.ticks_diff(time.ticks_ms(), self._reported_ms) < _REPORT_EVERY_MS
            if asked or due or self.sensor.state != self._reported_state:
                self._report()
            self._link.flush()

    def _process_samples(self) -> None:
        sensor = self.sensor
        sample = self._sample
        count = sensor.poll()
        if sensor.lost_samples:
            # The index skips what was lost, so it stays a clock.
            self._index = (self._index + sensor.lost_samples) & protocol.INDEX_MASK
            self._lost_samples = (self._lost_samples + sensor.lost_samples) & protocol.INDEX_MASK
            sensor.lost_samples = 0
        for frame in range(count):
            sample[0] = self._index
            self._index = (self._index + 1) & protocol.INDEX_MASK
            sensor.load(frame, sample)
            for stage in self._stages:
                if not stage.step(sample):
                    break

    def _report(self) -> None:
        link = self._link
        self._reported_ms = time.ticks_ms()
        self._reported_state = self.sensor.state
        link.send_numbers(protocol.SENSOR, 0, self.sensor.state, self.sensor.identity)
        for stage in self._stages:
            stage.report()
        link.send_numbers(protocol.STATUS, self._index, self._lost_samples, link.dropped_frames)
