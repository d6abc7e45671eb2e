"""A register-level model of the DRV2605L haptic driver, in real-time playback."""

_MODE = 0x01
_RTP_INPUT = 0x02
_CONTROL3 = 0x1D
_REAL_TIME = 0x05
_UNSIGNED = 0x08


class Drv2605:
    ADDRESS = 0x5A

    def __init__(self) -> None:
        self.registers = bytearray(0x23)
        self.registers[:2] = 0xE0, 0x40  # its identity, and standby
        self.registers[0x1A], self.registers[_CONTROL3] = 0x36, 0xA0
        self._pointer = 0

    @property
    def drive(self) -> float:
        """From -1, full reverse, to 1."""
        if self.registers[_MODE] != _REAL_TIME:
            return 0
        level = self.registers[_RTP_INPUT]
        signed = level - 0x7F if self.registers[_CONTROL3] & _UNSIGNED else (level ^ 0x80) - 0x80
        return max(min(signed / 0x7F, 1), -1)

    def write(self, data: bytes, now_us: float) -> None:
        if data:
            self._pointer = data[0]
            self.registers[data[0] : data[0] + len(data) - 1] = data[1:]

    def read(self, count: int, now_us: float) -> bytes:
        return bytes(self.registers[self._pointer : self._pointer + count]).ljust(count, b"\0")
