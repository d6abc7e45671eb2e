"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Folder = Annotated[Path, Argument(metavar="[DIR]", help="The project's folder.")]
PortName = Annotated[
    str | None,
    Option("--port", help="A serial port, ble, sim (the virtual board) or emu (the emulated Pico). Found if omitted."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
ViewPort = Annotated[int, Option(help="The page's port. [default: any free one]", show_default=False)]
Stock = Annotated[
    bool, Option("--stock", help="Each module as mpy-cross compiles it, with no linker: larger and slower.")
]
MarksPerson = Annotated[
    str | None, Option("--person", help="Whose marked mistakes they are. [default: whoever recorded last]")
]
