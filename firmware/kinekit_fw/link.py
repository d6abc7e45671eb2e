"""The board's end of the serial link. It is silent until a host subscribes, and it never waits."""

import select
import sys
import time
from array import array

from micropython import const

from kinekit_fw import frames, protocol
from kinekit_fw.outbox import Outbox

_MAX_VALUES = const(72)
_SEQUENCE_MASK = const(511)
_INPUT_BYTES_PER_PASS = const(32)
_DESCRIPTION_BYTES_PER_FRAME = const(24)


class Link:
    def __init__(self, description: bytes, uart_baud: int) -> None:
        self.topics = 0
        self.dropped_frames = 0
        self._description = description
        self._described_bytes = len(description)
        self._lease_end_ms = time.ticks_ms()
        self._sequence = 0
        self._outbox = Outbox(uart_baud)
        self._text = bytearray(10 + 7 * _MAX_VALUES)
        self._values = array("i", [0] * (2 + _DESCRIPTION_BYTES_PER_FRAME))
        self._decoder = frames.Decoder()
        self._byte = bytearray(1)
        self._input = sys.stdin.buffer
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        self._readable()  # the first poll allocates

    def send(self, kind: int, values: array[int], count: int) -> None:
        """Queue a frame for the subscriber. One that does not fit is dropped whole, and counted."""
        if not self.topics:
            return
        length = frames.encode(self._text, kind, self._sequence, values, count)
        self._sequence = (self._sequence + 1) & _SEQUENCE_MASK
        if not self._outbox.put(self._text, length):
            self.dropped_frames = (self.dropped_frames + 1) & protocol.INDEX_MASK

    def send_numbers(self, kind: int, first: int, second: int, third: int | None = None) -> None:
        values = self._values
        values[0] = first
        values[1] = second
        values[2] = third or 0
        self.send(kind, values, 2 if third is None else 3)

    def receive(self) -> bool:
        """Act on what the host has sent. True if it has just asked who we are."""
        asked = False
        for _ in range(_INPUT_BYTES_PER_PASS):
            if not self._readable():
                break
            self._input.readinto(self._byte)
            count = self._decoder.feed(self._byte[0])
            numbers = self._decoder.numbers
            if count == 3 and numbers[0] == protocol.SUBSCRIBE:
                self.topics = numbers[2]
                self._lease_end_ms = time.ticks_add(time.ticks_ms(), protocol.LEASE_MS)
            elif count == 2 and numbers[0] == protocol.DESCRIBE:
                self._described_bytes = 0
                asked = True
        if self.topics and time.ticks_diff(time.ticks_ms(), self._lease_end_ms) > 0:
            self.topics = 0
        if not self.topics:
            self._outbox.clear()  # stale frames must not greet the next host
        return asked

    def flush(self) -> None:
        if self._described_bytes < len(self._description):
            self._describe()
        self._outbox.flush()

    def _describe(self) -> None:
        start = self._described_bytes
        count = min(len(self._description) - start, _DESCRIPTION_BYTES_PER_FRAME)
        values = self._values
        values[0] = start
        values[1] = len(self._description)
        for position in range(count):
            values[2 + position] = self._description[start + position]
        self.send(protocol.DESCRIPTION, values, 2 + count)
        self._described_bytes = start + count

    def _readable(self) -> bool:
        for _ in self._poller.ipoll(0):
            return True
        return False
