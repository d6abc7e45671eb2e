"""Commands as lines of text on a UART, for another device to act on."""

from machine import UART, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class UartLines:
    def __init__(self, settings: dict[str, Any]) -> None:
        # A UART sends whether or not anyone listens, and commands come far slower than it sends, so it never fills.
        self._uart = UART(settings["id"], settings["baud"], tx=Pin(settings["tx"]), rx=Pin(settings["rx"]), txbuf=512)

    def send(self, line: bytes) -> None:
        self._uart.write(line)
