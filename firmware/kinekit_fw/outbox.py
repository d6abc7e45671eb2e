"""Bytes on their way to the serial port, written only as fast as it takes them without waiting."""

import select
import sys
import time

import micropython
from micropython import const

RING_BYTES = const(2048)
_RING_MASK = const(RING_BYTES - 1)
_PACKET_BYTES = const(64)
_PADDING = b"\n" * _PACKET_BYTES
_UART_ROOM_BYTES = const(124)  # a UART waits once its FIFO of 128 is full
_LONGEST_GAP_US = const(100_000)
_STALL_MS = const(100)
_LEAST_PAUSE_MS = const(1000)
_LONGEST_PAUSE_MS = const(10_000)


@micropython.viper
def _copy(ring: ptr8, start: int, source: ptr8, length: int) -> object:
    for position in range(length):
        ring[(start + position) & _RING_MASK] = source[position]


class Outbox:
    """Polling a USB port says that it has room, not how much, and a longer write then waits up to 500 ms.

    Its buffer and packets are multiples of 64 bytes, so while every write is 64 bytes, any room is enough.
    """

    may_wait = False
    may_deafen = True  # its host is trusted to switch the commands off, by asking for samples

    def __init__(self, uart_baud: int) -> None:
        """`uart_baud` is 0 on a board whose console is USB alone."""
        self._ring = bytearray(RING_BYTES)
        self._start = 0
        self.length = 0
        self._uart_bytes_per_100_ms = uart_baud // 100
        self._uart_room = 0
        self._flushed_us = time.ticks_us()
        self._write = sys.stdout.buffer.write
        poller = select.poll()
        poller.register(sys.stdout, select.POLLOUT)
        self._poll = poller.ipoll
        self._writable()  # the first poll allocates

    def put(self, data: bytes | bytearray, length: int) -> bool:
        """Queue all of data[:length], or none of it."""
        if self.length + length > RING_BYTES:
            return False
        _copy(self._ring, self._start + self.length, data, length)
        self.length += length
        return True

    def flush(self) -> None:
        room = self._room() if self._uart_bytes_per_100_ms else RING_BYTES
        while self.length and (count := self._write_some(room)):
            self._start = (self._start + count) & _RING_MASK
            self.length -= count
            room -= count
        self._uart_room = room

    def hear_host(self) -> None:
        """It has spoken, and so is reading too."""

    def _write_some(self, room: int) -> int:
        if room < _PACKET_BYTES or not self._writable():
            return 0
        if self.length < _PACKET_BYTES:
            _copy(self._ring, self._start + self.length, _PADDING, _PACKET_BYTES - self.length)
            self.length = _PACKET_BYTES
        self._write(self._ring, self._start, _PACKET_BYTES)
        return _PACKET_BYTES

    def _room(self) -> int:
        now_us = time.ticks_us()
        elapsed_us = min(abs(time.ticks_diff(now_us, self._flushed_us)), _LONGEST_GAP_US)
        self._flushed_us = now_us
        return min(self._uart_room + elapsed_us // 10 * self._uart_bytes_per_100_ms // 10_000, _UART_ROOM_BYTES)

    def _writable(self) -> bool:
        for _ in self._poll(0):
            return True
        return False


class Esp32Outbox(Outbox):
    """This port always polls as ready, so only the time that a write took shows that nobody reads.

    No write fills a packet: a C3 sends no empty one after it, without which the computer's driver holds it back.
    """

    may_wait = True
    _is_paused = False
    _stalled_ms = time.ticks_ms()

    def hear_host(self) -> None:
        self._is_paused = self._is_paused and 0 <= time.ticks_diff(time.ticks_ms(), self._stalled_ms) < _LEAST_PAUSE_MS

    def _write_some(self, room: int) -> int:
        started_ms = time.ticks_ms()
        if self._is_paused and 0 <= time.ticks_diff(started_ms, self._stalled_ms) < _LONGEST_PAUSE_MS:
            return 0
        if count := min(self.length, room, _PACKET_BYTES - 1, RING_BYTES - self._start):
            self._write(self._ring, self._start, count)
            self._stalled_ms = time.ticks_ms()
            self._is_paused = time.ticks_diff(self._stalled_ms, started_ms) > _STALL_MS
        return count
