"""Serves a virtual board's requests to its radios."""

import json
from collections.abc import Callable
from typing import Any

from kinekit.simulation.bluetooth import BluetoothStack
from kinekit.simulation.guest import wire
from kinekit.simulation.wifi import WifiInterface

OPERATIONS = (wire.CALL, wire.EVENT_HANDLED, wire.NOTIFY, wire.WIFI_STATUS, wire.UDP_SEND, wire.UDP_RECEIVE)


class Radios:
    def __init__(self, platform: str, now_s: Callable[[], float], run_board: Callable[[float], None]) -> None:
        self.bluetooth = BluetoothStack(platform == "esp32", run_board)
        self.wifi = WifiInterface(platform, now_s)

    def power_off(self) -> None:
        self.bluetooth.power_off()
        self.wifi.power_off()

    def next_event(self) -> bytes:
        """It stays in the queue until it has been handled."""
        return _encoded(self.bluetooth.events[0]) if self.bluetooth.events else b""

    def serve(self, operation: int, unit: int, argument: int, payload: bytes) -> tuple[bytes, int]:
        """The answer, and an errno or 0."""
        match operation:
            case wire.EVENT_HANDLED:
                self.bluetooth.note_answer(_decoded(payload))
                return self.next_event(), 0
            case wire.NOTIFY:
                return b"", self.bluetooth.gatts_notify(unit, argument, payload)
            case wire.WIFI_STATUS:
                return (self.wifi.status() + 256).to_bytes(2, "little"), 0
            case wire.UDP_SEND:
                return b"", self.wifi.send(unit, payload)
            case wire.UDP_RECEIVE:
                return self.wifi.receive(unit, bool(argument)), 0
        try:
            return _encoded([None, self._call(*_decoded(payload))]), 0
        except (OSError, ValueError) as error:
            return _encoded(["OSError" if isinstance(error, OSError) else "ValueError", error.args[0]]), 0

    def _call(self, name: str, arguments: list[Any], options: dict[str, Any]) -> Any:
        if name == "soft_reset":  # the network stays joined
            self.wifi.close_sockets()
            return self.bluetooth.power_off()
        radio, _, function = name.partition(".")
        return getattr(self.bluetooth if radio == "ble" else self.wifi, function)(*arguments, **options)


def _encoded(value: Any) -> bytes:
    return json.dumps(value, default=lambda data: {"bytes": list(data)}).encode()


def _decoded(payload: bytes) -> Any:
    return json.loads(
        payload, object_hook=lambda each: bytes(each["bytes"]) if "bytes" in each else each.get("uuid", each)
    )
