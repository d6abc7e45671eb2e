"""Commands for the controller."""

from contextlib import closing, suppress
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
    from kinekit.live.desktop import ThisDesktop
    from kinekit.project import nearest_project

    desktop, project = ThisDesktop(), nearest_project(folder)
    limit_s = project.settings.controller.hold_limit_s
    board = SerialPort(port or find_port(), uart_baud) if uart_baud else connect(port, project)
    names = bridging.bridge_uart(board, desktop, limit_s) if uart_baud else bridging.bridge(board, desktop)
    with board, closing(names), suppress(KeyboardInterrupt):  # closing lets go of what is held
        for name in names:
            print(name, flush=True)
