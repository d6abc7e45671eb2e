"""Serving the page. NiceGUI's state is global, so a process does this once."""

import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from kinekit.files.interruptions import handling
from kinekit.live.watcher import Watcher
from kinekit.studio import page, streams
from kinekit.studio.guard import Guard
from kinekit.studio.session import Session

_ICON = Path(__file__).with_name("icon.svg")


def run_studio(listener: socket.socket, folder: Path, port_name: str | None) -> None:
    """Until Ctrl-C, SIGTERM or the terminal's end, each of which keeps a recording that is under way."""
    session = Session(folder, port_name)
    server = _server(listener, session.watcher, lambda tab: page.studio(session, tab), session.close)
    # uvicorn stops in good order at SIGTERM. A second Ctrl-C makes it leave out its `on_shutdown`.
    hang_up = [signal.SIGHUP] if hasattr(signal, "SIGHUP") else []
    with (
        suppress(KeyboardInterrupt),
        handling(hang_up, lambda _: signal.raise_signal(signal.SIGTERM)),
        closing(session),
    ):
        server.run([listener])


@contextmanager
def live_page(listener: socket.socket, watcher: Watcher) -> Iterator[None]:
    """The Live tab alone, for a board that someone else talks to."""
    server = _server(listener, watcher, lambda _: page.live_only(watcher), lambda: None)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(5)


def _server(
    listener: socket.socket, watcher: Watcher, build: Callable[[str], None], close: Callable[[], None]
) -> uvicorn.Server:
    @ui.page("/", response_timeout=30)
    def index(tab: str = "") -> None:
        build(tab)

    outer = FastAPI(openapi_url=None)
    outer.include_router(streams.router(watcher))
    app.on_shutdown(close)
    ui.run_with(
        outer,
        title="kinekit studio",
        favicon=_ICON.read_text(encoding="utf-8"),
        dark=None,
        language="en-GB",
        binding_refresh_interval=None,
        reconnect_timeout=20,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    guarded = Guard(outer, listener.getsockname()[1])
    return uvicorn.Server(
        uvicorn.Config(
            guarded, log_level="error", proxy_headers=False, ws_per_message_deflate=False, timeout_graceful_shutdown=2
        )
    )
