"""Commands for the head controller."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from kinekit.cli.options import Folder, PortName
from kinekit.cli.terminal import print_table, say
from kinekit.errors import DataError


def commands(folder: Folder = Path()) -> None:
    """List the controller's gestures, commands and vibrations."""
    from kinekit.control.compiler import controller_settings, describe_pattern
    from kinekit.learning.model import load_model
    from kinekit.project import load_project

    project = load_project(folder)
    if project.settings.app != "head":
        raise DataError("Only a head project has commands. Name its folder.")
    model = load_model(project.model_path)
    if not (control := controller_settings(project, model)):
        return
    bindings = [("asleep", [0, *(label for label, _ in control["wake"])])] if control["wake"] else []
    bindings += [("awake", binding) for binding in control["bindings"]]
    bindings += [("pointing", binding) for binding in control["pointer_bindings"]]
    rows = []
    for mode, (number, *labels) in bindings:
        name, *_, pattern_ms = control["commands"][number]
        rows.append([mode, ", ".join(model.labels[label] for label in labels), name, describe_pattern(pattern_ms)])
    print_table(["while", "gestures", "command", "vibration"], rows)
    say(
        "They go out as USB keyboard and mouse." if control["usb"] else "They go out over serial, for `kinekit bridge`."
    )


def bridge(
    folder: Folder = Path(),
    port: PortName = None,
    uart_baud: Annotated[int | None, Option(help="The port is wired to the controller's UART, at this speed.")] = None,
) -> None:
    """Press keys on this computer for a board without USB HID."""
    from kinekit.board.connection import connect
    from kinekit.board.port import SerialPort, find_port
    from kinekit.control import bridge as bridging
    from kinekit.project import nearest_project

    desktop = bridging.ThisDesktop()
    board = SerialPort(port or find_port(), uart_baud) if uart_baud else connect(port, nearest_project(folder))
    with board, suppress(KeyboardInterrupt):
        for name in (bridging.bridge_uart if uart_baud else bridging.bridge)(board, desktop):
            print(name, flush=True)
