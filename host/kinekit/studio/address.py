"""Where the studio listens. This is quick to import, so that the address can be printed at once."""

import os
import socket
import sys
import threading
import webbrowser

from kinekit.errors import KinekitError


def listen(port: int = 0) -> socket.socket:
    """On this computer alone. Port 0 is any free one."""
    try:
        return socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        raise KinekitError(f"Cannot serve the page on port {port}: {error}. Choose another --view-port.") from None


def url_of(listener: socket.socket) -> str:
    return f"http://127.0.0.1:{listener.getsockname()[1]}/"


def open_in_browser(url: str) -> None:
    """Where there is no desktop, a browser would take over the terminal."""
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
