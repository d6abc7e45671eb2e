"""The first stage. It notes what each sensor's axes do, for the host to judge, and keeps out a dead or frozen one.

To the later stages such a sensor is absent, until its very next sound reading. All that can be is in viper, which on
an ESP32 takes none of the scarce heap.
"""

from array import array

import micropython
from micropython import const

from kinekit_fw import protocol
from kinekit_fw.layout import FIRST_READING, GYRO, READING_WORDS
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig

# The state's words.
_COUNT = const(0)
_IS_LONE = const(1)
_SHIFTS = const(2)  # as a `Sensor`'s
_PATIENCE = const(3)  # samples for which a noisy sensor never repeats itself
_FIRST_SENSOR = const(4)
# Each sensor's words follow. The first six are its last reading that had gravity in it.
_DEAD = const(6)  # samples in a row
_NOISY = const(7)  # changes in a row that were of four axes or more. A quiet sensor's are of one or two
_DOUBT = const(8)  # that it is frozen, in thirds of a sample
_WORDS = const(9)

_AT_LIMIT = const(32_000)  # of 32,768 steps
_MOVED = const(128)  # 8 mg or 1 °/s, from one sample to the next
_FAST = const(3300)  # 25 °/s, which is beyond any offset


@micropython.viper
def _screen(state: ptr32, sample: ptr32, vitals: ptr32) -> bool:
    """Add to the VITALS frame, and clear the bits at PRESENT. False if it is a lone sensor that is kept out."""
    present = int(FIRST_READING) + int(READING_WORDS) * state[_COUNT]
    for sensor in range(state[_COUNT]):
        if not (state[_IS_LONE] or sample[present] >> sensor & 1):
            continue
        own = ptr32(uint(state) + 4 * (_FIRST_SENSOR + _WORDS * sensor))
        reading = ptr32(uint(sample) + 4 * (int(FIRST_READING) + int(READING_WORDS) * sensor))
        seen = 0
        # Even in free fall an accelerometer has noise. A bus with only ones on it gives -1 step.
        if reading[0] == reading[1] and reading[0] == reading[2] and reading[0] <= 0 and reading[0] >= -8:
            for axis in range(int(READING_WORDS)):
                reading[axis] = own[axis]  # which bridges a glitch of two samples
            if own[_DEAD] < state[_PATIENCE]:
                own[_DEAD] += 1
            else:
                seen = int(protocol.DEAD)
            is_out = own[_DEAD] > 2
        else:
            own[_DEAD] = 0
            changes = 0
            is_fast = False
            limit = _AT_LIMIT << (state[_SHIFTS] & 3)
            for axis in range(int(READING_WORDS)):
                value = reading[axis]
                if axis == int(GYRO):
                    limit = _AT_LIMIT << (state[_SHIFTS] >> 2)
                flags = int(protocol.NOT_ZERO) if value else 0
                if value > limit or value + limit < 0:
                    flags |= int(protocol.CLIPPED)
                if value != own[axis]:
                    changes += 1
                    flags |= int(protocol.CHANGED)
                    if value > own[axis] + _MOVED or value + _MOVED < own[axis]:
                        flags |= int(protocol.MOVED)
                    own[axis] = value
                elif axis >= int(GYRO) and (value > _FAST or value + _FAST < 0):
                    is_fast = True
                seen |= flags << axis
            is_turning = seen & 56 * int(protocol.NOT_ZERO) != 0
            if seen & 56 * int(protocol.CHANGED) or (changes and is_turning and not is_fast):
                own[_DOUBT] = 0
                own[_NOISY] = own[_NOISY] << 1 & 7 | 1 if changes > 3 else 0
            elif own[_NOISY] == 7 and (changes or is_turning) and own[_DOUBT] < 3 * state[_PATIENCE]:
                own[_DOUBT] += 3 if is_fast else 1  # but exact zeros beside a steady gravity are a made-up rest
            is_out = own[_DOUBT] >= 3 * state[_PATIENCE]
            if is_out:
                seen |= int(protocol.FROZEN)
        vitals[sensor] |= seen
        if is_out:
            if state[_IS_LONE]:
                return False
            sample[present] ^= 1 << sensor
    return True


@micropython.viper
def _clear(vitals: ptr32, count: int) -> object:
    for sensor in range(count):
        vitals[sensor] = 0


class Vitals(Stage):
    def __init__(self, rig: Rig) -> None:
        sensors = rig.source.sensors
        self._link = rig.link
        # Noise forgets itself within a period of the low-pass filter, so ten periods of sameness are no chance.
        patience = max(10 * rig.rate_hz // min(rig.settings["sensor"]["low_pass_hz"], 40), 8)
        settings = [len(sensors), "places" not in rig.settings, sensors[0].shifts, patience]
        self._state = array("i", settings + [0] * _WORDS * len(sensors))
        self._vitals = array("i", [0] * len(sensors))

    def step(self, sample: array[int]) -> bool:
        return _screen(self._state, sample, self._vitals)

    def report(self) -> None:
        self._link.send(protocol.VITALS, self._vitals, len(self._vitals))
        _clear(self._vitals, len(self._vitals))
