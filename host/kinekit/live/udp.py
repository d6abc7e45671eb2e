"""Datagrams to an address that the user has given."""

import socket
from typing import Self

from kinekit.errors import KinekitError


class UdpSender:
    def __init__(self, address: str, default_port: int) -> None:
        """`address` is HOST, HOST:PORT, or a PORT on this computer."""
        host, _, port = (f"127.0.0.1:{address}" if address.isdecimal() else address).partition(":")
        try:
            if not 0 < (number := int(port or default_port)) < 65536:
                raise ValueError("no such port")
            self._target = (socket.gethostbyname(host), number)
        except (OSError, ValueError) as error:
            raise KinekitError(f"Cannot send to {address!r}: {error}. Give HOST:PORT.") from None
        self._socket = socket.socket(type=socket.SOCK_DGRAM)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def send_bytes(self, datagram: bytes) -> None:
        try:
            self._socket.sendto(datagram, self._target)
        except OSError as error:
            raise KinekitError(f"Cannot send to {self._target[0]}: {error.strerror}. Check the address.") from None
