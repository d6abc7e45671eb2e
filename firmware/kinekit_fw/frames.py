"""Frames of the serial link: lists of integers as lines of printable text.

A frame is `#`, the numbers, a CRC and a newline. It holds no control character, so it can never
be taken for Ctrl-C or a raw REPL command, and a board that sits at its prompt reads it as a comment.
"""

import micropython
from micropython import const

_START = const(35)  # "#"
_END = const(10)
_ZERO = const(48)  # digits are the 64 characters from "0" on
_MORE = const(32)  # set in every digit of a number but its last
_CRC_DIGITS = const(3)
_MAX_COMMAND_DIGITS = const(80)


@micropython.viper
def crc16(text: ptr8, start: int, end: int) -> int:
    """CRC-16/CCITT-FALSE of text[start:end]."""
    crc = 0xFFFF
    while start < end:
        mixed = (crc >> 8) ^ text[start]
        mixed ^= mixed >> 4
        crc = ((crc << 8) ^ (mixed << 12) ^ (mixed << 5) ^ mixed) & 0xFFFF
        start += 1
    return crc


@micropython.viper
def encode(buffer: object, kind: int, sequence: int, values: ptr32, count: int) -> int:
    """Write a frame and return its length, which is at most 10 + 7 * count. Values have 31 bits."""
    text = ptr8(buffer)  # type: ignore[arg-type]
    text[0] = _START
    end = 1
    position = -2
    while position < count:
        if position >= 0:
            value = values[position]
        elif position == -2:
            value = kind
        else:
            value = sequence
        value = (value << 1) ^ (value >> 31)  # zigzag keeps small negative numbers short
        while value >= _MORE:
            text[end] = _ZERO + _MORE + (value & 31)
            end += 1
            value >>= 5
        text[end] = _ZERO + value
        end += 1
        position += 1
    crc = int(crc16(buffer, 1, end))
    text[end] = _ZERO + (crc >> 12)
    text[end + 1] = _ZERO + ((crc >> 6) & 63)
    text[end + 2] = _ZERO + (crc & 63)
    text[end + 3] = _END
    return end + 4


class Decoder:
    """Reads the host's frames a byte at a time. `#` always starts afresh, so noise costs one frame."""

    def __init__(self) -> None:
        self.numbers = [0] * _MAX_COMMAND_DIGITS  # kind, sequence, then the values
        self._text = bytearray(_MAX_COMMAND_DIGITS)
        self._length = -1  # between frames

    def is_in_frame(self) -> bool:
        return self._length >= 0

    def feed(self, byte: int) -> int:
        """Return how many `numbers` are valid if this byte ends a good frame, else 0."""
        length = self._length
        self._length = -1
        if byte == _START:
            self._length = 0
        elif byte == _END and length > _CRC_DIGITS:
            return self._parse(length - _CRC_DIGITS)
        elif 0 <= length < _MAX_COMMAND_DIGITS and _ZERO <= byte < _ZERO + 64:
            self._text[length] = byte
            self._length = length + 1
        return 0

    def _parse(self, end: int) -> int:
        text = self._text
        crc = (text[end] - _ZERO) << 12 | (text[end + 1] - _ZERO) << 6 | text[end + 2] - _ZERO
        if crc != crc16(text, 0, end):
            return 0
        count = value = shift = 0
        for position in range(end):
            if shift > 25:
                return 0  # more than a small integer holds
            digit = text[position] - _ZERO
            value |= (digit & 31) << shift
            shift += 5
            if digit < _MORE:
                self.numbers[count] = (value >> 1) ^ -(value & 1)
                count += 1
                value = shift = 0
        return 0 if shift else count
