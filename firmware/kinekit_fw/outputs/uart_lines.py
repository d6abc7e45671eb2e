"""Commands as lines of text on a UART, for another device to act on."""

from machine import UART, Pin

from kinekit_fw import protocol
from kinekit_fw.rig import Rig

_BUFFER_BYTES = 768  # the longest list of the longest texts


class UartLines:
    def __init__(self, rig: Rig) -> None:
        control = rig.settings["controller"]
        port = control["uart"]
        # A UART sends whether or not anyone listens, and commands come far slower than it sends, so it never fills.
        self._uart = UART(port["id"], port["baud"], tx=Pin(port["tx"]), rx=Pin(port["rx"]), txbuf=_BUFFER_BYTES)
        self._commands = [
            ((text if kind == protocol.SEND else name) + "\n").encode()
            for name, kind, text, _, _ in control["commands"]
        ]
        self._settings = [
            [(item + "=" + value + "\n").encode() for value in values] for item, values in control["menu"]
        ]
        rig.on_command.append(self._send_command)
        rig.on_setting.append(self._send_setting)

    def _send_command(self, number: int) -> None:
        self._uart.write(self._commands[number])

    def _send_setting(self, item: int, value: int) -> None:
        self._uart.write(self._settings[item][value])
