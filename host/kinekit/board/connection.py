"""From the value of --port to an open board."""

import logging

from kinekit.board.port import Port, SerialPort, find_port
from kinekit.board.simulation.board import SimulatedBoard
from kinekit.board.simulation.virtual_board import VirtualBoard, has_micropython
from kinekit.errors import BoardError
from kinekit.project import Project

_log = logging.getLogger(__name__)


def connect(name: str | None, project: Project, keep_flash: bool = True) -> Port:
    """Open a serial port, "sim" or "emu". None finds the one attached board.

    A simulated board keeps its files in the project, unless `keep_flash` is off.
    """
    board: SimulatedBoard
    if name == "sim":
        if not has_micropython():
            _log.warning("MicroPython is not available here, so the virtual board runs on CPython.")
        board = VirtualBoard(project.state_folder / "sim" if keep_flash else None)
    elif name == "emu":
        from kinekit.board.simulation.emulated_pico import EmulatedPico  # slow to import

        board = EmulatedPico(project.state_folder / "emu.flash" if keep_flash else None)
    else:
        return SerialPort(name or find_port())
    board.wire(project)
    return board


def connect_simulated(name: str, project: Project) -> SimulatedBoard:
    """A new simulated board with nothing on it."""
    if name not in ("sim", "emu"):
        raise BoardError("A recording can be fed only to a simulated board. Use --port sim or --port emu.")
    board = connect(name, project, keep_flash=False)
    assert isinstance(board, SimulatedBoard)
    return board
