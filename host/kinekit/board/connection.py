"""From the value of --port to an open board."""

import logging

from kinekit.board.port import Port, SerialPort, find_port
from kinekit.project import Project
from kinekit.simulation.virtual_board import VirtualBoard, has_micropython

_log = logging.getLogger(__name__)


def connect(name: str | None, project: Project, keep_flash: bool = True) -> Port:
    """Open a serial port, "sim" or "emu". None finds the one attached board.

    A simulated board keeps its files in the project, unless `keep_flash` is off.
    """
    address = project.settings.sensor.address
    if name == "sim":
        if not has_micropython():
            _log.warning("MicroPython is not available here, so the virtual board runs on CPython.")
        return VirtualBoard(project.state_folder / "sim" if keep_flash else None, address)
    if name == "emu":
        from kinekit.simulation.emulated_pico import EmulatedPico  # slow to import

        return EmulatedPico(project.state_folder / "emu.flash" if keep_flash else None, address)
    return SerialPort(name or find_port())
