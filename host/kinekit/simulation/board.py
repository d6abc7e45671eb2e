"""What the virtual board and the emulated Pico share: a serial port whose time passes only while it is read."""

from abc import abstractmethod

from kinekit.board.port import Port
from kinekit.board.repl import interrupted
from kinekit.errors import DisconnectedError
from kinekit.sensor import Floats
from kinekit.simulation.i2c import Bus
from kinekit.simulation.mpu import Mpu


class SimulatedBoard(Port):
    """It starts with one MPU-9250, `sensor`, on the first bus."""

    def __init__(self, name: str, sensor_address: int = 0x68) -> None:
        self.name = name
        self.sensor = Mpu()
        self.buses = [Bus({sensor_address: self.sensor}), Bus()]
        self.unplugged = False
        self._input = bytearray()
        self._output = bytearray()

    def write(self, data: bytes) -> None:
        self._require_cable()
        self._input += data

    def _receive(self, timeout_s: float) -> bytes:
        self._require_cable()
        if not self._output:
            self._run(self.now_s() + timeout_s, host_reads=True)
        data = bytes(self._output)
        self._output.clear()
        return data

    def perform(self, motion: Floats, rate_hz: float) -> None:
        """Start the board's program afresh, with the sensor feeling this motion from its first sample on."""
        with interrupted(self):
            self.sensor.play(motion, rate_hz)

    def run_unread(self, seconds: float) -> None:
        """Let time pass while the host keeps the port open but does not read it."""
        self._run(self.now_s() + seconds, host_reads=False)

    @abstractmethod
    def _run(self, until_s: float, host_reads: bool) -> None:
        """Run until then, or until there is output for a host that reads."""

    def _require_cable(self) -> None:
        if self.unplugged:
            raise DisconnectedError(f"Lost the connection to {self.name}. Check the cable.")
