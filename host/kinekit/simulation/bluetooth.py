"""A virtual board's Bluetooth stack, as MicroPython's NimBLE and BTstack bindings behave.

The methods that have MicroPython's names are the board's side. The others are for a central.
"""

import errno
import hashlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from kinekit.errors import BoardError

CONNECTION = 1
OURS, THEIRS = 1, 2  # the kinds of secret that make a bond
READ, WRITES, NOTIFY, READ_ENCRYPTED, WRITE_ENCRYPTED = 0x02, 0x0C, 0x10, 0x200, 0x1000
INSUFFICIENT_AUTHENTICATION = 5

_IRQ_CONNECT, _IRQ_DISCONNECT, _IRQ_WRITE, _IRQ_MTU, _IRQ_ENCRYPTION, _IRQ_GET_SECRET, _IRQ_SET_SECRET = (
    1,
    2,
    3,
    21,
    28,
    29,
    30,
)
_BUFFERS = 12
_LEAST_MTU = 23
_ADVERTISEMENT_BYTES = 31
_BTSTACK_TABLE_BYTES = 512
_NOT_CONNECTED = 128  # as an ESP32 numbers it
_MOST_DELETIONS = 20
_PATIENCE_MS = 1000


class RefusedError(Exception):
    """With an error code of the attribute protocol."""


@dataclass
class Attribute:
    uuid: int | str
    flags: int
    handle: int
    value: bytes = b""
    room_bytes: int = 20
    appends: bool = False
    descriptors: list["Attribute"] = field(default_factory=list)


@dataclass(frozen=True)
class Advertising:
    interval_us: int
    data: bytes
    response: bytes
    is_connectable: bool


