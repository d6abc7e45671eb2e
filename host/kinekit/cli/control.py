"""Commands for the controller."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from kinekit.cli.options import Folder, PortName
from kinekit.cli.terminal import print_table, say


def commands(folder: Folder = Path()) -> None:
    """List the controller's gestures, commands and vibrations."""
    from kinekit.project import FILE_NAME, load_project
    from kinekit.workflows.binding import list_bindings

    bindings, route = list_bindings(load_project(folder))
    if not route:
        say(f"There are no commands. Bind gestures to some under [commands] in {FILE_NAME}.")
        return
    rows = [[each.mode, ", ".join(each.gestures), each.command, each.vibration] for each in bindings]
    print_table(["while", "gestures", "command", "vibration"], rows)
    say(route)


def bridge(
    folder: Folder = Path(),
    port: PortName = None,
    uart_baud: Annotated[int | None, Option(help="The port is wired to the controller's UART, at this speed.")] = None,
) -> None:
    """Press keys on this computer for a board without USB HID."""
    from kinekit.board.port import SerialPort, find_port
    from kinekit.connection import connect
    from kinekit.live import bridge as bridging
    from kinekit.project import nearest_project

    desktop = bridging.ThisDesktop()
    board = SerialPort(port or find_port(), uart_baud) if uart_baud else connect(port, nearest_project(folder))
    with board, suppress(KeyboardInterrupt):
        for name in (bridging.bridge_uart if uart_baud else bridging.bridge)(board, desktop):
            print(name, flush=True)
