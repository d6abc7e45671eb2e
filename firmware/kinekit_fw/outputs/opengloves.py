"""The OpenGloves "alpha" protocol on the board's console, whenever no kinekit host is listening."""

import time
from array import array

import micropython
from micropython import const

from kinekit_fw.layout import finger_at
from kinekit_fw.loop import Stage
from kinekit_fw.recognition import hand_shape
from kinekit_fw.rig import Rig

_FINGERS = ("thumb", "index", "middle", "ring", "little")
_LINE_BYTES = const(128)  # whole chunks, for the driver answers even the blank lines of padding
_EVERY_MS = const(18)
_SILENCE_MS = const(1000)
_NEWLINE = const(10)
_DURATION = const(71)  # "G"
_AMPLITUDE = const(72)  # "H"
_SHORTEST_PULSE_MS = const(30)  # a motor needs this long to be felt


@micropython.viper
def _write_digits(line: ptr8, fields: ptr32, count: int, pose: ptr32) -> object:
    """A field is where its four digits end, two places in the pose to add up, and their sum at full scale."""
    for field in range(0, 4 * count, 4):
        value = (pose[fields[field + 1]] + pose[fields[field + 2]]) * 4095 // fields[field + 3]
        value = 0 if value < 0 else 4095 if value > 4095 else value
        for place in range(1, 5):
            line[fields[field] - place] = 48 + value % 10
            value //= 10


class OpenGloves(Stage):
    def __init__(self, rig: Rig) -> None:
        fingers = rig.settings["glove"]["fingers"]
        self._pose = rig.signals["pose"]
        self._shape = rig.signals["shape"]
        self._vibration = rig.vibration
        self._link = rig.link
        # Spare room is leading zeros, of which a pressed button takes the first.
        text = "A" + "0" * (_LINE_BYTES - 1 - 25 - 18 * len(fingers))
        fields: list[int] = []
        for number, name in enumerate(_FINGERS):
            letter = "ABCDE"[number]
            text += (letter if number else "") + "0000"
            if name in fingers:
                mcp = finger_at(fingers.index(name))
                full = hand_shape.FULL_THUMB_CURL if name == "thumb" else hand_shape.FULL_CURL
                fields += [len(text), mcp, mcp + 1, full]
                for joint in range(2):
                    text += "(" + letter + "A" + "BC"[joint] + ")0000"
                    fields += [len(text), mcp + joint, mcp + joint, full]
        self._line = bytearray((text + "\n").encode())
        self._fields = array("i", fields)
        self._sent_ms = self._heard_ms = time.ticks_ms()
        self._is_heard = False
        self._key = self._hundredths = self._scale = 0
        self._pulse_ms = [0]
        self._strength = -1
        rig.link.on_other_byte = self._read

    def step(self, sample: array[int]) -> bool:
        now_ms = time.ticks_ms()
        if self._is_heard and time.ticks_diff(now_ms, self._heard_ms) > _SILENCE_MS:
            self._is_heard = False
            self._vibration.cancel()
        if not 0 <= time.ticks_diff(now_ms, self._sent_ms) < _EVERY_MS and self._link.is_idle():
            self._sent_ms = now_ms
            shape = self._shape[0]
            button = 76 if shape == hand_shape.FIST else 77 if shape == hand_shape.PINCH else 0  # "L", "M"
            self._line[0] = button or 65
            self._line[1] = 65 if button else 48
            _write_digits(self._line, self._fields, len(self._fields) // 4, self._pose)
            self._link.send_text(self._line)
        return True

    def _read(self, byte: int) -> None:
        """Reads lines such as "F170.00G0.25H0.80". Force feedback, which needs servos, is ignored."""
        if 48 <= byte <= 57:
            if self._scale == 100:
                self._hundredths = min(self._hundredths * 10 + (byte - 48) * 100, 100_000)
            else:
                self._hundredths += (byte - 48) * self._scale
                self._scale //= 10
            return
        if byte == 46:
            self._scale = 10
            return
        if self._key == _DURATION:
            self._pulse_ms[0] = max(self._hundredths * 10, _SHORTEST_PULSE_MS)
        elif self._key == _AMPLITUDE:
            self._strength = self._hundredths
        self._key, self._hundredths, self._scale = byte, 0, 100
        if byte == _NEWLINE:
            self._is_heard = True
            self._heard_ms = time.ticks_ms()
            if self._pulse_ms[0] and self._strength >= 0:
                for motor in range(len(self._vibration.motors)):
                    self._vibration.play(motor, self._strength, self._pulse_ms)
            self._pulse_ms[0] = 0
            self._strength = -1