class BluetoothStack:
    def __init__(self, is_nimble: bool, run_board: Callable[[float], None]) -> None:
        """`run_board` lets the firmware run for so many seconds, in which it takes the events that wait for it."""
        self.is_nimble = is_nimble
        self.events: deque[tuple[int, tuple[Any, ...]]] = deque()
        self.refused_notifications = 0
        self.on_notification: Callable[[], None] = lambda: None
        self._run_board = run_board
        self._question: tuple[int, tuple[Any, ...]] | None = None
        self._answer: Any = None
        self._identities = 0
        self.power_off()

    def power_off(self) -> None:
        self.is_active = False
        self.services: list[tuple[int | str, list[Attribute]]] = []
        self.advertising: Advertising | None = None
        self.settings: dict[str, Any] = {"mtu": 256, "bond": False}
        self.identity = b""
        self.events.clear()
        self._attributes: dict[int, Attribute] = {}
        self._lose_central()

    def _lose_central(self) -> None:
        self.peer: bytes | None = None  # its address's type, and its address
        self.is_encrypted = self.wants_security = False
        self.outgoing: deque[tuple[int, bytes]] = deque()
        self._mtu = _LEAST_MTU

    def active(self, is_active: bool) -> bool:
        """True if it needs its identity key."""
        self.power_off()
        self.is_active = is_active
        return is_active and self.is_nimble

    def new_identity(self) -> bytes:
        self._identities += 1
        return hashlib.sha256(bytes([self._identities % 256])).digest()[:16]

    def set_identity(self, identity: bytes) -> None:
        self.identity = identity

    def config(self, **settings: Any) -> None:
        if not set(settings) <= {"gap_name", "mtu", *(("bond", "le_secure", "mitm", "io") * self.is_nimble)}:
            raise ValueError("unknown config param")
        self._require_active()
        self.settings |= settings

    def gatts_register_services(self, services: list[Any]) -> list[list[int]]:
        self._require_active()
        self._attributes, self.services, handles = {}, [], []
        for uuid, characteristics in services:
            first = len(self._attributes)
            self.services.append((uuid, [self._add(*each) for each in characteristics]))
            handles.append(list(self._attributes)[first:])
        table_bytes = sum(40 + 28 * isinstance(each.uuid, str) for each in self._attributes.values())
        if not self.is_nimble and 110 + 24 * len(services) + table_bytes > _BTSTACK_TABLE_BYTES:
            raise BoardError("The services overrun BTstack's attribute table, which a real board would not survive.")
        return handles

    def _add(self, uuid: int | str, flags: int, descriptors: Any = ()) -> Attribute:
        attribute = Attribute(uuid, flags, 16 + 3 * len(self._attributes))
        self._attributes[attribute.handle] = attribute
        attribute.descriptors = [self._add(*each) for each in descriptors]
        return attribute

    def gatts_write(self, handle: int, data: bytes) -> None:
        attribute = self._attributes[handle]
        attribute.value, attribute.room_bytes = data, max(attribute.room_bytes, len(data))

    def gatts_read(self, handle: int) -> bytes:
        attribute = self._attributes[handle]
        value, attribute.value = attribute.value, b"" if attribute.appends else attribute.value
        return value

    def gatts_set_buffer(self, handle: int, room_bytes: int, appends: bool = False) -> None:
        attribute = self._attributes[handle]
        attribute.value, attribute.room_bytes, attribute.appends = b"", room_bytes, appends

    def gatts_notify(self, connection: int, handle: int, data: bytes) -> int:
        """Returns an errno, or 0. It asks neither for a subscription nor for encryption. BTstack never says no."""
        if self.peer is None or connection != CONNECTION:
            return _NOT_CONNECTED
        self.on_notification()
        if self.is_nimble and len(self.outgoing) >= _BUFFERS:
            self.refused_notifications += 1
            return errno.ENOMEM
        self.outgoing.append((handle, data[: self._mtu - 3]))
        return 0

    def gap_advertise(
        self, interval_us: int, adv_data: bytes, resp_data: bytes = b"", connectable: bool = True
    ) -> None:
        self._require_active()
        if max(len(adv_data), len(resp_data)) > _ADVERTISEMENT_BYTES:
            raise OSError(-18)
        self.advertising = Advertising(interval_us, adv_data, resp_data, connectable)

    def gap_disconnect(self, connection: int) -> bool:
        was_connected = self.peer is not None
        self.drop()
        return was_connected

    def gap_pair(self, connection: int) -> None:
        if self.peer is None:
            raise OSError(_NOT_CONNECTED)
        self.wants_security = True

    def _require_active(self) -> None:
        if not self.is_active:
            raise OSError(errno.ENODEV)

    def connect(self, peer: bytes) -> bool:
        if self.peer is not None or not (self.advertising and self.advertising.is_connectable):
            return False
        self.peer, self.advertising = peer, None
        self.events.append((_IRQ_CONNECT, (CONNECTION, peer[0], peer[1:])))
        return True

    def drop(self) -> None:
        if self.peer is not None:
            self.events.append((_IRQ_DISCONNECT, (CONNECTION, self.peer[0], self.peer[1:])))
            self._lose_central()

    def exchange_mtu(self, mtu: int) -> None:
        self._mtu = min(mtu, self.settings["mtu"])
        self.events.append((_IRQ_MTU, (CONNECTION, self._mtu)))

    def read(self, handle: int) -> bytes:
        return self._permitted(handle, READ, READ_ENCRYPTED).value

    def write(self, handle: int, data: bytes) -> None:
        attribute = self._permitted(handle, WRITES, WRITE_ENCRYPTED)
        attribute.value = (attribute.value * attribute.appends + data)[: attribute.room_bytes]
        self.events.append((_IRQ_WRITE, (CONNECTION, handle)))

    def _permitted(self, handle: int, needed: int, guarded: int) -> Attribute:
        attribute = self._attributes[handle]
        if not attribute.flags & needed:
            raise RefusedError(2 if needed == READ else 3)
        if attribute.flags & guarded and not self.is_encrypted:
            raise RefusedError(INSUFFICIENT_AUTHENTICATION)
        return attribute

    def secret(self, kind: int, peer: bytes) -> bytes | None:
        secret: bytes | None = self._ask(_IRQ_GET_SECRET, kind, 0, peer)
        return secret

    def begin_pairing(self, peer: bytes) -> None:
        """MicroPython has NimBLE delete the bond of an address that pairs again, and look again until it is gone."""
        for _ in range(_MOST_DELETIONS):
            if self.secret(THEIRS, peer) is None:
                return
            for kind in (OURS, THEIRS):
                self._ask(_IRQ_SET_SECRET, kind, peer, None)
        raise BoardError("The old bond is never deleted, so a real board would hang here.")

    def keep_bond(self, peer: bytes, secret: bytes) -> None:
        """Whether or not the firmware stores it, the pairing has succeeded."""
        for kind in (OURS, THEIRS) * self.settings["bond"]:
            self._ask(_IRQ_SET_SECRET, kind, peer, secret)

    def encrypt(self, is_bonded: bool = True) -> None:
        if self.peer is not None:
            self.is_encrypted = True
            self.events.append((_IRQ_ENCRYPTION, (CONNECTION, 1, 0, int(is_bonded and self.settings["bond"]), 16)))

    def note_answer(self, answer: Any) -> None:
        """Of the first event."""
        if self.events.popleft() is self._question:
            self._question, self._answer = None, answer

    def _ask(self, event: int, *data: Any) -> Any:
        if self.peer is None:
            return None
        self._question, self._answer = (event, data), None
        self.events.append(self._question)
        for _ in range(_PATIENCE_MS):
            if not (self._question and self.events):
                break
            self._run_board(0.001)
        return self._answer
