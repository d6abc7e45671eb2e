"""The virtual board's end of the pipe. Like the hardware that it replaces, it takes nothing from the heap."""

import struct

import wire

_MAX_BYTES = 4096
_REQUEST_BYTES = struct.calcsize(wire.REQUEST)
_REPLY_BYTES = struct.calcsize(wire.REPLY)

_from_host = open(0, "rb")
_to_host = open(1, "wb")
_request = bytearray(_REQUEST_BYTES + _MAX_BYTES)
_reply = bytearray(_REPLY_BYTES)
data = bytearray(_MAX_BYTES)


def ask(operation: int, unit: int, address: int, argument: int, length: int = 0) -> int:
    """Send a request whose payload is already in place. Returns the length of `data`, or minus an errno."""
    struct.pack_into(wire.REQUEST, _request, 0, operation, unit, address, argument, length)
    _to_host.write(_request, _REQUEST_BYTES + length)
    if _from_host.readinto(_reply, _REPLY_BYTES) != _REPLY_BYTES:
        raise SystemExit
    length = _reply[14] | _reply[15] << 8
    if length:
        _from_host.readinto(data, length)
    if _reply[1]:
        raise KeyboardInterrupt
    return -_reply[0] or length


def require(operation: int, unit: int, argument: int) -> None:
    if length := ask(operation, unit, 0, argument):
        raise ValueError(bytes(data[:length]).decode())


def put(position: int, byte: int) -> None:
    _request[_REQUEST_BYTES + position] = byte


def put_all(position: int, source: bytes) -> int:
    """Place `source` in the payload, and return where it ends."""
    position += _REQUEST_BYTES
    for byte in source:
        _request[position] = byte
        position += 1
    return position - _REQUEST_BYTES


def put_part(source: bytes, start: int, length: int) -> None:
    request, shift = _request, _REQUEST_BYTES - start
    for position in range(start, start + length):
        request[position + shift] = source[position]


def take(target: bytearray, length: int) -> None:
    source = data
    for position in range(length):
        target[position] = source[position]


def write(text: bytes) -> None:
    for start in range(0, len(text), _MAX_BYTES):
        ask(wire.WRITE, 0, 0, 0, put_all(0, text[start : start + _MAX_BYTES]))


def ticks_us() -> int:
    return _reply[2] | _reply[3] << 8 | _reply[4] << 16 | _reply[5] << 24


def ticks_ms() -> int:
    return _reply[6] | _reply[7] << 8 | _reply[8] << 16 | _reply[9] << 24


def readable_bytes() -> int:
    return _reply[10] | _reply[11] << 8


def writable_bytes() -> int:
    return _reply[12] | _reply[13] << 8
