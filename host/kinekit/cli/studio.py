"""The studio's command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from kinekit.cli.options import Folder, PortName, ViewPort
from kinekit.cli.terminal import say
from kinekit.errors import DataError


def studio(
    folder: Folder = Path(),
    port: PortName = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the page's address.")] = False,
    view_port: ViewPort = 0,
) -> None:
    """See, record, correct, train and deploy, in a browser."""
    from kinekit.studio import address

    if folder.exists() and not folder.is_dir() and folder.name != "kinekit.toml":
        raise DataError(f"{folder} is a file. Name a project's folder, or a new one.")
    if port and port.isascii() and port.isdigit():  # no board is called that
        view_port, port = int(port), None
    with address.listen(view_port) as listener:
        print(f"The studio is at {address.url_of(listener)}", flush=True)
        say("Ctrl-C ends it.")
        if not no_browser:
            address.open_in_browser(address.url_of(listener))
        from kinekit.studio.server import run_studio  # slow to import

        run_studio(listener, folder, port)
