"""Bytes on their way to the serial port, written only as fast as it takes them without waiting."""

import select
import sys
import time

import micropython
from micropython import const

# Polling a USB port says that it has room, not how much, and a longer write then waits up to 500 ms.
# Its buffer and packets are multiples of 64 bytes, so while every write is 64 bytes, any room is enough.
_CHUNK_BYTES = const(64)
_RING_BYTES = const(2048)
_RING_MASK = const(_RING_BYTES - 1)
# A UART always polls as ready, and waits once its hardware FIFO is full.
_UART_FIFO_BYTES = const(128)
_PADDING = b"\n" * _CHUNK_BYTES


@micropython.viper
def _copy(ring: ptr8, start: int, source: ptr8, length: int) -> object:
    for position in range(length):
        ring[(start + position) & _RING_MASK] = source[position]


class Outbox:
    def __init__(self, uart_baud: int) -> None:
        """`uart_baud` is 0 on a board whose console is USB alone."""
        self._ring = bytearray(_RING_BYTES)
        view = memoryview(self._ring)
        self._chunks = [view[at : at + _CHUNK_BYTES] for at in range(0, _RING_BYTES, _CHUNK_BYTES)]
        self._start = 0
        self.length = 0
        self._uart_bytes_per_ms = uart_baud // 10_000
        self._uart_room = 0
        self._flushed_ms = time.ticks_ms()
        self._port = sys.stdout.buffer
        self._poller = select.poll()
        self._poller.register(sys.stdout, select.POLLOUT)
        self._writable()  # the first poll allocates

    def put(self, data: bytes | bytearray, length: int) -> bool:
        """Queue all of data[:length], or none of it."""
        if self.length + length > _RING_BYTES:
            return False
        _copy(self._ring, self._start + self.length, data, length)
        self.length += length
        return True

    def flush(self) -> None:
        if not self.length:
            return
        room = self._room()
        while self.length and room >= _CHUNK_BYTES and self._writable():
            if self.length < _CHUNK_BYTES:
                self.put(_PADDING, _CHUNK_BYTES - self.length)
            self._port.write(self._chunks[self._start // _CHUNK_BYTES])
            self._start = (self._start + _CHUNK_BYTES) & _RING_MASK
            self.length -= _CHUNK_BYTES
            room -= _CHUNK_BYTES
        self._uart_room = room

    def _room(self) -> int:
        if not self._uart_bytes_per_ms:
            return _RING_BYTES
        now_ms = time.ticks_ms()
        elapsed_ms = min(abs(time.ticks_diff(now_ms, self._flushed_ms)), _UART_FIFO_BYTES)
        self._flushed_ms = now_ms
        return min(self._uart_room + elapsed_ms * self._uart_bytes_per_ms, _UART_FIFO_BYTES)

    def _writable(self) -> bool:
        for _ in self._poller.ipoll(0):
            return True
        return False
