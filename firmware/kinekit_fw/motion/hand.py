"""A hand: the orientation of its back, and its fingers. Sensor 0 is on the back; alone, it is any single sensor."""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import (
    FINGER_CONFIDENCE,
    FINGER_WORDS,
    FIRST_FINGER,
    FIRST_GYRO,
    FIRST_READING,
    INDEX,
    QUATERNION,
    READING_WORDS,
    finger_at,
)
from kinekit_fw.motion import gyro_offset
from kinekit_fw.motion.finger import Finger, step_fingers
from kinekit_fw.motion.mounting import IDENTITY, STRAIGHT, remount
from kinekit_fw.motion.orientation import Orientation
from kinekit_fw.parts import find

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A sensor's flags. Above them is what `gyro_offset.remove` returned.
_PRESENT = const(1)
_UNSURE = const(2)  # it saturated or was away, so some turning was missed
_OFFSET_SHIFT = const(2)
_JUST_MEASURED = const(2 << _OFFSET_SHIFT)
_UNMOVED = const(4 << _OFFSET_SHIFT)
_NEWS = const(_PRESENT | _UNSURE | _JUST_MEASURED)

_LONGEST_STEP_US = const(20_000)
_LONGEST_GAP_US = const(250_000)


@micropython.viper
def _condition(frame: object, flags: ptr8, present: int, dt_us: int, sensors: object, saturation: int) -> object:
    """`sensors` is their count, then each one's mounting and offsets."""
    for sensor in range(int(sensors[0])):  # type: ignore[index]
        if not present >> sensor & 1:
            flags[sensor] = 0
            continue
        state = _PRESENT
        at = int(FIRST_READING) + int(READING_WORDS) * sensor
        if remount(sensors[2 * sensor + 1], frame, at, saturation):  # type: ignore[index]
            state |= _UNSURE
        if not flags[sensor] or dt_us > _LONGEST_GAP_US:
            state |= _UNSURE
        offsets = sensors[2 * sensor + 2]  # type: ignore[index]
        flags[sensor] = state | int(gyro_offset.remove(offsets, frame, at, dt_us)) << _OFFSET_SHIFT


@micropython.viper
def _write_fingers(pose: ptr32, states: object, count: int) -> object:
    at = int(FIRST_FINGER)
    for number in range(count):
        finger = ptr32(states[number])  # type: ignore[index]
        for joint in range(3):
            pose[at + joint] = finger[joint] + 512 >> 10
        pose[at + int(FINGER_CONFIDENCE)] = finger[3] * 100 + 1023 >> 10
        at += int(FINGER_WORDS)


class Hand:
    """`pose` is as kinekit_fw.layout describes it."""

    def __init__(self, settings: dict[str, Any], calibration: dict[str, Any]) -> None:
        names = settings["sensors"]
        mountings = calibration.get("sensors", {})
        planes = calibration.get("planes", {})
        method = "kinekit_fw.motion.filters." + settings["filter"]
        self._sensors: list[object] = [len(names)]
        for name in names:
            self._sensors += [array("i", mountings.get(name, STRAIGHT)), gyro_offset.new_state()]
        fingers = [
            Finger(
                [names.index(finger + link) if finger + link in names else 0 for link in "12"],
                planes.get(finger, IDENTITY),
                settings,
                find(method + ".step"),
                find(method + ".STATE_SIZE"),
            )
            for finger in settings["fingers"]
        ]
        self._fingers = [finger.parts for finger in fingers]
        self._finger_states = [finger.state for finger in fingers]
        self._saturation: int = settings["saturation"]
        self.orientation = Orientation()
        self._flags = bytearray(len(names))
        self.pose = array("i", [0] * finger_at(len(self._fingers)))

    def step(self, frame: array[int], present: int, dt_us: int) -> None:
        """Correct the readings of the frame, which is a sample, in place, and renew `pose`.

        Bit n of `present` says that sensor n was read.
        """
        _condition(frame, self._flags, present, dt_us, self._sensors, self._saturation)
        if self._flags[0] & _NEWS != _PRESENT:
            self._heed(frame, self._flags[0])
        if dt_us <= _LONGEST_STEP_US:
            self._advance(frame, dt_us)
        else:
            self._bridge(frame, dt_us)
        self.pose[INDEX] = frame[INDEX]
        self.orientation.write_quaternion(self.pose, QUATERNION)
        _write_fingers(self.pose, self._finger_states, len(self._fingers))

    def _heed(self, frame: array[int], flags: int) -> None:
        """Of the sensor on the back of the hand."""
        if flags & _UNSURE:
            self.orientation.doubt()
        if flags & _JUST_MEASURED:
            self.orientation.forget_trim()
            if flags & _UNMOVED:
                self.orientation.restart()
        if not flags:
            self._hold_still(frame)

    def _bridge(self, frame: array[int], gap_us: int) -> None:
        if gap_us > _LONGEST_GAP_US:
            gap_us = _LONGEST_STEP_US
        steps = (gap_us + _LONGEST_STEP_US - 1) // _LONGEST_STEP_US
        for _ in range(steps):
            self._advance(frame, gap_us // steps)

    def _advance(self, frame: array[int], dt_us: int) -> None:
        if self._flags[0]:
            self.orientation.step(frame, FIRST_READING, dt_us)
        step_fingers(self._fingers, len(self._fingers), frame, self._flags, dt_us)

    def _hold_still(self, frame: array[int]) -> None:
        """Without its sensor, the hand is taken to rest as it was last seen, so the fingers can go on."""
        for axis in range(3):
            frame[FIRST_READING + axis] = self.orientation.rotation[6 + axis] >> 1
            frame[FIRST_GYRO + axis] = 0
